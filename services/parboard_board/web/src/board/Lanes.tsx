import type { Board } from "../api/types";
import { lanesOf } from "./grouping";
import { Passport } from "./Passport";
import "./Lanes.css";

export function Lanes({ board }: { board: Board }) {
  const lanes = lanesOf(board);
  return (
    <main class="lanes">
      {lanes.length === 0 && <p class="muted">No unit is on scene.</p>}
      {lanes.map((lane) => (
        <section key={lane.key} class="lane" aria-label={lane.name}>
          {lane.units.map((unit, index) => (
            <div key={unit.id} class="slot">
              {index === 0 ? (
                <h2 class="lane-name label">
                  <strong class="clipped">{lane.name}</strong>
                </h2>
              ) : (
                // Any card may be the one that starts a new row.
                <p class="lane-name label" aria-hidden="true">
                  <span class="clipped">{lane.name}</span>
                </p>
              )}
              <Passport board={board} unit={unit} />
            </div>
          ))}
        </section>
      ))}
    </main>
  );
}
