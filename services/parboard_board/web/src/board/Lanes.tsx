import { useRef } from "preact/hooks";
import type { Board } from "../api/types";
import { destinationsOf } from "../crew/orders";
import { draggedUnit, dragOver, dragPoint } from "./drag";
import { lanesOf } from "./grouping";
import { Passport } from "./Passport";
import { useSteady } from "./steady";
import "./Lanes.css";

export function Lanes({ board }: { board: Board }) {
  const area = useRef<HTMLElement>(null);
  const lanes = useSteady(area, lanesOf(board));
  return (
    <main class="lanes" ref={area}>
      {lanes.length === 0 && <p class="muted">No unit is on scene.</p>}
      {lanes.map((lane) => (
        <section key={lane.key} class="lane" aria-label={lane.name}>
          {lane.units.map((placed, index) => (
            <div
              key={placed.id}
              class="slot"
              data-destination={lane.destination}
              data-over={dragOver.value === lane.destination}
            >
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
              {/* Only a card's place is held. What it says stays live. */}
              <Passport board={board} unit={board.units.find((unit) => unit.id === placed.id) ?? placed} />
            </div>
          ))}
        </section>
      ))}
    </main>
  );
}

/** An empty lane takes no room, so during a drag every destination is offered here. */
export function DropTargets({ board }: { board: Board }) {
  if (!draggedUnit.value) return null;
  return (
    <div class="drop-targets">
      {destinationsOf(board).map(({ key, name }) => (
        <div key={key} data-destination={key} data-over={dragOver.value === key}>
          {name}
        </div>
      ))}
      <DraggedTag />
    </div>
  );
}

function DraggedTag() {
  const { x, y } = dragPoint.value;
  return (
    <span class="dragged-tag" style={{ left: `${x}px`, top: `${y}px` }}>
      {draggedUnit.value}
    </span>
  );
}
