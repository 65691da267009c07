import { formatCount } from "../format/words";
import type { ToolProps } from "./parts";
import { StationChips } from "./Stations";
import { openTool } from "./ToolButtons";

/** Base stations, and the packs that they hear which nobody is known to wear. */
export function EquipmentSummary({ board }: ToolProps) {
  if (board.stations.length + board.holding_bin.length === 0) return null;
  const troubled = board.stations.filter((each) => !each.linked || each.stale || each.check_missed);
  const packs = board.stations.reduce((sum, each) => sum + each.pack_count, 0);
  return (
    <section class="equipment-summary" aria-label="Stations and spare packs">
      <button type="button" onClick={() => openTool("Base stations")}>
        {troubled.length === 0 && (
          <span class="station-link">
            {formatCount(board.stations.length, "station")} linked · {formatCount(packs, "pack")}
          </span>
        )}
        {troubled.map((station) => (
          <span key={station.id}>
            {station.id} <StationChips {...station} />
          </span>
        ))}
      </button>
      {board.holding_bin.length > 0 && (
        <button type="button" onClick={() => openTool("Holding bin")}>
          Holding bin: {board.holding_bin.length}
        </button>
      )}
    </section>
  );
}
