import { useState } from "preact/hooks";
import { mayCommand } from "../api/session";
import type { Board, Command, Unit } from "../api/types";
import { formatCode } from "../format/words";
import { Choices, Field, Form, Group } from "../sheet/controls";
import { closeSheet, openSheet } from "../sheet/Sheet";
import { Action } from "./Action";
import { openCrewAddition } from "./CheckInSheet";
import { openMember } from "./MemberSheet";
import { crewOf, destinationOf, destinationsOf, divisionName, moveUnit, orderAndClose } from "./orders";
import { CrewPicker, deployRescueTeam, EntryPoints } from "./passage";

type Props = { board: Board; unit: Unit };

const TASKS = ["attack", "search", "backup", "ventilation", "water supply", "overhaul"];

export function openUnit(id: string): void {
  openSheet(id, (board) => {
    const unit = board.units.find((each) => each.id === id);
    return unit ? <UnitSheet board={board} unit={unit} /> : <p>{id} is no longer on scene.</p>;
  });
}

function UnitSheet({ board, unit }: Props) {
  const { kind, tank_gal, pump_gpm, aerial_ft } = unit.passport;
  const facts = [
    formatCode(kind),
    unit.agency,
    tank_gal && `${tank_gal} gal`,
    pump_gpm && `${pump_gpm} gpm`,
    aerial_ft && `${aerial_ft} ft aerial`,
    unit.place !== "assigned" && formatCode(unit.place),
    unit.division && divisionName(board, unit.division),
    unit.location,
    unit.task,
    `${unit.inside_count} of ${unit.members.length} inside`,
  ];
  const summary = <p class="muted">{facts.filter(Boolean).join(" · ")}</p>;
  if (!mayCommand.value || board.status !== "open") return summary;
  return (
    <>
      {summary}
      <Choices
        label="Move to"
        options={destinationsOf(board)}
        words={({ name }) => name}
        picked={({ key }) => key === destinationOf(unit)}
        onPick={({ key }) => {
          moveUnit(board, unit, key);
          closeSheet();
        }}
      />
      <Orders board={board} unit={unit} />
      {unit.members.length > 0 && <CrewPicker board={board} unit={unit} />}
      {board.entry_points.length > 1 && <EntryPoints board={board} />}
      <Assignment board={board} unit={unit} />
      <Reports board={board} unit={unit} />
      {unit.members.length > 0 && (
        <Choices
          label="Lend or release one member"
          options={crewOf(board, unit)}
          words={({ name }) => name}
          onPick={openMember}
        />
      )}
    </>
  );
}

function Orders({ board, unit }: Props) {
  const { id } = unit;
  const action = (words: string, command: Command, grave = false) => (
    <Action board={board} subject={id} command={command} grave={grave}>
      {words}
    </Action>
  );
  const split = unit.team_of || board.units.some((other) => other.team_of === id);
  const hasAir = crewOf(board, unit).some((member) => member.air?.pressure_psi != null);
  return (
    <Group label="Orders">
      {unit.place === "transit" && action("Confirm arrival", { type: "confirm_arrival", unit: id })}
      {unit.rescue === "standing_by" && (
        <button
          type="button"
          class="primary"
          onClick={() => {
            closeSheet();
            deployRescueTeam(board, unit);
          }}
        >
          Deploy
        </button>
      )}
      {action("Request location", { type: "request_location", unit: id })}
      {action("Add stand-in", { type: "add_stand_in", unit: id, from_crew_lowest: hasAir })}
      <button type="button" onClick={() => openCrewAddition(id)}>
        Add people
      </button>
      {split && action("Rejoin", { type: "rejoin_unit", unit: id })}
      {action("Release unit", { type: "release", unit: id })}
      {action("Evacuate this crew", { type: "evacuate", units: [id] }, true)}
    </Group>
  );
}

function Assignment({ board, unit }: Props) {
  const [hazardZone, setHazardZone] = useState(unit.hazard_zone || unit.inside_count > 0);
  const assign = (work: { division?: string; location?: string; task?: string }) =>
    orderAndClose(
      board,
      { type: "assign", unit: unit.id, ...work, hazard_zone: hazardZone },
      `${unit.id} assigned ${Object.values(work).filter(Boolean).join(", ")}`,
    );
  return (
    <>
      <Choices
        label="Task"
        options={TASKS}
        words={formatCode}
        picked={(task) => task === unit.task}
        onPick={(task) => assign({ task })}
      />
      <Form action="Assign" onSubmit={assign}>
        <Field name="division" label={board.policy.division_name} />
        <Field name="location" label="Location" />
        <Field name="task" label="Other task" />
        <button type="button" aria-pressed={hazardZone} onClick={() => setHazardZone(!hazardZone)}>
          In the hazard zone
        </button>
      </Form>
    </>
  );
}

function Reports({ board, unit: { id: unit } }: Props) {
  return (
    <>
      <Form
        action="Report location"
        onSubmit={({ location = "", task }) =>
          orderAndClose(board, { type: "report_location", unit, location, task }, `${unit} at ${location}`)
        }
      >
        <Field name="location" label="Says it is at" required />
        <Field name="task" label="Doing" />
      </Form>
      <Form
        action="Log report"
        onSubmit={(report) => orderAndClose(board, { type: "report_conditions", unit, ...report }, `${unit} report`)}
      >
        <Field name="conditions" label="Conditions" />
        <Field name="actions" label="Actions" />
        <Field name="needs" label="Needs" />
      </Form>
    </>
  );
}
