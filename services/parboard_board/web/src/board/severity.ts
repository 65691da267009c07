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
  return byUrgency(alerts).sort((a, b) => Number(b.state === "active") - Number(a.state === "active"));
}

export const worstOf = (alerts: readonly Alert[]): Alert | undefined => byUrgency(alerts)[0];
