/** Maydays and missing members in one shape, since the search for either needs the same facts. */

import type { Board, Member, Schemas, Unit } from "../api/types";
import { divisionName } from "../crew/orders";

export interface Lost {
  key: string;
  heading: "MAYDAY" | "MISSING";
  who: string;
  since: string;
  location: string;
  member?: Member;
  unit?: Unit;
  /** Who it could be: one person once there is a name, and nobody if not even the unit is known. */
  candidates: Member[];
  mayday?: Schemas["MaydayView"];
}

export const unitOf = (board: Board, id?: string | null) => board.units.find((unit) => unit.id === id);
export const crewOf = (board: Board, unit?: string | null) => board.members.filter((member) => member.unit === unit);

export function whereIs(board: Board, unit?: Unit): string {
  const parts = [unit?.division && divisionName(board, unit.division), unit?.location].filter(Boolean);
  return parts.join(", ") || (unit && unit.inside_count === 0 ? "outside" : "location unknown");
}

/** Maydays first, each kind oldest first. */
export function lostOn(board: Board): Lost[] {
  const maydays = board.maydays.map((mayday): Lost => {
    const member = board.members.find((each) => each.id === mayday.member);
    const unit = unitOf(board, mayday.unit);
    return {
      key: mayday.id,
      heading: "MAYDAY",
      who: [member?.name ?? mayday.heard_as, mayday.unit].filter(Boolean).join(", ") || "Caller unknown",
      since: mayday.declared_at,
      location: mayday.location ?? whereIs(board, unit),
      member,
      unit,
      candidates: member ? [member] : crewOf(board, mayday.unit),
      mayday,
    };
  });
  const named = board.members.flatMap((member): Lost[] => {
    if (!member.missing || maydays.some((each) => each.member === member)) return [];
    const unit = unitOf(board, member.unit);
    const who = `${member.name}, ${member.unit}`;
    return [{ ...missing(member.missing), key: `member/${member.id}`, who, member, unit, candidates: [member] }];
  });
  const unnamed = board.units.flatMap((unit): Lost[] => {
    if (!unit.missing) return [];
    const candidates = board.members.filter((member) => unit.missing?.candidates.includes(member.id));
    const who = `${unit.missing.unnamed} of ${[...new Set(candidates.map((member) => member.unit))].join(" or ")}`;
    return [{ ...missing(unit.missing), key: `unit/${unit.id}`, who, unit, candidates }];
  });
  return [...maydays, ...[...named, ...unnamed].sort((a, b) => Date.parse(a.since) - Date.parse(b.since))];
}

function missing({ since, location }: Schemas["MissingView"]) {
  return { heading: "MISSING" as const, since, location: location ?? "location unknown" };
}
