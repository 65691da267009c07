import { useEffect, useMemo } from "preact/hooks";
import type { Schemas } from "../api/types";
import { Alerts } from "../board/Alerts";
import { Lanes } from "../board/Lanes";
import { TopBar } from "../board/TopBar";
import { EmergencyPanels } from "../emergency";
import { closeSheet } from "../sheet/Sheet";
import { Page } from "../shell/Page";
import { incidentPath, Link } from "../shell/router";
import { useTitle } from "../shell/title";
import { Seeker } from "./seeker";
import "./ReplayPage.css";

const STEPS_S = [-60, -1, 1, 60];

export function ReplayPage({ incidentId }: { incidentId: string }) {
  const seeker = useMemo(() => new Seeker(incidentId), [incidentId]);
  useEffect(() => seeker.start(), [seeker]);
  // No sheet is drawn here, and one asked for by keyboard must not open later on a live board.
  useEffect(() => closeSheet, []);
  const replay = seeker.replay.value;
  if (replay) return <Replayed replay={replay} seeker={seeker} />;
  return (
    <Page title="Replay">
      <Problem seeker={seeker} />
    </Page>
  );
}

type Props = { replay: Schemas["Replay"]; seeker: Seeker };

function Replayed({ replay, seeker }: Props) {
  const { board } = replay;
  useTitle(`REPLAY of ${board.name}`);
  return (
    <div class="replay">
      <div class="board">
        <TopBar board={board} />
        <aside class="side">
          <div class="side-panels">
            <EmergencyPanels board={board} />
          </div>
          <Alerts board={board} />
        </aside>
        <Lanes board={board} />
      </div>
      <Controls replay={replay} seeker={seeker} />
    </div>
  );
}

function Controls({ replay: { board, starts_at, ends_at, local_time }, seeker }: Props) {
  const firstS = Date.parse(starts_at) / 1000;
  const lastS = Date.parse(ends_at) / 1000;
  const wantedS = seeker.wantedS.value ?? firstS;
  return (
    <section class="replay-controls" aria-label="Replay">
      <p>
        <strong>REPLAY · NOT LIVE</strong>
        <time dateTime={board.now}>{local_time}</time>
      </p>
      <input
        type="range"
        aria-label="Time"
        aria-valuetext={local_time}
        min={0}
        max={lastS - firstS}
        value={wantedS - firstS}
        onInput={(event) => seeker.seek(firstS + event.currentTarget.valueAsNumber)}
      />
      <div>
        {STEPS_S.map((stepS) => (
          <button
            key={stepS}
            type="button"
            onClick={() => seeker.seek(Math.min(lastS, Math.max(firstS, wantedS + stepS)))}
          >
            {`${stepS > 0 ? "+" : "−"}${Math.abs(stepS)} s`}
          </button>
        ))}
        <Link href={incidentPath(board.id)}>Leave replay</Link>
      </div>
      <Problem seeker={seeker} />
    </section>
  );
}

function Problem({ seeker }: { seeker: Seeker }) {
  if (!seeker.problem.value) return null;
  return (
    <p role="alert">
      That second could not be shown. {seeker.problem.value}{" "}
      <button type="button" onClick={() => seeker.seek(seeker.wantedS.value)}>
        Try again
      </button>
    </p>
  );
}
