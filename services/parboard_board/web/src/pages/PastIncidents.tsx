import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { mayCommand } from "../api/session";
import type { District } from "../api/types";
import { formatTimeOfDay } from "../format/time";
import { joined } from "../format/words";
import { incidentPath, Link } from "../shell/router";
import { RowButton } from "../tools/parts";
import { ExposureLink, RecordLinks } from "../tools/Records";
import { DistrictPage } from "./DistrictPage";

const REFRESH_MS = 10_000;
const PAGE_SIZE = 25;

type Cursor = { before: string; last_id: string };

export const PastIncidents = () => <DistrictPage title="Past incidents" Body={ClosedIn} />;

function formatDay(moment: string, timeZone: string): string {
  try {
    return new Date(moment).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone });
  } catch {
    return moment.slice(0, 10);
  }
}

function ClosedIn({ district }: { district: District }) {
  const [cursors, setCursors] = useState<Cursor[]>([]);
  const cursor = cursors.at(-1);
  const path = { district: district.id };
  // An incident stays in the current list for a while after it closes, and is read from the record after that.
  const current = usePolled(() => call("get", "/districts/{district}/incidents", { path }), REFRESH_MS, district.id);
  const past = usePolled(
    () => call("get", "/districts/{district}/past-incidents", { path, query: { limit: PAGE_SIZE, ...cursor } }),
    REFRESH_MS,
    cursor?.last_id ?? "",
  );
  const recorded = past.value?.incidents ?? [];
  const recent = (cursor ? [] : (current.value?.incidents ?? [])).filter(
    ({ id, status }) => status === "closed" && !recorded.some((each) => each.id === id),
  );
  const incidents = [...recent, ...recorded];
  const last = recorded.at(-1);
  const problem = past.problem ?? current.problem;
  return (
    <>
      {problem && <p class="problem">This list may be incomplete. {problem}</p>}
      {past.value && current.value && incidents.length === 0 && <p class="muted">No incident has been closed yet.</p>}
      {mayCommand.value && <ExposureLink district={district.id} />}
      <ul class="incident-list">
        {incidents.map(({ id, name, number, address, drill, opened_at }) => (
          <li key={id}>
            <Link href={incidentPath(id)}>
              <div>
                <h2 class="clipped">{name}</h2>
                <p class="muted">
                  {joined([
                    formatDay(opened_at, district.timezone),
                    formatTimeOfDay(opened_at, district.timezone),
                    number,
                    address,
                  ])}
                </p>
              </div>
              {drill && <span class="chip">Drill</span>}
            </Link>
            <details class="past-records">
              <summary>Report, replay and exports</summary>
              <RecordLinks incidentId={id} />
            </details>
          </li>
        ))}
      </ul>
      <div class="group">
        {cursor && <RowButton words="Newer" onClick={() => setCursors(cursors.slice(0, -1))} />}
        {past.value?.more && last && (
          <RowButton
            words="Older"
            onClick={() => setCursors([...cursors, { before: last.opened_at, last_id: last.id }])}
          />
        )}
      </div>
    </>
  );
}
