import { Fragment } from "preact";
import { isRegionalAdmin } from "../admin/AdminTabs";
import { FirstDistrict } from "../admin/Districts";
import { mayAct, session, sessionProblem } from "../api/session";
import type { District, IncidentSummary } from "../api/types";
import { AlertList } from "../board/Alerts";
import { worstOf } from "../board/severity";
import { formatTimeOfDay } from "../format/time";
import { formatCode, formatCount, joined } from "../format/words";
import { NotLiveBanner } from "../live/NotLiveBanner";
import { Page } from "../shell/Page";
import { incidentPath, Link } from "../shell/router";
import { useOverview } from "./overview";
import { StartIncident } from "./StartIncident";
import "./IncidentList.css";

export function IncidentList() {
  const { districts, reasons } = useOverview();
  return (
    <Page title="Open incidents">
      {sessionProblem.value && <p class="problem">{sessionProblem.value}</p>}
      {districts?.length === 0 &&
        (isRegionalAdmin() ? (
          <FirstDistrict />
        ) : (
          <p class="muted">There is no district yet. An administrator creates the first.</p>
        ))}
      {districts?.map(({ district, incidents, alerts }) => (
        <Fragment key={district.id}>
          <h2 class="label">{district.name}</h2>
          {mayAct.value && !session.value?.incident && <StartIncident district={district} />}
          {alerts.length > 0 && <AlertList alerts={alerts} timezone={district.timezone} />}
          {incidents.length === 0 && <p class="muted">No incident is open. A new one will appear here.</p>}
          <ul class="incident-list">
            {incidents.map((incident) => (
              <IncidentRow key={incident.id} incident={incident} district={district} />
            ))}
          </ul>
        </Fragment>
      ))}
      <NotLiveBanner reasons={reasons} />
    </Page>
  );
}

function IncidentRow({ incident, district }: { incident: IncidentSummary; district: District }) {
  const worst = worstOf(incident.alerts);
  const facts = [
    incident.address,
    `opened ${formatTimeOfDay(incident.opened_at, district.timezone)}`,
    formatCount(incident.unit_count, "unit"),
    `${incident.inside_count} inside`,
  ];
  return (
    <li>
      <Link href={incidentPath(incident.id)}>
        <div>
          <h3 class="clipped">{incident.name}</h3>
          <p class="muted">{joined(facts)}</p>
        </div>
        {incident.drill && <span class="chip">Drill</span>}
        {incident.status !== "open" && <span class="chip">Closed</span>}
        {worst && (
          <span class="chip" data-severity={worst.severity}>
            {formatCode(worst.kind)}
            {incident.alerts.length > 1 && ` +${incident.alerts.length - 1}`}
          </span>
        )}
      </Link>
    </li>
  );
}
