/** Where a unit can be sent, and the command that sends it there. */
import type { Board, Command, Member, Unit } from "../api/types";
import { give } from "../commands/outbox";
import { closeSheet } from "../sheet/Sheet";

const DIVISION = "division:";
const USUAL_DIVISIONS = ["1", "2", "Roof"];

/** A routine entry, which can be undone. */
export const order = (board: Board, command: Command, label: string) =>
  give(board.id, command, label, { undoable: true });

export function orderAndClose(board: Board, command: Command, label: string): void {
  order(board, command, label);
  closeSheet();
}

/** Raising or ending an alarm is not routine, so it offers no undo. */
export function declareAndClose(board: Board, command: Command, label: string): void {
  give(board.id, command, label);
  closeSheet();
}

export const crewOf = (board: Board, unit: Unit): Member[] =>
  unit.members.flatMap((id) => board.members.find((member) => member.id === id) ?? []);

/** "Division 2" and "Division C", but plain "Roof". */
export const divisionName = (board: Board, division: string) =>
  division.length <= 2 ? `${board.policy.division_name} ${division}` : division;

export function destinationsOf(board: Board): { key: string; name: string }[] {
  const known = board.divisions.map((division) => division.id);
  const usual = USUAL_DIVISIONS.filter((each) => !known.some((id) => id.toLowerCase() === each.toLowerCase()));
  const divisions = [...known, ...usual].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return [
    { key: "staging", name: "Staging" },
    { key: "rehab", name: "Rehab" },
    { key: "rescue", name: board.policy.rescue_team_name },
    ...divisions.map((division) => ({ key: DIVISION + division, name: divisionName(board, division) })),
  ];
}

/** The destination that a unit has reached, if it is at one. */
export function destinationOf(unit: Unit): string | undefined {
  if (unit.place === "transit") return undefined;
  if (unit.place !== "assigned") return unit.place;
  if (unit.division) return DIVISION + unit.division;
  return unit.rescue ? "rescue" : undefined;
}

export function moveUnit(board: Board, unit: Unit, destination: string): void {
  if (destination === destinationOf(unit)) return;
  const name = destinationsOf(board).find((each) => each.key === destination)?.name;
  order(board, moveCommand(unit, destination), `${unit.id} to ${name}`);
}

function moveCommand({ id: unit, place, division: boundFor, inside_count }: Unit, destination: string): Command {
  if (destination === "staging") return { type: "stage", unit };
  if (destination === "rehab") return { type: "send_to_rehab", unit };
  if (destination === "rescue") return { type: "name_rescue_team", unit };
  const division = destination.slice(DIVISION.length);
  if (place === "transit" && division === boundFor) return { type: "confirm_arrival", unit };
  return { type: "assign", unit, division, hazard_zone: inside_count > 0 };
}
