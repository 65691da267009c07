/** Sending a crew in or out, through entry control if it is open. */
import { signal } from "@preact/signals";
import { useState } from "preact/hooks";
import type { Board, Member, Unit } from "../api/types";
import { Choices, Group } from "../sheet/controls";
import { closeSheet, openSheet } from "../sheet/Sheet";
import { crewOf, order } from "./orders";

/** With several entry points this screen is asked once which it serves. */
const chosenPoint = signal<string | null>(null);

function entryPointOf({ entry_points: points }: Board): string | undefined {
  return (points.length === 1 ? points[0] : points.find((point) => point.id === chosenPoint.value))?.id;
}

const named = (unit: Unit, some?: Member[]) => some?.map((member) => member.name).join(", ") ?? unit.id;

export function sendIn(board: Board, unit: Unit, some?: Member[]): void {
  throughEntryControl(board, `${named(unit, some)} in`, (entry_point) => ({
    type: "enter",
    unit: unit.id,
    members: some?.map((member) => member.id),
    entry_point,
  }));
}

export function deployRescueTeam(board: Board, unit: Unit, mayday?: string): void {
  throughEntryControl(board, `${unit.id} deployed`, (entry_point) => ({
    type: "deploy_rescue_team",
    unit: unit.id,
    mayday,
    entry_point,
  }));
}

function throughEntryControl(board: Board, label: string, command: (point?: string) => Parameters<typeof order>[1]) {
  const send = (point?: string) => order(board, command(point), point ? `${label} at ${point}` : label);
  const point = entryPointOf(board);
  if (point || board.entry_points.length === 0) {
    send(point);
    return;
  }
  openSheet(`${label}: at which entry point?`, (now) => (
    <EntryPoints
      board={now}
      onPicked={(picked) => {
        send(picked);
        closeSheet();
      }}
    />
  ));
}

export function sendOut(board: Board, unit: Unit, some?: Member[]): void {
  // When a division comes up short, one of its units holds the loss and the others' crews are candidates.
  const unnamedLoss =
    unit.missing ||
    board.units.some((other) => other.missing?.candidates.some((id) => unit.members.includes(id))) ||
    board.maydays.some((mayday) => mayday.unit === unit.id && !mayday.member);
  if (!some && unnamedLoss && unit.members.length > 0) {
    // A whole-crew exit would show the lost member outside.
    openSheet(`${unit.id} may have lost someone: who came out?`, (now) => <CrewPicker board={now} unit={unit} />);
    return;
  }
  const members = some?.map((member) => member.id);
  order(board, { type: "exit", unit: unit.id, members, entry_point: entryPointOf(board) }, `${named(unit, some)} out`);
}

export function EntryPoints({ board, onPicked }: { board: Board; onPicked?: (point: string) => void }) {
  return (
    <Choices
      label="This screen sends crews in at"
      options={board.entry_points.map((point) => point.id)}
      picked={(point) => point === chosenPoint.value}
      onPick={(point) => {
        chosenPoint.value = point;
        onPicked?.(point);
      }}
    />
  );
}

export function CrewPicker({ board, unit }: { board: Board; unit: Unit }) {
  const [ids, setIds] = useState<string[]>([]);
  const crew = crewOf(board, unit);
  const some = crew.filter((member) => ids.includes(member.id));
  const members = some.map((member) => member.id);
  const actions = {
    "Went in": () => sendIn(board, unit, some),
    "Came out": () => sendOut(board, unit, some),
    "New cylinders": () => order(board, { type: "change_cylinder", members }, `New cylinders for ${named(unit, some)}`),
    "Split off": () => order(board, { type: "split_unit", unit: unit.id, members }, `${unit.id} split`),
  };
  return (
    <div class="sheet-row">
      <Choices
        label="Part of the crew"
        options={crew}
        words={(member) => `${member.name} (${member.in_hazard_zone ? "in" : "out"})`}
        picked={(member) => ids.includes(member.id)}
        onPick={({ id }) => setIds(ids.includes(id) ? ids.filter((each) => each !== id) : [...ids, id])}
      />
      <Group label="Those picked">
        {Object.entries(actions).map(([words, act]) => (
          <button
            key={words}
            type="button"
            disabled={some.length === 0}
            onClick={() => {
              closeSheet();
              act();
            }}
          >
            {words}
          </button>
        ))}
      </Group>
    </div>
  );
}
