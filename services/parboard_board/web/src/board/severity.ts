import type { Alert, Severity } from "../api/types";

export const RANK: Record<Severity, number> = { notice: 0, warning: 1, urgent: 2, emergency: 3 };

/** The most severe first, then the newest. */
export function byUrgency(alerts: readonly Alert[]): Alert[] {
  return [...alerts].sort(
    (a, b) => RANK[b.severity] - RANK[a.severity] || Date.parse(b.raised_at) - Date.parse(a.raised_at),
  );
}

/** What nobody has seen yet goes above everything acknowledged, which could otherwise push it out of view. */
export function newFirst(alerts: readonly Alert[]): Alert[] {
  // Among those, what is still happening goes above what has ended.
  const weight = (alert: Alert) => 2 * Number(alert.state === "active") + Number(!alert.ended_at);
  return byUrgency(alerts).sort((a, b) => weight(b) - weight(a));
}

export const worstOf = (alerts: readonly Alert[]): Alert | undefined => byUrgency(alerts)[0];
