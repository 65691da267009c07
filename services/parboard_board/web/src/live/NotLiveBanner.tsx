import type { Stale } from "../api/types";
import { formatTimeOfDay } from "../format/time";
import "./NotLiveBanner.css";

/** Why a page is not up to date. The board and its alarms need neither the recorder nor Postgres. */
export type Reason = { text: string; recordOnly?: boolean };

const CONSEQUENCES: Record<string, string> = {
  nats: "Nothing has been updated",
  ingest: "Base stations have not been heard",
  air: "Air has not been followed",
  accountability: "Commands have not been taken",
  par: "PAR timers have not run",
  alerting: "Alerts have not been raised",
  recorder: "The permanent record has not been written",
};

export function describeStale({ source, since, problem }: Stale, timezone: string): Reason {
  const consequence = CONSEQUENCES[source] ?? "A service has been down";
  const text = `${consequence} since ${formatTimeOfDay(since, timezone)} (${source}: ${problem}).`;
  return { text, recordOnly: source === "recorder" };
}

export const isNotLive = (reasons: Reason[]) => reasons.some((reason) => !reason.recordOnly);

export function NotLiveBanner({ reasons }: { reasons: Reason[] }) {
  if (reasons.length === 0) return null;
  const notLive = isNotLive(reasons);
  return (
    <div class="not-live-banner" data-record-only={!notLive} role={notLive ? "alert" : "status"}>
      <strong>{notLive ? "NOT LIVE" : "RECORD DELAYED"}</strong>
      {reasons.map(({ text }) => (
        <span key={text}>{text}</span>
      ))}
      {!notLive && <span>The board and its alarms are live. Entries are kept, and will be written later.</span>}
    </div>
  );
}
