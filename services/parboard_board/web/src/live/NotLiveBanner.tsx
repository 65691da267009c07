import { signal } from "@preact/signals";
import { useLayoutEffect } from "preact/hooks";
import type { Stale } from "../api/types";
import { formatTimeOfDay } from "../format/time";
import "./NotLiveBanner.css";

const RECORD_BEHIND = "The permanent record has not been written";

const CONSEQUENCES: Record<string, string> = {
  nats: "Nothing has been updated",
  ingest: "Base stations have not been heard",
  air: "Air has not been followed",
  accountability: "Commands have not been taken",
  par: "PAR timers have not run",
  alerting: "Alerts have not been raised",
  recorder: RECORD_BEHIND,
};

export function describeStale({ source, since, problem }: Stale, timezone: string): string {
  const consequence = CONSEQUENCES[source] ?? "A service has been down";
  return `${consequence} since ${formatTimeOfDay(since, timezone)} (${source}: ${problem}).`;
}

/** The board and its alarms need neither the recorder nor Postgres, so their outage leaves it live. */
export const isNotLive = (reasons: string[]) => reasons.some((reason) => !reason.startsWith(RECORD_BEHIND));

/** The banner on this page is only about the record, so the not-live tone would be a false alarm. */
export const onlyRecordIsLate = signal(false);

export function NotLiveBanner({ reasons }: { reasons: string[] }) {
  const notLive = isNotLive(reasons);
  const recordOnly = reasons.length > 0 && !notLive;
  useLayoutEffect(() => {
    onlyRecordIsLate.value = recordOnly;
    return () => {
      onlyRecordIsLate.value = false;
    };
  }, [recordOnly]);
  if (reasons.length === 0) return null;
  return (
    <div class="not-live-banner" data-record-only={!notLive} role={notLive ? "alert" : "status"}>
      <strong>{notLive ? "NOT LIVE" : "RECORD DELAYED"}</strong>
      {reasons.map((reason) => (
        <span key={reason}>{reason}</span>
      ))}
      {!notLive && <span>The board and its alarms are live. Entries are kept, and will be written later.</span>}
    </div>
  );
}
