/** The server's time. A tablet's own clock may be hours wrong, so nothing on screen is compared with it. */
import { computed, signal } from "@preact/signals";

const TICK_MS = 250;
const SAMPLES_KEPT = 10;
const CLOCK_STEP_MS = 2000;
const HEARD_WITHIN_MS = 2000;

let offsetsMs: number[] = [];
let heardAtMs = -Infinity;
let deviceAnchorMs = Date.now() - performance.now();

// A message can only be late, so the largest recent offset is the truest.
export function serverNowMs(): number {
  // Sleep only moves the device's clock forward, so a step back is someone setting it, and is taken out.
  const stepMs = Date.now() - performance.now() - deviceAnchorMs;
  return Date.now() - (stepMs < -CLOCK_STEP_MS ? stepMs : 0) + (offsetsMs.length ? Math.max(...offsetsMs) : 0);
}

export const serverIsHeard = () => performance.now() - heardAtMs < HEARD_WITHIN_MS;

const liveMs = signal(wholeSecond());
/** The instant that a replay shows. While it is set the clock stands there, and nobody may act. */
export const replayedMs = signal<number | null>(null);
export const replaying = computed(() => replayedMs.value !== null);
/** Changes once a second. Read it in the smallest component that needs it. */
export const nowMs = computed(() => replayedMs.value ?? liveMs.value);

export function noteServerTime(now: string): void {
  // The device slept or had its clock set, and the earlier offsets may no longer hold.
  const anchorMs = Date.now() - performance.now();
  if (Math.abs(anchorMs - deviceAnchorMs) > CLOCK_STEP_MS) offsetsMs = [];
  deviceAnchorMs = anchorMs;
  heardAtMs = performance.now();

  offsetsMs = [...offsetsMs, Date.parse(now) - Date.now()].slice(-SAMPLES_KEPT);
  tick();
}

export const secondsSince = (moment: string) => (nowMs.value - Date.parse(moment)) / 1000;
export const secondsUntil = (moment: string) => -secondsSince(moment);

function wholeSecond(): number {
  return Math.floor(serverNowMs() / 1000) * 1000;
}

function tick(): void {
  liveMs.value = wholeSecond();
}

setInterval(tick, TICK_MS);
document.addEventListener("visibilitychange", tick);
