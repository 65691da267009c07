import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District, Schemas } from "../api/types";
import { useChanges } from "../pages/changes";
import { DistrictPage } from "../pages/DistrictPage";
import { Field } from "../sheet/controls";
import { ConfirmButton } from "../tools/ConfirmButton";
import { Row, RowButton, Rows } from "../tools/parts";
import { StationChips } from "../tools/Stations";
import { AdminTabs } from "./AdminTabs";
import { CopyField, KeptForm, LoopbackWarning, type Values } from "./fields";

const REFRESH_MS = 3000;
const TOKENS = "/districts/{district}/tokens";

export const Stations = () => <DistrictPage title="Base stations" Body={StationsOf} above={<AdminTabs />} />;

function StationsOf({ district: { id: district } }: { district: District }) {
  const { change, count, notice } = useChanges();
  const path = { district };
  const load = () => call("get", "/districts/{district}/stations", { path });
  const { value, problem } = usePolled(load, REFRESH_MS, String(count));
  const [made, setMade] = useState<{ name: string; token: string } | null>(null);
  const [editing, setEditing] = useState<Schemas["DistrictStation"] | null>(null);
  const make = ({ name = "" }: Values) =>
    change(async () => setMade({ name, ...(await call("post", TOKENS, { path, body: { name, role: "station" } })) }));
  const save = (station_id: string, { vehicle, link_lost_s }: Values) =>
    change(async () => {
      const body = { vehicle, link_lost_s: link_lost_s ? Number(link_lost_s) : null };
      await call("put", "/districts/{district}/stations/{station_id}", { path: { district, station_id }, body });
      setEditing(null);
    });
  const remove = (station: string) =>
    change(async () => {
      for (const { id, name, role } of (await call("get", TOKENS, { path })).tokens) {
        if (role !== "station" || name !== station) continue;
        await call("delete", `${TOKENS}/{token_id}`, { path: { district, token_id: id } });
      }
      if (made?.name === station) setMade(null);
    });
  const url = value?.ingest_url && `${value.ingest_url.replace(/\/$/, "")}/ingest/v1/frames`;
  return (
    <>
      {problem && <p class="problem">{problem}</p>}
      {made ? (
        <section class="page-card admin-card" aria-label="New station">
          <h2>{made.name}</h2>
          <CopyField label="Token, shown only now" value={made.token} />
          {url ? (
            <CopyField label="Ingest URL" value={url} />
          ) : (
            <p>Set PARBOARD_INGEST_URL to show the address here.</p>
          )}
          <LoopbackWarning url={url ?? ""} />
          <RowButton words="Done" onClick={() => setMade(null)} />
        </section>
      ) : (
        <KeptForm action="Add the station" onSubmit={make}>
          <Field name="name" label="Station id" required />
        </KeptForm>
      )}
      {editing && (
        <section key={editing.id} class="page-card admin-card">
          <h2>{editing.id}</h2>
          <KeptForm action="Save" onSubmit={(values) => save(editing.id, values)}>
            <Field name="vehicle" label="Vehicle" value={editing.vehicle} />
            <Field
              name="link_lost_s"
              label="Seconds of silence allowed"
              type="number"
              value={editing.link_lost_s?.toString()}
            />
          </KeptForm>
        </section>
      )}
      <Rows label="Stations" empty="The district has no base station.">
        {(value?.stations ?? []).map((each) => (
          <Row key={each.id} name={each.id} facts={[each.vehicle]}>
            <StationChips {...each} />
            <RowButton words="Edit" of={each.id} onClick={() => setEditing(each)} />
            <ConfirmButton words="Revoke" of={each.id} onConfirm={() => remove(each.id)} />
          </Row>
        ))}
      </Rows>
      {notice}
    </>
  );
}
