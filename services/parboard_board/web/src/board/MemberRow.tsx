import type { Air, Board, Member, Severity, StandIn } from "../api/types";
import { formatMinutesLeft } from "../format/time";
import { formatCode } from "../format/words";
import { Icon } from "../shell/Icon";
import { AirBar } from "./AirBar";
import { Pressure } from "./Pressure";
import { worstOf } from "./severity";
import "./MemberRow.css";

type Trouble = { words: string; severity: Severity };

export function MemberRow({ board, member, crewInside }: { board: Board; member: Member; crewInside: boolean }) {
  const trouble = troubleOf(board, member);
  const inside = member.in_hazard_zone;
  return (
    <li class="member" data-inside={inside} data-severity={trouble?.severity}>
      <div>
        {trouble ? <Icon name={trouble.severity} /> : <span class="name-tag" data-colour={member.tag_colour} />}
        <span class="member-name clipped">{member.name}</span>
        {crewInside && !inside && <span class="chip outside">Out</span>}
        {member.air && (
          <span class="pressure">
            <Pressure air={member.air} unit={board.pressure_unit} />
          </span>
        )}
      </div>
      <div class="air-line">
        {trouble && <strong class="trouble">{trouble.words}</strong>}
        {member.air ? <AirLine air={member.air} inside={inside} /> : inside && <small>Air not tracked</small>}
      </div>
    </li>
  );
}

export function StandInRow({ board, standIn }: { board: Board; standIn: StandIn }) {
  return (
    <li class="member">
      <div>
        <span class="member-name clipped estimated">{standIn.name}</span>
        {standIn.air && (
          <span class="pressure">
            <Pressure air={standIn.air} unit={board.pressure_unit} />
          </span>
        )}
      </div>
      <div class="air-line">
        <small>Stand-in</small>
        {standIn.air && <AirLine air={standIn.air} inside />}
      </div>
    </li>
  );
}

function AirLine({ air, inside }: { air: Air; inside: boolean }) {
  const estimated = air.source === "estimated";
  const leftS = air.stale || !(inside || air.on_air) ? null : air.seconds_to_empty;
  return (
    <>
      <AirBar air={air} inside={inside} />
      <span class={estimated ? "air-left estimated" : "air-left"} title={air.caution ?? "Time to empty"}>
        {estimated && "est. "}
        {air.source === "reported" && "radio "}
        {leftS !== null && formatMinutesLeft(leftS)}
        {leftS !== null && air.caution && "?"}
      </span>
    </>
  );
}

/** The incident's own facts come first, so a mayday shows even while the alerting service is down. */
function troubleOf(board: Board, member: Member): Trouble | undefined {
  if (board.maydays.some((mayday) => mayday.member === member.id)) return { words: "Mayday", severity: "emergency" };
  if (member.lost) return { words: "Missing", severity: "emergency" };
  const alert = worstOf(board.alerts.filter((each) => each.member === member.id && !each.ended_at));
  return alert && { words: formatCode(alert.kind), severity: alert.severity };
}
