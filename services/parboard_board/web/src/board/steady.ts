/** Nothing moves under a finger, or in the moment after it lifts, when a glove may land a second time. */
import { signal } from "@preact/signals";
import type { RefObject } from "preact";
import { useRef } from "preact/hooks";

export const SETTLE_MS = 600;
// A wet screen can report a finger that never lifts.
const LONGEST_HOLD_MS = 8000;

const touched = signal<EventTarget[] | null>(null);
let settling: number | undefined;
let limit: number | undefined;

function release(): void {
  clearTimeout(limit);
  touched.value = null;
}

function press(event: PointerEvent): void {
  clearTimeout(settling);
  if (!touched.value) limit = setTimeout(release, LONGEST_HOLD_MS);
  touched.value = event.composedPath();
}

function lift(): void {
  clearTimeout(settling);
  settling = setTimeout(release, SETTLE_MS);
}

addEventListener("pointerdown", press, true);
addEventListener("pointerup", lift, true);
addEventListener("pointercancel", lift, true);

/** `value`, or while `area` is being touched, what it was when the touch began. */
export function useSteady<T>(area: RefObject<Element | null>, value: T): T {
  const kept = useRef(value);
  const path = touched.value;
  if (!(area.current && path?.includes(area.current))) kept.current = value;
  return kept.current;
}
