import type { ComponentChildren, FunctionComponent } from "preact";
import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District } from "../api/types";
import { Choices } from "../sheet/controls";
import { Page } from "../shell/Page";

const REFRESH_MS = 30_000;

let lastChosen = "";

/** A page about one district, with a choice of them for someone who may see several. */
export function DistrictPage({
  title,
  Body,
  above,
}: {
  title: string;
  above?: ComponentChildren;
  Body: FunctionComponent<{ district: District }>;
}) {
  const { value, problem } = usePolled(() => call("get", "/districts", {}), REFRESH_MS, "districts");
  const [chosen, setChosen] = useState(lastChosen);
  const districts = value?.districts ?? [];
  const district = districts.find(({ id }) => id === chosen) ?? districts[0];
  const choose = ({ id }: District) => {
    lastChosen = id;
    setChosen(id);
  };
  return (
    <Page title={title}>
      {above}
      {problem && <p class="problem">{problem}</p>}
      {value && !district && <p class="muted">There is no district yet. An administrator creates the first.</p>}
      {districts.length > 1 && (
        <Choices
          label="District"
          options={districts}
          words={({ name }) => name}
          picked={(each) => each === district}
          onPick={choose}
        />
      )}
      {district && <Body key={district.id} district={district} />}
    </Page>
  );
}
