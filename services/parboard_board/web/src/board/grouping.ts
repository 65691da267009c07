import type { Board, Unit } from "../api/types";
import { destinationOf, divisionName } from "../crew/orders";

export type Lane = { key: string; name: string; destination?: string; units: Unit[] };

const ORDER = ["division", "assigned", "rescue", "transit", "staging", "rehab"] as const;
const NAMES = { assigned: "Assigned", transit: "In transit", staging: "Staging", rehab: "Rehab" };
const naturally = new Intl.Collator("en", { numeric: true }).compare;

/** The lanes that have units, working ones first. Nothing here depends on alerts or air, which would move cards. */
export function lanesOf(board: Board): Lane[] {
  const lanes = new Map<string, Lane>();
  for (const unit of board.units) {
    const [kind, name] = laneOf(unit, board);
    const key = `${ORDER.indexOf(kind)} ${name}`;
    const lane = lanes.get(key) ?? { key, name, destination: destinationOf(unit), units: [] };
    lane.units.push(unit);
    lanes.set(key, lane);
  }
  return [...lanes.values()].sort((a, b) => naturally(a.key, b.key));
}

function laneOf(unit: Unit, board: Board): [(typeof ORDER)[number], string] {
  if (unit.place === "assigned" && unit.division) return ["division", divisionName(board, unit.division)];
  if (unit.rescue && unit.place === "assigned") return ["rescue", board.policy.rescue_team_name];
  return [unit.place, NAMES[unit.place]];
}
