import type { ComponentChildren } from "preact";
import type { Air, Board, Severity } from "../api/types";
import { EmergencyButtons } from "../emergency";
import { formatDuration } from "../format/time";
import { formatCode } from "../format/words";
import { secondsUntil } from "../live/clock";
import { Elapsed } from "../live/Elapsed";
import { Icon } from "../shell/Icon";
import { Link } from "../shell/router";
import { useTitle } from "../shell/title";
import { isLow } from "./AirBar";
import { Pressure } from "./Pressure";
import "./TopBar.css";

type Props = { board: Board };

export function TopBar({ board }: Props) {
  useTitle(board.name);
  return (
    <header class="top-bar">
      <Link href="/" class="icon-button" aria-label="Open incidents">
        <Icon name="back" />
      </Link>
      <div class="incident-name">
        <h1 class="clipped">{board.name}</h1>
        <p>
          {board.drill && (
            <span class="chip" data-severity="notice">
              Drill
            </span>
          )}
          {board.status === "closed" && <span class="chip">Closed</span>}
          <span class="muted clipped">{board.address}</span>
        </p>
      </div>
      <dl class="readouts">
        <IncidentClock board={board} />
        <ParCountdown board={board} />
        <Readout label="Inside">
          {board.inside_count} <small>of {board.members.length}</small>
        </Readout>
        <LowestAir board={board} />
        <RescueTeam board={board} />
        <Strategy board={board} />
      </dl>
      <div class="top-actions">
        <EmergencyButtons board={board} />
      </div>
    </header>
  );
}

function Readout({ label, severity, children }: { label: string; severity?: Severity; children: ComponentChildren }) {
  return (
    <div class="readout" data-severity={severity}>
      <dt class="label">{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

function IncidentClock({ board: { started_at, closed_at } }: Props) {
  if (!started_at) return <Readout label="Elapsed">–</Readout>;
  const lastedS = closed_at ? (Date.parse(closed_at) - Date.parse(started_at)) / 1000 : null;
  return (
    <Readout label="Elapsed">{lastedS === null ? <Elapsed since={started_at} /> : formatDuration(lastedS)}</Readout>
  );
}

function ParCountdown({ board: { par, status, timers } }: Props) {
  if (status === "open" && par.open) {
    const accounted = par.open.units.filter((call) => call.status === "par").length;
    return (
      <Readout label={par.open.overdue ? "PAR overdue" : "PAR open"} severity={par.open.overdue ? "urgent" : "warning"}>
        {accounted} <small>of {par.open.units.length} units</small>
      </Readout>
    );
  }
  if (status === "closed" || !par.due_at) {
    const stopped = status === "open" && timers.some((each) => each.timer === "par" && !each.running);
    return <Readout label="Next PAR">{stopped ? "Stopped" : "–"}</Readout>;
  }
  const leftS = secondsUntil(par.due_at);
  return (
    <Readout label="Next PAR" severity={leftS <= 0 ? "warning" : undefined}>
      {leftS <= 0 ? "Due" : formatDuration(leftS)}
    </Readout>
  );
}

/** By share of a full cylinder, since pressures in cylinders of different ratings do not compare. */
function LowestAir({ board }: Props) {
  const share = (air: Air) => (air.pressure_psi ?? Infinity) / air.rated_psi;
  const [lowest] = [...board.members.filter((member) => member.in_hazard_zone), ...board.stand_ins]
    .flatMap(({ unit, air }) => (air && air.pressure_psi !== null ? [{ unit, air }] : []))
    .sort((a, b) => share(a.air) - share(b.air));
  if (!lowest) return <Readout label="Lowest air">–</Readout>;
  const low = isLow(lowest.air);
  return (
    <Readout label={`Lowest air ${lowest.unit}`} severity={low ? "urgent" : undefined}>
      {low && <Icon name="urgent" />}
      <Pressure air={lowest.air} unit={board.pressure_unit} />
    </Readout>
  );
}

function RescueTeam({ board }: Props) {
  const teams = board.units.filter((unit) => unit.rescue);
  const names = teams.map((unit) => (unit.rescue === "deployed" ? `${unit.id} in` : unit.id));
  return (
    <Readout
      label={board.policy.rescue_team_name ?? "Rescue team"}
      severity={board.alerts.find((alert) => alert.kind === "no_rit")?.severity}
    >
      <span class="word">{names.join(", ") || "None"}</span>
    </Readout>
  );
}

function Strategy({ board }: Props) {
  const evacuating = board.evacuations.some((evacuation) => evacuation.everyone);
  return (
    <Readout label={evacuating ? board.strategy : "Strategy"} severity={evacuating ? "emergency" : undefined}>
      <span class="word">{evacuating ? "EVACUATE" : formatCode(board.strategy)}</span>
    </Readout>
  );
}
