import type { Board, OpenPar, Severity, Unit } from "../api/types";
import { formatCode } from "../format/words";
import { Elapsed } from "../live/Elapsed";
import { Icon } from "../shell/Icon";
import { MemberRow, StandInRow } from "./MemberRow";
import { worstOf } from "./severity";
import "./Passport.css";

type Call = OpenPar["units"][number];

const CALL_LOOKS: Record<Call["status"], { words: string; severity?: Severity }> = {
  pending: { words: "PAR?", severity: "warning" },
  not_responding: { words: "No answer", severity: "urgent" },
  missing: { words: "Missing", severity: "emergency" },
  short: { words: "Short", severity: "emergency" },
  over: { words: "Over", severity: "warning" },
  par: { words: "PAR" },
};

export function Passport({ board, unit }: { board: Board; unit: Unit }) {
  const crew = unit.members.flatMap((id) => board.members.find((member) => member.id === id) ?? []);
  const alerts = board.alerts.filter((alert) => alert.unit === unit.id && !alert.ended_at);
  const crewAlert = worstOf(alerts.filter((alert) => !alert.member));
  const call = board.par.open?.units.find((each) => each.unit === unit.id);
  const [firstInAt] = crew
    .flatMap((member) => (member.in_hazard_zone && member.entered_at) || [])
    .sort((a, b) => Date.parse(a) - Date.parse(b));
  const since = firstInAt ?? (unit.place === "rehab" || unit.place === "transit" ? unit.placed_at : null);
  const work = [unit.place === "transit" && `to ${unit.division}`, unit.task, unit.location].filter(Boolean);
  return (
    <article
      class="passport"
      aria-label={unit.id}
      data-severity={unit.lost_anyone ? "emergency" : worstOf(alerts)?.severity}
    >
      <header data-colour={unit.passport.colour}>
        <div>
          <h3 class="clipped">{unit.id}</h3>
          {call && <CallChip call={call} />}
          {unit.inside_count > 0 ? (
            <span class="chip inside">{unit.inside_count} in</span>
          ) : (
            <span class="chip outside">Out</span>
          )}
        </div>
        <p>
          {crewAlert && (
            <span class="chip" data-severity={crewAlert.severity}>
              {formatCode(crewAlert.kind)}
            </span>
          )}
          <span class="clipped work">{work.join(" · ")}</span>
          {since && board.status === "open" && <Elapsed since={since} />}
        </p>
      </header>
      {crew.length === 0 && <p class="muted">Crew not known</p>}
      <ul>
        {crew.map((member) => (
          <MemberRow key={member.id} board={board} member={member} crewInside={unit.inside_count > 0} />
        ))}
        {board.stand_ins
          .filter((standIn) => standIn.unit === unit.id)
          .map((standIn) => (
            <StandInRow key={standIn.id} board={board} standIn={standIn} />
          ))}
      </ul>
    </article>
  );
}

function CallChip({ call }: { call: Call }) {
  const { words, severity } = CALL_LOOKS[call.status];
  return (
    <span class="chip" data-severity={severity}>
      {call.status === "par" && <Icon name="check" />} {words}
    </span>
  );
}
