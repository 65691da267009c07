/** A dispatcher's view: every open incident, its next PAR and its alerts, with sound. */
import type { District, IncidentSummary } from "../api/types";
import { AlertList } from "../board/Alerts";
import { byUrgency, worstOf } from "../board/severity";
import { formatDuration } from "../format/time";
import { formatCode, formatCount, joined } from "../format/words";
import { secondsUntil } from "../live/clock";
import { isNotLive, NotLiveBanner } from "../live/NotLiveBanner";
import { Page } from "../shell/Page";
import { incidentPath, Link } from "../shell/router";
import { Sounder } from "../sound/Sounder";
import { useOverview } from "./overview";
import "./Dispatch.css";

export function Dispatch() {
  const { districts, reasons } = useOverview();
  const open = districts?.flatMap(({ district, incidents }) => incidents.map((incident) => ({ district, incident })));
  const alerts =
    districts?.flatMap((each) => [...each.alerts, ...each.incidents.flatMap(({ alerts }) => alerts)]) ?? [];
  const waiting = byUrgency(alerts.filter(({ state }) => state === "active"));
  const cardOf = (incident?: string | null) => document.getElementById(`card-${incident}`);
  return (
    <Page title="Dispatch" wide>
      <Sounder alerts={alerts} notLive={isNotLive(reasons)} />
      {/* Cards keep their places, so this is what brings trouble further down into view. */}
      <div class="dispatch-waiting">
        {waiting[0] ? (
          <button
            type="button"
            data-severity={waiting[0].severity}
            onClick={() => cardOf(waiting[0]?.incident ?? waiting[0]?.district)?.scrollIntoView({ block: "center" })}
          >
            {formatCount(waiting.length, "alert")} to acknowledge. Worst:{" "}
            {joined(
              [
                formatCode(waiting[0].kind),
                open?.find(({ incident }) => incident.id === waiting[0]?.incident)?.incident.name,
              ],
              ", ",
            )}
          </button>
        ) : (
          districts && <p class="muted">{isNotLive(reasons) ? "Alerts are not known." : "No alert is waiting."}</p>
        )}
      </div>
      {open?.length === 0 && <p class="muted">No incident is open.</p>}
      <div class="dispatch-cards">
        {open
          ?.sort((a, b) => Date.parse(a.incident.opened_at) - Date.parse(b.incident.opened_at))
          .map((each) => (
            <Card key={each.incident.id} {...each} />
          ))}
        {districts?.map(
          ({ district, alerts }) =>
            alerts.length > 0 && (
              <section key={district.id} id={`card-${district.id}`} class="dispatch-card" aria-label={district.name}>
                <h2>{district.name}: not on any incident</h2>
                <AlertList alerts={alerts} timezone={district.timezone} />
              </section>
            ),
        )}
      </div>
      <NotLiveBanner reasons={reasons} />
    </Page>
  );
}

function Card({ district, incident }: { district: District; incident: IncidentSummary }) {
  const { id, name, address, unit_count, inside_count, alerts } = incident;
  return (
    <section id={`card-${id}`} class="dispatch-card" aria-label={name} data-severity={worstOf(alerts)?.severity}>
      <Link href={incidentPath(id)}>
        <div>
          <h2>
            {name} {incident.drill && <span class="chip">Drill</span>}
          </h2>
          <p class="muted">
            {joined([
              incident.district === district.id ? district.name : `Mutual aid to ${incident.district_name}`,
              address,
              formatCount(unit_count, "unit"),
              `${inside_count} inside`,
            ])}
          </p>
        </div>
        <strong class="dispatch-par">{parWords(incident)}</strong>
      </Link>
      <AlertList alerts={alerts} timezone={district.timezone} />
    </section>
  );
}

function parWords({ status, par_open, par_due_at }: IncidentSummary): string {
  if (status !== "open") return "Closed";
  if (par_open) return "PAR under way";
  if (!par_due_at) return "No PAR timer";
  const seconds = secondsUntil(par_due_at);
  return seconds > 0 ? `PAR in ${formatDuration(seconds)}` : "PAR due";
}
