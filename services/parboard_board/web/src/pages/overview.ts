import { loadDistricts } from "../api/incidents";
import { usePolled } from "../api/polling";
import { formatTimeOfDay } from "../format/time";
import { noteServerTime, nowMs, serverNowMs } from "../live/clock";
import { describeStale } from "../live/NotLiveBanner";

const REFRESH_MS = 1000;
const SILENCE_MS = 3000;

async function load() {
  const districts = await loadDistricts();
  for (const { now } of districts) noteServerTime(now);
  return { districts, heardAtMs: serverNowMs() };
}

/** Every open incident that this browser may see, and the reasons, if any, why that picture is not live. */
export function useOverview() {
  const { value, problem } = usePolled(load, REFRESH_MS, "districts");
  const first = value?.districts[0];
  const timezone = first?.district.timezone ?? "UTC";
  const reasons = first?.stale.map((each) => describeStale(each, timezone)) ?? [];
  // A request that hangs gives no error for a long time, so the age of the last answer decides.
  if (value && nowMs.value - value.heardAtMs > SILENCE_MS) {
    reasons.unshift({
      text: `Nothing has been heard from Parboard since ${formatTimeOfDay(value.heardAtMs, timezone)}.`,
    });
  }
  if (problem) reasons.push({ text: problem });
  return { districts: value?.districts, reasons };
}
