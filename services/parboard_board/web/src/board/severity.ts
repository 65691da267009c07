import type { Alert, Severity } from "../api/types";

const RANK: Record<Severity, number> = { notice: 0, warning: 1, urgent: 2, emergency: 3 };

/**
 * The most severe first, then the newest. Acknowledging moves nothing, or a double tap in gloves would also
 * acknowledge the alert that slid under the finger.
 */
export function byUrgency(alerts: readonly Alert[]): Alert[] {
  return [...alerts].sort(
    (a, b) => RANK[b.severity] - RANK[a.severity] || Date.parse(b.raised_at) - Date.parse(a.raised_at),
  );
}

export const worstOf = (alerts: readonly Alert[]): Alert | undefined => byUrgency(alerts)[0];
