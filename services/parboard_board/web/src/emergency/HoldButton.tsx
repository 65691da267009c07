import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

// The fill in emergency.css takes as long.
const HOLD_MS = 1200;
const HOLD_KEYS = [" ", "Enter"];

interface Props {
  onHold: () => void;
  /** It was let go too soon. */
  onTap?: () => void;
  children: ComponentChildren;
}

/** Acts once it has been held, by finger, mouse, Space or Enter. */
export function HoldButton({ onHold, onTap, children }: Props) {
  const [holding, setHolding] = useState(false);
  const timer = useRef<number | undefined>(undefined);
  const act = useRef(onHold);
  act.current = onHold;

  function cancel() {
    clearTimeout(timer.current);
    timer.current = undefined;
    setHolding(false);
  }
  function press() {
    cancel();
    setHolding(true);
    timer.current = window.setTimeout(() => {
      cancel();
      navigator.vibrate?.(200);
      act.current();
    }, HOLD_MS);
  }
  function release() {
    const early = timer.current !== undefined;
    cancel();
    if (early) onTap?.();
  }
  useEffect(() => () => clearTimeout(timer.current), []);

  return (
    <button
      type="button"
      class="hold-button"
      data-holding={holding}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        // A touch is captured by default, and then sliding off would not cancel.
        event.currentTarget.releasePointerCapture(event.pointerId);
        press();
      }}
      onPointerUp={release}
      onPointerLeave={cancel}
      onPointerCancel={cancel}
      onBlur={cancel}
      onContextMenu={(event) => event.preventDefault()}
      onKeyDown={(event) => {
        if (!HOLD_KEYS.includes(event.key)) return;
        event.preventDefault();
        if (!event.repeat) press();
      }}
      onKeyUp={(event) => HOLD_KEYS.includes(event.key) && release()}
    >
      {children} <small>hold</small>
    </button>
  );
}
