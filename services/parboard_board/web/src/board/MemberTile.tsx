import type { Air, Board, Member, StandIn } from "../api/types";
import { openMember } from "../crew/MemberSheet";
import { openStandIn } from "../crew/StandInSheet";
import { formatDuration, formatMinutesLeft } from "../format/time";
import { replaying, secondsSince } from "../live/clock";
import { Elapsed } from "../live/Elapsed";
import { Icon } from "../shell/Icon";
import { AirBar } from "./AirBar";
import { Pressure } from "./Pressure";
import { memberTrouble } from "./trouble";
import "./MemberTile.css";

export function MemberTile({ board, member, crewInside }: { board: Board; member: Member; crewInside: boolean }) {
  const trouble = memberTrouble(board, member);
  const inside = member.in_hazard_zone;
  return (
    <li class="member" data-inside={inside} data-severity={trouble?.severity}>
      <button type="button" aria-haspopup="dialog" onClick={() => openMember(member)}>
        <span>
          {trouble ? <Icon name={trouble.severity} /> : <span class="name-tag" data-colour={member.tag_colour} />}
          <span class="member-name clipped">{member.name}</span>
        </span>
        {member.air ? (
          <AirLines board={board} air={member.air} inside={inside} />
        ) : (
          inside && <small>Air not tracked</small>
        )}
        <span class="member-state">
          {trouble ? <strong class="trouble clipped">{trouble.words}</strong> : <Source air={member.air} />}
          {inside && member.entered_at && board.status === "open" && (
            <small>
              {!trouble && "in "}
              <Elapsed since={member.entered_at} />
            </small>
          )}
          {crewInside && !inside && <span class="chip outside">Out</span>}
        </span>
      </button>
    </li>
  );
}

export function StandInTile({ board, standIn }: { board: Board; standIn: StandIn }) {
  return (
    <li class="member">
      <button type="button" aria-haspopup="dialog" onClick={() => openStandIn(standIn)}>
        <span>
          <span class="member-name clipped estimated">{standIn.name}</span>
        </span>
        {standIn.air && <AirLines board={board} air={standIn.air} inside />}
        <small>Stand-in</small>
      </button>
    </li>
  );
}

const SOURCES = { estimated: "est.", reported: "by radio", telemetry: "" };

const Source = ({ air }: { air: Air | null }) => <small>{air && SOURCES[air.source]}</small>;

function AirLines({ board, air, inside }: { board: Board; air: Air; inside: boolean }) {
  const leftS = air.stale || !(inside || air.on_air) ? null : air.seconds_to_empty;
  return (
    <>
      <span>
        <span class="pressure">
          <Pressure air={air} unit={board.pressure_unit} />
        </span>
        {replaying.value && <small class="reading-age">{formatDuration(secondsSince(air.as_of))} old</small>}
        <span
          class={air.source === "estimated" ? "air-left estimated" : "air-left"}
          title={air.caution ?? "Time to empty"}
        >
          {leftS !== null && formatMinutesLeft(leftS)}
          {leftS !== null && air.caution && "?"}
        </span>
      </span>
      <AirBar air={air} inside={inside} />
    </>
  );
}
