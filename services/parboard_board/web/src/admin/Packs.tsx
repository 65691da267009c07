import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District, Schemas } from "../api/types";
import { useChanges } from "../pages/changes";
import { DistrictPage } from "../pages/DistrictPage";
import { Field } from "../sheet/controls";
import { ConfirmButton } from "../tools/ConfirmButton";
import { Row, RowButton, Rows } from "../tools/parts";
import { AdminTabs } from "./AdminTabs";
import { KeptForm, type Values } from "./fields";

const REFRESH_MS = 30_000;
const MAX_SHOWN = 100;
const PACK = "/districts/{district}/packs/{pack_id}";

export const Packs = () => <DistrictPage title="Packs" Body={PacksOf} above={<AdminTabs />} />;

function PacksOf({ district: { id: district } }: { district: District }) {
  const { change, count, notice } = useChanges();
  const load = () => call("get", "/districts/{district}/packs", { path: { district } });
  const { value, problem } = usePolled(load, REFRESH_MS, String(count));
  // Each draft has a key of its own, which refills the form.
  const [draft, setDraft] = useState<{ key: number; pack?: Schemas["PackView"] }>({ key: 0 });
  const [sought, setSought] = useState("");
  const packs = value?.packs ?? [];
  const save = ({ pack_id = "", unit, seat, cylinder, low_air_psi }: Values) =>
    change(async () => {
      const before = packs.find(({ id }) => id === pack_id);
      const repeater = before?.repeater ?? false;
      const spare = !repeater && !seat && (!unit || (before?.spare ?? true));
      const low = low_air_psi ? Number(low_air_psi) : null;
      const body = { unit, seat, cylinder, low_air_psi: low, repeater, spare };
      await call("put", PACK, { path: { district, pack_id }, body });
      setDraft({ key: draft.key + 1 });
    });
  const found = packs.filter(({ id, unit }) => `${id} ${unit ?? ""}`.toLowerCase().includes(sought.toLowerCase()));
  return (
    <>
      {problem && <p class="problem">{problem}</p>}
      <p class="muted">A pack that is not listed is monitored all the same. The Roster page imports many at once.</p>
      <KeptForm key={draft.key} action="Save the pack" onSubmit={save}>
        <Field name="pack_id" label="Pack id" value={draft.pack?.id} required />
        <Field name="unit" label="Unit" value={draft.pack?.unit} />
        <Field name="seat" label="Seat" value={draft.pack?.seat} />
        <Field name="cylinder" label="Cylinder, as 4500/45" value={draft.pack?.cylinder} />
        <Field name="low_air_psi" label="Low air, psi" type="number" value={draft.pack?.low_air_psi?.toString()} />
      </KeptForm>
      <label class="field link-field">
        <span class="label">Find</span>
        <input type="search" value={sought} onInput={(event) => setSought(event.currentTarget.value)} />
      </label>
      <Rows label={found.length > MAX_SHOWN ? `The first ${MAX_SHOWN} of ${found.length}` : "Packs"} empty="None.">
        {found.slice(0, MAX_SHOWN).map((pack) => (
          <Row
            key={pack.id}
            name={pack.id}
            facts={[
              pack.unit,
              pack.seat && `seat ${pack.seat}`,
              pack.cylinder,
              pack.spare && "spare",
              pack.repeater && "repeater",
            ]}
          >
            <RowButton
              words="Edit"
              of={pack.id}
              onClick={() => {
                setDraft({ key: draft.key + 1, pack });
                scrollTo(0, 0);
              }}
            />
            <ConfirmButton
              words="Remove"
              of={pack.id}
              onConfirm={() => change(() => call("delete", PACK, { path: { district, pack_id: pack.id } }))}
            />
          </Row>
        ))}
      </Rows>
      {notice}
    </>
  );
}
