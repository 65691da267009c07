import { mayAct, mayCommand } from "../api/session";
import type { Board, Command, Member } from "../api/types";
import { Pressure } from "../board/Pressure";
import { memberTrouble } from "../board/trouble";
import { openMaydayFor } from "../emergency";
import { formatMinutesLeft, formatTimeOfDay } from "../format/time";
import { formatCode } from "../format/words";
import { Choices, Field, Form, Group } from "../sheet/controls";
import { closeSheet, openSheet } from "../sheet/Sheet";
import { Action } from "./Action";
import { Keypad } from "./Keypad";
import { orderAndClose } from "./orders";
import { PressureChart } from "./PressureChart";
import { sendIn, sendOut } from "./passage";

type Props = { board: Board; member: Member };

export function openMember({ id, name }: Member): void {
  openSheet(name, (board) => {
    const member = board.members.find((each) => each.id === id);
    return member ? <MemberSheet board={board} member={member} /> : <p>{name} is no longer on scene.</p>;
  });
}

function MemberSheet({ board, member }: Props) {
  const open = board.status === "open";
  const working = mayCommand.value && open;
  const unit = board.pressure_unit;
  const report = (reading: number) =>
    orderAndClose(
      board,
      { type: "report_air", member: member.id, [`pressure_${unit}`]: reading },
      `${member.name} at ${reading} ${unit}`,
    );
  return (
    <>
      <div class="sheet-row">
        <div class="member-air">
          <Facts board={board} member={member} />
          {member.air ? (
            <PressureChart board={board} member={member} air={member.air} />
          ) : (
            <p class="muted">Air is not tracked. A pack or a gauge reading starts it.</p>
          )}
          {mayAct.value && open && <Safety board={board} member={member} />}
        </div>
        {working && <Keypad unit={unit} ratedPsi={member.air?.rated_psi} onEnter={report} />}
      </div>
      {working && <Routine board={board} member={member} />}
    </>
  );
}

function Facts({ board, member }: Props) {
  const { air } = member;
  const trouble = memberTrouble(board, member);
  const facts = [
    member.unit,
    member.rank ?? formatCode(member.role),
    member.agency,
    member.in_hazard_zone ? "Inside" : "Outside",
    member.pack && `Pack ${member.pack}`,
    air && `Cylinder ${air.cylinder_number}`,
    air?.heard_at && `Last reading ${formatTimeOfDay(air.heard_at, board.timezone)}`,
    air?.caution,
    ...member.certifications,
  ];
  return (
    <div>
      <p class="member-headline">
        {trouble && (
          <span class="chip" data-severity={trouble.severity}>
            {trouble.words}
          </span>
        )}
        {air && <Pressure air={air} unit={board.pressure_unit} />}
        {air && !air.stale && air.seconds_to_empty !== null && (
          <span class="air-left">{formatMinutesLeft(air.seconds_to_empty)} to empty</span>
        )}
      </p>
      <p class="muted">{facts.filter(Boolean).join(" · ")}</p>
    </div>
  );
}

function Safety({ board, member }: Props) {
  const { id, name } = member;
  const action = (words: string, command: Command) => (
    <Action key={words} board={board} subject={name} command={command} grave>
      {words}
    </Action>
  );
  const unnamed = board.maydays.filter((mayday) => !mayday.member && (mayday.unit ?? member.unit) === member.unit);
  const mayBeLost = member.lost || board.units.some((unit) => unit.id === member.unit && unit.missing);
  return (
    <Group label="In trouble">
      <button type="button" class="grave" onClick={() => openMaydayFor(board, id)}>
        Mayday
      </button>
      {mayCommand.value && (
        <>
          {!member.lost && action("Report missing", { type: "report_missing", member: id })}
          {member.in_hazard_zone && action("Order out", { type: "evacuate", members: [id] })}
          {mayBeLost && action("Found", { type: "locate_member", member: id })}
          {unnamed.map(({ id: mayday, declared_at }) =>
            action(`Found: the mayday of ${formatTimeOfDay(declared_at, board.timezone)}`, {
              type: "locate_member",
              member: id,
              mayday,
            }),
          )}
        </>
      )}
    </Group>
  );
}

function Routine({ board, member }: Props) {
  const { id, name, pack } = member;
  const action = (words: string, command: Command) => (
    <Action board={board} subject={name} command={command}>
      {words}
    </Action>
  );
  const wear = (worn: string) =>
    orderAndClose(
      board,
      { type: "assign_pack", pack: worn, member: id, agency: spare.includes(worn) ? board.district : undefined },
      `${name} wears ${worn}`,
    );
  const spare = board.holding_bin.flatMap((air) => air.pack ?? []);
  const others = board.units.map((unit) => unit.id).filter((unit) => unit !== member.unit);
  function pass() {
    const unit = board.units.find((each) => each.id === member.unit);
    closeSheet();
    if (unit) (member.in_hazard_zone ? sendOut : sendIn)(board, unit, [member]);
  }
  return (
    <>
      <Group label="This member">
        <button type="button" onClick={pass}>
          {member.in_hazard_zone ? "Came out" : "Went in"}
        </button>
        {action("New cylinder", { type: "change_cylinder", members: [id] })}
        {pack && action("Take pack off", { type: "unassign_pack", pack })}
        {action("Release", { type: "release", unit: member.unit, members: [id] })}
      </Group>
      {others.length > 0 && (
        <Choices
          label="Lend to"
          options={others}
          onPick={(unit) => orderAndClose(board, { type: "move_member", member: id, unit }, `${name} to ${unit}`)}
        />
      )}
      {spare.length > 0 && <Choices label="Give a spare pack" options={spare} onPick={wear} />}
      <Form action="Give pack" onSubmit={(typed) => typed.pack && wear(typed.pack)}>
        <Field name="pack" label="Pack" required />
      </Form>
      <Choices
        label="New cylinder of another size"
        options={Object.keys(board.policy.cylinders)}
        onPick={(cylinder) =>
          orderAndClose(
            board,
            { type: "change_cylinder", members: [id], cylinder },
            `${name}: new ${cylinder} cylinder`,
          )
        }
      />
    </>
  );
}
