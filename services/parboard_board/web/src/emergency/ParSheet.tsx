/** PAR mode: starting a roll call, and calling it. */
import { useRef, useState } from "preact/hooks";
import { mayCommand, session } from "../api/session";
import type { Board, OpenPar } from "../api/types";
import { give } from "../commands/outbox";
import { divisionName } from "../crew/orders";
import { formatTimeOfDay } from "../format/time";
import { formatCode } from "../format/words";
import { Elapsed } from "../live/Elapsed";
import { Choices } from "../sheet/controls";
import { openSheet } from "../sheet/Sheet";
import { ParCount, type Respondent } from "./ParCount";
import { ParRow } from "./ParRow";
import { usePicks } from "./picking";
import "./emergency.css";
import "./par.css";

export function openPar(_board: Board): void {
  openSheet("PAR", (board) => <ParSheet board={board} />);
}

function ParSheet({ board }: { board: Board }) {
  const { open, completed_at } = board.par;
  const called = useRef(false);
  if (open) {
    called.current = true;
    return <RollCall key={open.number} board={board} par={open} />;
  }
  const last = completed_at && formatTimeOfDay(completed_at, board.timezone);
  // No button takes the rows' place, or a second tap on the last row would start another PAR.
  if (called.current) return <h3 aria-live="polite">{last ? `✓ PAR complete at ${last}` : "No PAR is open."}</h3>;
  return (
    <>
      <p class="muted">{last ? `The last PAR was complete at ${last}.` : "No PAR has been completed yet."}</p>
      {mayCommand.value && <Start board={board} />}
    </>
  );
}

function Start({ board }: { board: Board }) {
  const [units, toggle] = usePicks();
  const allowed = session.value?.role === "accountability" ? board.policy.par_by_accountability : "yes";
  if (allowed === "no") return <p>In this district only command starts a PAR.</p>;
  const ordered_by = allowed === "on_order" ? (board.command.commander ?? "Command") : undefined;
  const start = (scope: { units?: string[]; division?: string }) =>
    give(board.id, { type: "start_par", ordered_by, ...scope }, "PAR started", { undoable: true });
  const divisions = [...new Set(board.units.flatMap((unit) => unit.division ?? []))];
  return (
    <>
      {ordered_by && <p>Start one only on command's order. It is recorded as ordered by {ordered_by}.</p>}
      <button type="button" class="primary par-start" onClick={() => start(units.length ? { units } : {})}>
        Start a PAR of {units.join(", ") || "all units"}
      </button>
      {divisions.length > 0 && (
        <Choices
          label="Or start one for"
          options={divisions}
          words={(id) => divisionName(board, id)}
          onPick={(division) => start({ division })}
        />
      )}
      <Choices
        label="Or choose units"
        options={board.units.map((unit) => unit.id)}
        picked={(id) => units.includes(id)}
        onPick={toggle}
      />
    </>
  );
}

function RollCall({ board, par }: { board: Board; par: OpenPar }) {
  const [counting, setCounting] = useState<Respondent | null>(null);
  // The server reorders as units answer. Here each keeps its row, and arrivals go at the end.
  const order = useRef<string[]>([]);
  order.current = [...new Set([...order.current, ...par.units.map((call) => call.unit)])];
  const countsOutside = Boolean(board.policy.first_par_counts_outside) && par.number === 1;
  if (counting) {
    return <ParCount board={board} from={counting} countsOutside={countsOutside} onDone={() => setCounting(null)} />;
  }

  const waiting = par.units.filter((call) => call.status !== "par");
  const recall = waiting.filter((call) => call.status !== "pending" || call.attempts > 0);
  const next = waiting.find((call) => !recall.includes(call)) ?? recall[0];
  return (
    <div class="par-roll">
      <p class="clipped">
        <strong>
          {par.units.length - waiting.length} of {par.units.length} have PAR
        </strong>
        {" · "}
        <Elapsed since={par.opened_at} /> {par.overdue && <strong class="problem">overdue</strong>} ·{" "}
        {formatCode(par.trigger)}
        {recall.length > 0 && <strong> · Recall: {recall.map((call) => call.unit).join(", ")}</strong>}
      </p>
      <ul class="par-rows">
        {order.current.map((unit) => (
          <ParRow
            key={unit}
            board={board}
            unit={unit}
            call={par.units.find((call) => call.unit === unit)}
            next={unit === next?.unit}
            countsOutside={countsOutside}
            onCount={() => setCounting({ unit })}
          />
        ))}
      </ul>
      {mayCommand.value && (
        <Choices
          label="One answer for"
          options={[...new Set(par.units.map((call) => call.division))].sort()}
          words={(id) => (id ? divisionName(board, id) : "Units in no division")}
          onPick={(division) => setCounting({ division })}
        />
      )}
      {mayCommand.value && !par.everyone && <Start board={board} />}
    </div>
  );
}
