import type { Alert, Board, Member, Severity, Unit } from "../api/types";
import { formatCode } from "../format/words";
import { RANK, worstOf } from "./severity";

export type Trouble = { words: string; severity: Severity };

const worstAlert = (board: Board, concerns: (alert: Alert) => boolean): Trouble | undefined => {
  const alert = worstOf(board.alerts.filter((each) => !each.ended_at && concerns(each)));
  return alert && { words: formatCode(alert.kind), severity: alert.severity };
};

/** The incident's own facts come first, so a mayday shows even while the alerting service is down. */
export function memberTrouble(board: Board, member: Member): Trouble | undefined {
  if (board.maydays.some((mayday) => mayday.member === member.id)) return { words: "Mayday", severity: "emergency" };
  if (member.lost) return { words: "Missing", severity: "emergency" };
  return worstAlert(board, (alert) => alert.member === member.id);
}

/** Trouble that has a unit's name on it and no member's. */
export function crewTrouble(board: Board, unit: Unit): Trouble | undefined {
  if (board.maydays.some((mayday) => mayday.unit === unit.id && !mayday.member)) {
    return { words: "Mayday", severity: "emergency" };
  }
  if (unit.missing) return { words: "Missing", severity: "emergency" };
  const orderedOut = (member: Member) => member.unit === unit.id && member.in_hazard_zone && member.evacuation;
  const alert = worstAlert(board, (each) => each.unit === unit.id && !each.member);
  if (alert?.severity === "emergency" || !board.members.some(orderedOut)) return alert;
  return { words: "Not out yet", severity: "urgent" };
}

export const worstFirst = (a: Trouble, b: Trouble) => RANK[b.severity] - RANK[a.severity];
