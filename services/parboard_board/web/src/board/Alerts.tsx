import { useEffect, useRef, useState } from "preact/hooks";
import { call, messageOf } from "../api/client";
import { mayAct } from "../api/session";
import type { Alert, Board } from "../api/types";
import { formatTimeOfDay } from "../format/time";
import { formatCode } from "../format/words";
import { replaying } from "../live/clock";
import { Icon } from "../shell/Icon";
import { newFirst } from "./severity";
import { useSteady } from "./steady";
import "./Alerts.css";

export function Alerts({ board }: { board: Board }) {
  const waiting = board.alerts.filter((alert) => alert.state === "active").length;
  return (
    <section class="alerts" aria-label="Alerts">
      <h2 class="label">
        Alerts <span>{board.alerts.length > 0 && `${waiting} new of ${board.alerts.length}`}</span>
      </h2>
      {board.alerts.length === 0 && <p class="all-quiet">No alerts</p>}
      <AlertList alerts={board.alerts} timezone={board.timezone} />
    </section>
  );
}

export function AlertList({ alerts, timezone }: { alerts: Alert[]; timezone: string }) {
  const area = useRef<HTMLUListElement>(null);
  // Or a double tap would also acknowledge the alert that slid under the finger. A new one never waits.
  const held = useSteady(area, newFirst(alerts));
  const listed = [
    ...held.map((was) => alerts.find((alert) => alert.id === was.id) ?? was),
    ...alerts.filter((alert) => !held.some((was) => was.id === alert.id)),
  ];
  const newestId = held.find((alert) => alert.state === "active")?.id;
  const waiting = held.filter((alert) => alert.state === "active").length;
  useEffect(() => {
    if (newestId) area.current?.scrollTo(0, 0);
  }, [newestId, waiting]);
  return (
    <ul class="alert-list" ref={area} aria-live={replaying.value ? "off" : "assertive"} aria-relevant="additions">
      {listed.map((alert) => (
        <AlertCard key={alert.id} alert={alert} timezone={timezone} />
      ))}
    </ul>
  );
}

function AlertCard({ alert, timezone }: { alert: Alert; timezone: string }) {
  const [sending, setSending] = useState(false);
  const [problem, setProblem] = useState<string | null>(null);

  async function acknowledge() {
    setSending(true);
    setProblem(null);
    try {
      await call("post", "/alerts/{alert}/acknowledge", { path: { alert: alert.id } });
    } catch (error) {
      setProblem(`Not acknowledged. ${messageOf(error)}`);
    }
    setSending(false);
  }

  const active = alert.state === "active";
  const notes = [
    alert.estimated && "Estimated",
    alert.late && "Arrived late",
    alert.ended_at && `Ended ${formatTimeOfDay(alert.ended_at, timezone)}`,
    !active && `Acknowledged by ${alert.acknowledged_by}`,
  ].filter(Boolean);
  return (
    <li class="alert" data-kind={alert.kind} data-severity={alert.severity} data-state={alert.state}>
      <header>
        <Icon name={alert.severity} />
        <h3>{formatCode(alert.kind)}</h3>
        <time dateTime={alert.raised_at}>{formatTimeOfDay(alert.raised_at, timezone)}</time>
      </header>
      <div class="alert-body">
        <p>{alert.text}</p>
        {notes.length > 0 && <p class="muted">{notes.join(" · ")}</p>}
        {active && problem && <p class="problem">{problem}</p>}
      </div>
      {active && mayAct.value && (
        <button type="button" aria-label={`Ack (acknowledge): ${alert.text}`} disabled={sending} onClick={acknowledge}>
          Ack
        </button>
      )}
    </li>
  );
}
