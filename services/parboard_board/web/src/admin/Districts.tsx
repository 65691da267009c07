import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District } from "../api/types";
import { useChanges } from "../pages/changes";
import { Choices, Field } from "../sheet/controls";
import { Page } from "../shell/Page";
import { Row, RowButton, Rows } from "../tools/parts";
import { AdminTabs, isRegionalAdmin } from "./AdminTabs";
import { KeptForm, type Values } from "./fields";

const REFRESH_MS = 10_000;
const UNITS = ["psi", "bar"] as const;

export function Districts() {
  const [saves, setSaves] = useState(0);
  const [editing, setEditing] = useState<District | null>(null);
  const { value, problem } = usePolled(() => call("get", "/districts", {}), REFRESH_MS, String(saves));
  const saved = () => {
    setEditing(null);
    setSaves(saves + 1);
  };
  return (
    <Page title="Districts">
      <AdminTabs />
      {problem && <p class="problem">{problem}</p>}
      {editing && <DistrictForm key={editing.id} district={editing} onSaved={saved} />}
      {!editing && isRegionalAdmin() && <DistrictForm key={saves} onSaved={saved} />}
      <Rows label="Districts" empty="There is no district yet.">
        {(value?.districts ?? []).map((each) => (
          <Row key={each.id} name={each.name} facts={[each.id, each.timezone, each.pressure_unit]}>
            <RowButton words="Edit" of={each.name} onClick={() => setEditing(each)} />
          </Row>
        ))}
      </Rows>
    </Page>
  );
}

/** Saving under an id that is in use would replace that district. */
function freeId(name: string, taken: District[]): string {
  const words = name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  const stem = words?.join("-").slice(0, 32) ?? "district";
  let id = stem;
  for (let count = 2; taken.some((each) => each.id === id); count++) id = `${stem}-${count}`;
  return id;
}

export function DistrictForm({ district, onSaved }: { district?: District; onSaved?: () => void }) {
  const { change, busy, notice } = useChanges();
  const [pressure_unit, setUnit] = useState(district?.pressure_unit ?? "psi");
  const save = ({ name = "", timezone }: Values) =>
    busy ||
    change(async () => {
      const { districts } = await call("get", "/districts", {});
      const id = district?.id ?? freeId(name, districts);
      const policy = districts.find((each) => each.id === id)?.policy_overrides ?? {};
      await call("put", "/districts/{district}", {
        path: { district: id },
        body: { name, timezone, pressure_unit, policy },
      });
      onSaved?.();
    });
  const timezone = district?.timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  return (
    <section class="page-card admin-card">
      <h2>{district?.name ?? "New district"}</h2>
      <Choices label="Pressure in" options={UNITS} picked={(each) => each === pressure_unit} onPick={setUnit} />
      <KeptForm action={district ? "Save" : "Create the district"} onSubmit={save}>
        <Field name="name" label="District name" value={district?.name} required />
        <Field name="timezone" label="Time zone" value={timezone} required />
      </KeptForm>
      {notice}
    </section>
  );
}

export const FirstDistrict = () => (
  <>
    <p>
      Welcome. Name your department or district, and then start a drill. Its roster, base stations and policy can wait:
      they are under Roster and Admin.
    </p>
    <DistrictForm />
  </>
);
