import type { Board, Unit } from "../api/types";

export type Lane = { key: string; name: string; units: Unit[] };

const ORDER = ["division", "assigned", "rescue", "transit", "staging", "rehab"] as const;
const NAMES = { assigned: "Assigned", transit: "In transit", staging: "Staging", rehab: "Rehab" };
const naturally = new Intl.Collator("en", { numeric: true }).compare;

/** The lanes that have units, working ones first. Nothing here depends on alerts or air, which would move cards. */
export function lanesOf(board: Board): Lane[] {
  const lanes = new Map<string, Lane>();
  for (const unit of board.units) {
    const [kind, name] = laneOf(unit, board.policy);
    const key = `${ORDER.indexOf(kind)} ${name}`;
    const lane = lanes.get(key) ?? { key, name, units: [] };
    lane.units.push(unit);
    lanes.set(key, lane);
  }
  return [...lanes.values()].sort((a, b) => naturally(a.key, b.key));
}

function laneOf(unit: Unit, policy: Board["policy"]): [(typeof ORDER)[number], string] {
  if (unit.place === "assigned" && unit.division) {
    // "Division 2" and "Division C", but plain "Roof".
    const numbered = /^(\d+|[A-Z])$/i.test(unit.division);
    return ["division", numbered ? `${policy.division_name} ${unit.division}` : unit.division];
  }
  if (unit.rescue && unit.place !== "rehab") return ["rescue", policy.rescue_team_name ?? "Rescue team"];
  return [unit.place, NAMES[unit.place]];
}
