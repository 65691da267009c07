import type { Alert, Severity } from "../api/types";

const RANK: Record<Severity, number> = { notice: 0, warning: 1, urgent: 2, emergency: 3 };

/** The most severe first, then those that nobody has acknowledged, then the oldest. */
export function byUrgency(alerts: readonly Alert[]): Alert[] {
  const seen = (alert: Alert) => Number(alert.state !== "active");
  return [...alerts].sort(
    (a, b) =>
      RANK[b.severity] - RANK[a.severity] || seen(a) - seen(b) || Date.parse(a.raised_at) - Date.parse(b.raised_at),
  );
}

export const worstOf = (alerts: readonly Alert[]): Alert | undefined => byUrgency(alerts)[0];
