import type { Board } from "../api/types";
import { formatCount } from "../format/words";
import { Pressure } from "./Pressure";

/** Base stations, and the packs that they hear which nobody is known to wear. */
export function Equipment({ board }: { board: Board }) {
  if (board.stations.length + board.holding_bin.length === 0) return null;
  return (
    <section aria-label="Stations and spare packs">
      <h2 class="label">Stations and spare packs</h2>
      <ul class="facts">
        {board.stations.map(({ station, linked, packs, stale }) => (
          <li key={`station ${station}`}>
            <span class="clipped">{station}</span>
            {linked && !stale ? (
              <span class="muted station-link">Linked · {formatCount(packs, "pack")}</span>
            ) : (
              <span class="chip" data-severity="urgent">
                {stale ? "Unknown" : "No link"}
              </span>
            )}
          </li>
        ))}
        {board.holding_bin.map((air) => (
          <li key={`pack ${air.pack}`}>
            <span class="clipped">{air.pack}</span>
            <Pressure air={air} unit={board.pressure_unit} />
          </li>
        ))}
      </ul>
    </section>
  );
}
