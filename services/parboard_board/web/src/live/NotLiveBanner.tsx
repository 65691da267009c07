import type { Stale } from "../api/types";
import { formatTimeOfDay } from "../format/time";
import "./NotLiveBanner.css";

const CONSEQUENCES: Record<string, string> = {
  nats: "Nothing has been updated",
  ingest: "Base stations have not been heard",
  air: "Air has not been followed",
  accountability: "Commands have not been taken",
  par: "PAR timers have not run",
  alerting: "Alerts have not been raised",
  recorder: "The permanent record has not been written",
};

export function describeStale({ source, since, problem }: Stale, timezone: string): string {
  const consequence = CONSEQUENCES[source] ?? "A service has been down";
  return `${consequence} since ${formatTimeOfDay(since, timezone)} (${source}: ${problem}).`;
}

export function NotLiveBanner({ reasons }: { reasons: string[] }) {
  if (reasons.length === 0) return null;
  return (
    <div class="not-live-banner" role="alert">
      <strong>NOT LIVE</strong>
      {reasons.map((reason) => (
        <span key={reason}>{reason}</span>
      ))}
    </div>
  );
}
