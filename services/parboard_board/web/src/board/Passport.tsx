import { useRef } from "preact/hooks";
import { mayCommand } from "../api/session";
import type { Board, OpenPar, Severity, Unit } from "../api/types";
import { crewOf, moveUnit, order } from "../crew/orders";
import { sendIn, sendOut } from "../crew/passage";
import { openUnit } from "../crew/UnitSheet";
import { openPar } from "../emergency";
import { Elapsed } from "../live/Elapsed";
import { Icon } from "../shell/Icon";
import { watchForDrag } from "./drag";
import { MemberTile, StandInTile } from "./MemberTile";
import { SETTLE_MS, useSteady } from "./steady";
import { crewTrouble, memberTrouble, worstFirst } from "./trouble";
import "./Passport.css";

type Props = { board: Board; unit: Unit };
type CallStatus = OpenPar["units"][number]["status"];

const CALL_LOOKS: Record<CallStatus, { words: string; severity?: Severity }> = {
  pending: { words: "PAR?", severity: "warning" },
  not_responding: { words: "Silent", severity: "urgent" },
  missing: { words: "Missing", severity: "emergency" },
  short: { words: "Short", severity: "emergency" },
  over: { words: "Over", severity: "warning" },
  par: { words: "PAR" },
};

export function Passport({ board, unit }: Props) {
  const card = useRef<HTMLElement>(null);
  const crew = crewOf(board, unit);
  const trouble = crewTrouble(board, unit);
  const [worst] = [trouble, ...crew.map((member) => memberTrouble(board, member))]
    .flatMap((each) => each ?? [])
    .sort(worstFirst);
  const status = board.par.open?.units.find((each) => each.unit === unit.id)?.status;
  // A button keeps its place and its meaning under a finger, whatever another screen does meanwhile.
  const shown = useSteady(card, { status, inside: unit.inside_count > 0 });
  const working = mayCommand.value && board.status === "open";
  const resting = unit.place === "rehab" || unit.place === "transit";
  const work = [unit.place === "transit" && `to ${unit.division}`, unit.task, unit.location].filter(Boolean);
  const standIns = board.stand_ins.filter((standIn) => standIn.unit === unit.id);
  return (
    <article
      class="passport"
      aria-label={unit.id}
      data-severity={unit.lost_anyone ? "emergency" : worst?.severity}
      ref={card}
    >
      <header data-colour={unit.passport.colour}>
        <h3>
          <button
            type="button"
            class="unit-button"
            aria-haspopup="dialog"
            onClick={() => openUnit(unit.id)}
            onPointerDown={(event) => working && watchForDrag(event, unit.id, (to) => moveUnit(board, unit, to))}
          >
            <span>
              <strong class="clipped">{unit.id}</strong>{" "}
              {unit.inside_count > 0 ? (
                <span class="chip inside">{unit.inside_count} in</span>
              ) : (
                <span class="chip outside">Out</span>
              )}
            </span>
            <small>
              {trouble && (
                <span class="chip clipped" data-severity={trouble.severity}>
                  {trouble.words}
                </span>
              )}
              <span class="clipped work">{work.join(" · ")}</span>
              {resting && unit.placed_at && board.status === "open" && <Elapsed since={unit.placed_at} />}
            </small>
          </button>
        </h3>
        {shown.status && <ParButton board={board} unit={unit} status={shown.status} working={working} />}
        {working && <PassageButton board={board} unit={unit} inside={shown.inside} />}
      </header>
      {crew.length === 0 && <p class="muted">Crew not known</p>}
      <ul>
        {crew.map((member) => (
          <MemberTile key={member.id} board={board} member={member} crewInside={unit.inside_count > 0} />
        ))}
        {standIns.map((standIn) => (
          <StandInTile key={standIn.id} board={board} standIn={standIn} />
        ))}
      </ul>
    </article>
  );
}

/** A glove that bounces gives one command, so that one undo takes it back. */
function useSingleTap(action: () => void) {
  const lastMs = useRef(-Infinity);
  return ({ timeStamp }: Event) => {
    if (timeStamp - lastMs.current < SETTLE_MS) return;
    lastMs.current = timeStamp;
    action();
  };
}

function PassageButton({ board, unit, inside }: Props & { inside: boolean }) {
  const tap = useSingleTap(() => (inside ? sendOut : sendIn)(board, unit));
  const way = inside ? "out" : "in";
  return (
    <button type="button" class="card-action" aria-label={`Send ${way} ${unit.id}`} onClick={tap}>
      <small>Send</small> {way}
    </button>
  );
}

function ParButton({ board, unit, status, working }: Props & { status: CallStatus; working: boolean }) {
  const { words, severity } = CALL_LOOKS[status];
  const count = unit.members.length;
  // One tap says "all here", which needs a known crew with nobody lost.
  const routine =
    working && unit.crew_known && !unit.lost_anyone && (status === "pending" || status === "not_responding");
  const tap = useSingleTap(() =>
    routine ? order(board, { type: "answer_par", unit: unit.id, count }, `${unit.id} PAR of ${count}`) : openPar(board),
  );
  return (
    <button
      type="button"
      class="card-action"
      data-severity={severity}
      aria-label={routine ? `${words} ${count}: ${unit.id} has everyone` : `${words}: ${unit.id} in the roll call`}
      onClick={tap}
    >
      <small>{words}</small> {routine ? count : <Icon name={severity ?? "check"} />}
    </button>
  );
}
