import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District } from "../api/types";
import { formatCode, joined } from "../format/words";
import { DistrictPage } from "../pages/DistrictPage";
import { RowButton } from "../tools/parts";
import { AdminTabs } from "./AdminTabs";

const REFRESH_MS = 5000;
const WORDS: Record<string, string> = {
  get_medical_notes: "Looked at medical notes",
  put_district: "Saved the district's settings",
};

export const Audit = () => <DistrictPage title="Audit trail" Body={AuditOf} above={<AdminTabs />} />;

const describe = ([name, value]: [string, unknown]) =>
  `${name.replaceAll("_", " ")}: ${typeof value === "string" ? value : JSON.stringify(value)}`;

/** With no district, the region's own. */
export function AuditOf({ district }: { district?: District }) {
  const [cursors, setCursors] = useState<{ before: string; last_id: string }[]>([]);
  const query = cursors.at(-1);
  const load = () =>
    district
      ? call("get", "/districts/{district}/audit", { path: { district: district.id }, query })
      : call("get", "/region/audit", { query });
  const { value, problem } = usePolled(load, REFRESH_MS, query?.last_id ?? "");
  const last = value?.entries.at(-1);
  return (
    <>
      {problem && <p class="problem">{problem}</p>}
      {value?.complete === false && <p class="problem">The record is out of reach, so only recent entries show.</p>}
      {value && !last && <p class="muted">Nothing has been recorded yet.</p>}
      <ul class="audit-entries">
        {value?.entries.map(({ id, at, by, action, details }) => (
          <li key={id}>
            <strong>{WORDS[action] ?? formatCode(action.replace(/^put_/, "save_"))}</strong>{" "}
            {joined([
              `by ${by.name} (${by.role})`,
              new Date(at).toLocaleString("en-GB", { timeZone: district?.timezone }),
            ])}
            <p class="muted">{joined(Object.entries(details).map(describe))}</p>
          </li>
        ))}
      </ul>
      <div class="group">
        {query && <RowButton words="Newer" onClick={() => setCursors(cursors.slice(0, -1))} />}
        {value?.more && last && (
          <RowButton words="Older" onClick={() => setCursors([...cursors, { before: last.at, last_id: last.id }])} />
        )}
      </div>
    </>
  );
}
