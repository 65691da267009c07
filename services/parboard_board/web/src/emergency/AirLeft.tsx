import type { Board, Member } from "../api/types";
import { formatPressure } from "../format/pressure";
import { formatMinutesLeft } from "../format/time";
import { secondsSince } from "../live/clock";

// A figure that the feed has stopped refreshing is older than this.
const FRESH_S = 5;

/** Time to empty keeps falling between updates, so it never promises air that has been breathed. */
export function AirLeft({ board, member: { air } }: { board: Board; member: Member }) {
  if (!air || air.pressure_psi === null) return <span>air unknown</span>;
  const ageS = Math.max(0, secondsSince(air.as_of));
  const mark = `${air.stale || ageS > FRESH_S ? "was " : ""}${air.source === "estimated" ? "≈" : ""}`;
  const left = air.seconds_to_empty === null ? "" : ` · ${formatMinutesLeft(air.seconds_to_empty - ageS)} left`;
  return <span>{`${mark}${formatPressure(air.pressure_psi, board.pressure_unit)} ${board.pressure_unit}${left}`}</span>;
}
