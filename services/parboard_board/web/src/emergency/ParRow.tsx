import { mayCommand } from "../api/session";
import type { Board, Schemas, Severity } from "../api/types";
import { give, pending } from "../commands/outbox";
import { formatDuration } from "../format/time";
import { secondsUntil } from "../live/clock";
import { crewOf, unitOf, whereIs } from "./lost";
import { declareMayday } from "./MaydaySheet";

type Call = Schemas["CallView"];

const MOST_OUTSIDE_SHOWN = 6;
const SEVERITY: Partial<Record<Call["status"], Severity>> = {
  not_responding: "urgent",
  missing: "emergency",
  short: "emergency",
  over: "warning",
};

interface Props {
  board: Board;
  unit: string;
  /** Absent once the unit has left the PAR. */
  call?: Call;
  next: boolean;
  countsOutside: boolean;
  onCount: () => void;
}

/** Every state has the same height and the same buttons in the same places. */
export function ParRow({ board, unit, call, next, countsOutside, onCount }: Props) {
  const onScene = unitOf(board, unit);
  if (!call || !onScene) return <li class="muted">{unit} has left this PAR</li>;
  const unsent = pending.value.some(
    ({ incident, command }) => incident === board.id && command.type === "answer_par" && command.unit === unit,
  );
  const done = call.status === "par";
  const where = whereIs(board, onScene);
  const answer = (outside?: number) =>
    give(board.id, { type: "answer_par", unit, count: call.expected, outside }, `${unit} has PAR`, { undoable: true });
  return (
    <li aria-label={unit} aria-current={next} data-status={call.status} data-severity={SEVERITY[call.status]}>
      <div class="row-name">
        <strong class="clipped">{unit}</strong>
        <span class="muted clipped">{where}</span>
      </div>
      <div class="par-words">
        <b>{unsent ? "Answer not yet sent" : <Status board={board} call={call} />}</b>
        <span>{words(board, call, where, countsOutside)}</span>
      </div>
      {mayCommand.value && countsOutside && onScene.crew_known && (
        <fieldset class="par-outside" disabled={done || unsent}>
          <span class="label">PAR {call.expected}, outside:</span>
          {Array.from({ length: Math.min(call.expected, MOST_OUTSIDE_SHOWN) + 1 }, (_, outside) => (
            <button
              key={outside}
              type="button"
              aria-label={`${unit} has PAR with ${outside} outside`}
              onClick={() => answer(outside)}
            >
              {outside}
            </button>
          ))}
        </fieldset>
      )}
      {mayCommand.value && (
        <div class="row-actions">
          {call.status === "missing" && !board.maydays.some((mayday) => mayday.unit === unit) && (
            <button type="button" class="mayday-button" onClick={() => declareMayday(board, { unit }, unit)}>
              Declare MAYDAY
            </button>
          )}
          <button
            type="button"
            aria-label={`Called ${unit}`}
            disabled={done}
            onClick={() => give(board.id, { type: "call_unit", unit }, `${unit} called`, { undoable: true })}
          >
            Called
          </button>
          <button type="button" aria-label={`Other answer from ${unit}`} onClick={onCount}>
            Other…
          </button>
          <button
            type="button"
            class={done ? "par-answer" : "par-answer primary"}
            aria-label={onScene.crew_known ? `${unit} has PAR ${call.expected}` : `Count ${unit}`}
            disabled={done || unsent}
            onClick={onScene.crew_known && !countsOutside ? () => answer() : onCount}
          >
            {onScene.crew_known ? `PAR ${call.expected}` : "Count"}
          </button>
        </div>
      )}
    </li>
  );
}

function Status({ board, call }: { board: Board; call: Call }) {
  const { status, count, expected, outside, attempts, next_attempt_at } = call;
  if (status === "par") return `✓ PAR, ${count}${outside === null ? "" : ` with ${outside} outside`}`;
  if (status === "over") return `OVER: ${count} of ${expected}`;
  if (status === "short") return count !== null && count < expected ? `SHORT: ${count} of ${expected}` : "MEMBER LOST";
  if (status === "missing") return "CANNOT BE LOCATED";
  if (status === "not_responding") return "NOT RESPONDING";
  if (attempts === 0 || !next_attempt_at) {
    return unitOf(board, call.unit)?.crew_known ? `Expect ${expected}` : "Crew not counted yet";
  }
  const leftS = secondsUntil(next_attempt_at);
  const wait = leftS > 0 ? `wait ${formatDuration(leftS)}` : "call again now";
  return `Call ${attempts} of ${Math.max(attempts, board.policy.radio_attempts ?? 0)} · ${wait}`;
}

function words(board: Board, { unit, status }: Call, where: string, countsOutside: boolean): string {
  const lost = crewOf(board, unit).filter((member) => member.lost);
  switch (status) {
    case "par":
      return "";
    case "not_responding":
      return `“All units from Command: who has seen ${unit}, last at ${where}?”`;
    case "missing":
      return "Command: declare a mayday.";
    case "short":
      return lost.length ? `Lost: ${lost.map((each) => each.name).join(", ")}` : `“${unit}, who is not with you?”`;
    case "over":
      return `“${unit}, name everyone with you.”`;
    default:
      return `“${unit} from Command, ${countsOutside ? "PAR: total, and how many outside" : "give me a PAR"}.”`;
  }
}
