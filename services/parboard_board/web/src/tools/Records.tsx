import { API_ROOT } from "../api/client";
import { session } from "../api/session";
import { incidentPath } from "../shell/router";
import type { ToolProps } from "./parts";
import "./Records.css";

const RECORDS = {
  "Board on paper": "snapshot",
  "After-action report": "report",
  "ICS 201": "ics/201",
  "ICS 211": "ics/211",
  "ICS 214": "ics/214",
  "Events CSV": "events.csv",
  "Members CSV": "members.csv",
  "Readings CSV": "readings.csv",
  "Incident JSON": "export.json",
  NERIS: "neris",
};

/** A new tab, so that a live board stays open and goes on sounding. */
const Opens = ({ href, words }: { href: string; words: string }) => (
  <a class="record-link" href={href} target="_blank" rel="noopener">
    {words}
  </a>
);

export function RecordLinks({ incidentId }: { incidentId: string }) {
  const path = incidentPath(incidentId);
  return (
    <div class="record-links">
      <Opens href={`${path}/replay`} words="Replay" />
      {Object.entries(RECORDS).map(([words, route]) => (
        <Opens key={route} href={`${API_ROOT}${path}/${route}`} words={words} />
      ))}
    </div>
  );
}

export function TagLinks({ district }: { district: string }) {
  return (
    <div class="record-links">
      <Opens href={`${API_ROOT}/districts/${district}/name-tags`} words="Name tags" />
      <Opens href={`${API_ROOT}/districts/${district}/passports`} words="Passports" />
    </div>
  );
}

export const ExposureLink = ({ district }: { district: string }) => (
  <div class="record-links">
    <Opens href={`${API_ROOT}/districts/${district}/exposure.csv`} words="Exposure records, last year (CSV)" />
  </div>
);

export const Records = ({ board }: ToolProps) =>
  session.value?.incident ? (
    <div class="record-links">
      <Opens href={`${API_ROOT}${incidentPath(board.id)}/snapshot`} words="Board on paper" />
    </div>
  ) : (
    <>
      <RecordLinks incidentId={board.id} />
      <TagLinks district={board.district} />
    </>
  );
