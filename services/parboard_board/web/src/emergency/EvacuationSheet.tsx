/** Ordering an evacuation, and following each name until it is out. */
import { useRef, useState } from "preact/hooks";
import { mayCommand } from "../api/session";
import type { Board, Member } from "../api/types";
import { give, pending } from "../commands/outbox";
import { formatCode } from "../format/words";
import { Choices } from "../sheet/controls";
import { openSheet } from "../sheet/Sheet";
import { HoldButton } from "./HoldButton";
import { crewOf, unitOf, whereIs } from "./lost";
import { usePicks } from "./picking";

const DOUBLE_TAP_MS = 1500;

export function openEvacuation(): void {
  openSheet("Evacuation", (board) => <EvacuationSheet board={board} />);
}

export function evacuateEveryone(board: Board): void {
  give(board.id, { type: "evacuate" }, "EVACUATE everyone");
  openEvacuation();
}

const isGeneral = (board: Board) => board.evacuations.some((each) => each.everyone);

/** Someone who is lost is presumed inside. The count includes missing people whom nobody can name. */
export function stillInside(board: Board): { count: number; members: Member[] } {
  const members = board.members.filter((member) => member.evacuation && (member.in_hazard_zone || member.lost));
  return { count: Math.max(members.length, isGeneral(board) ? board.inside_count : 0), members };
}

function EvacuationSheet({ board }: { board: Board }) {
  const unsent = pending.value.some((each) => each.incident === board.id && each.command.type === "evacuate");
  const inForce = board.evacuations.length > 0;
  return (
    <>
      {(inForce || unsent) && (
        <p class="prompt" data-severity="emergency">
          {isGeneral(board)
            ? "Sound three 10-second air-horn blasts. Then say: “Emergency traffic. All units, evacuate the building.”"
            : inForce
              ? "Say: “Emergency traffic”, and order each of these crews out by name."
              : "The order has not reached Parboard, and no pack has it. Give it by radio and air horn."}
        </p>
      )}
      {inForce && <Progress board={board} />}
      {mayCommand.value && !isGeneral(board) && <Order board={board} />}
      {mayCommand.value && inForce && (
        <div class="group">
          {isGeneral(board) && <HoldButton onHold={() => evacuateEveryone(board)}>Repeat the order</HoldButton>}
          <HoldButton
            onHold={() => give(board.id, { type: "end_evacuation" }, "Evacuation lifted", { undoable: true })}
          >
            Lift the evacuation
          </HoldButton>
        </div>
      )}
    </>
  );
}

function Order({ board }: { board: Board }) {
  const [units, toggleUnit] = usePicks();
  const [members, toggleMember] = usePicks();
  const names = [...units, ...board.members.filter((each) => members.includes(each.id)).map((each) => each.name)];
  const some = (ids: string[]) => (ids.length ? ids : undefined);
  const whom = names.join(", ") || "everyone";
  const order = () =>
    give(board.id, { type: "evacuate", units: some(units), members: some(members) }, `EVACUATE ${whom}`);
  return (
    <>
      <HoldButton onHold={order}>Order out {whom}</HoldButton>
      <Choices
        label="Only these units"
        options={board.units.map((unit) => unit.id)}
        picked={(id) => units.includes(id)}
        onPick={toggleUnit}
      />
      <Choices
        label="Only these members"
        options={board.members.filter((each) => each.in_hazard_zone || members.includes(each.id))}
        words={(each) => `${each.name}, ${each.unit}`}
        picked={(each) => members.includes(each.id)}
        onPick={(each) => toggleMember(each.id)}
      />
    </>
  );
}

function Progress({ board }: { board: Board }) {
  const { count, members } = stillInside(board);
  // Crews inside come first, and each keeps its row as it comes out.
  const [insideAtFirst] = useState(() => members.map((member) => member.unit));
  const ordered = board.members.filter((member) => member.evacuation).map((member) => member.unit);
  return (
    <>
      <h3>
        {count ? `${count} still inside. Confirmed is not out.` : "Nobody is shown inside. Confirm it with the PAR."}
      </h3>
      <ul class="evacuation-rows">
        {[...new Set([...insideAtFirst, ...ordered])].map((unit) => (
          <CrewRow key={unit} board={board} unit={unit} />
        ))}
      </ul>
    </>
  );
}

function CrewRow({ board, unit }: { board: Board; unit: string }) {
  const crew = crewOf(board, unit).filter((member) => member.evacuation);
  const inside = crew.filter((member) => member.in_hazard_zone && !member.lost);
  // With an unnamed member lost, one tap must not speak for the whole crew.
  const uncertain =
    board.units.some((each) => crew.some((member) => each.missing?.candidates.includes(member.id))) ||
    board.maydays.some((mayday) => !mayday.member && mayday.unit === unit);
  const record = (type: "confirm_evacuation" | "exit", who: Member[]) => {
    const label = `${who.length === 1 ? who[0]?.name : unit} ${type === "exit" ? "out" : "confirmed"}`;
    give(board.id, { type, unit, members: who.map((member) => member.id) }, label, { undoable: true });
  };
  // A name's first tap confirms and its second records the exit, so a bounce must not count as both.
  const lastTap = useRef({ member: "", atMs: 0 });
  const advance = (member: Member) => {
    const atMs = performance.now();
    if (lastTap.current.member === member.id && atMs - lastTap.current.atMs < DOUBLE_TAP_MS) return;
    lastTap.current = { member: member.id, atMs };
    record(member.evacuation === "confirmed" ? "exit" : "confirm_evacuation", [member]);
  };
  const unconfirmed = inside.filter((member) => member.evacuation !== "confirmed");
  return (
    <li aria-label={unit}>
      <div class="row-name">
        <strong>{unit}</strong>
        <span class="muted clipped">{whereIs(board, unitOf(board, unit))}</span>
      </div>
      <div class="evacuation-names">
        {crew.map((member) => {
          const out = !member.in_hazard_zone && !member.lost;
          const confirmed = member.evacuation === "confirmed";
          const late = member.evacuation_overdue && !confirmed;
          const status = out ? "✓ Out" : formatCode(member.evacuation ?? "sent");
          return (
            <button
              key={member.id}
              type="button"
              data-severity={
                out ? undefined : member.lost ? "emergency" : confirmed ? "notice" : late ? "urgent" : "warning"
              }
              title={confirmed ? "Record as out" : "Confirm by radio"}
              disabled={out || member.lost || !mayCommand.value}
              onClick={() => advance(member)}
            >
              <span class="clipped">{member.name}</span>{" "}
              <small>{member.lost ? `LOST · ${status}` : late && !out ? `${status} · late` : status}</small>
            </button>
          );
        })}
      </div>
      {mayCommand.value && (
        <div class="row-actions">
          <button
            type="button"
            aria-label={`Confirm ${unit} by radio`}
            disabled={uncertain || unconfirmed.length === 0}
            onClick={() => record("confirm_evacuation", unconfirmed)}
          >
            Confirm
          </button>
          <button
            type="button"
            aria-label={`${unit} is out`}
            disabled={uncertain || inside.length === 0}
            onClick={() => record("exit", inside)}
          >
            Out
          </button>
        </div>
      )}
    </li>
  );
}
