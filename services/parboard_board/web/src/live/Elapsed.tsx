import { formatDuration } from "../format/time";
import { secondsSince } from "./clock";

/** A running stopwatch. It is a component so that each second redraws it and nothing else. */
export function Elapsed({ since }: { since: string }) {
  return <>{formatDuration(secondsSince(since))}</>;
}
