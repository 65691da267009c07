import { useState } from "preact/hooks";
import { formatPressure, type PressureUnit } from "../format/pressure";

const KEYS = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "00", "0"];
// A gauge can read a little over its rating. Far more is a slip of the finger, and would hide low air.
const MOST_OF_RATED = 1.2;
const HIGHEST_RATED_PSI = 5500;

type Props = { unit: PressureUnit; ratedPsi?: number; onEnter: (reading: number) => void };

export function Keypad({ unit, ratedPsi = HIGHEST_RATED_PSI, onEnter }: Props) {
  const [digits, setDigits] = useState("");
  const type = (text: string) => setDigits(text.replace(/\D/g, "").slice(0, 4));
  const tooHigh = Number(digits) > Number(formatPressure(ratedPsi * MOST_OF_RATED, unit));
  function submit(event: Event) {
    event.preventDefault();
    onEnter(Number(digits));
  }
  return (
    <form class="keypad" onSubmit={submit}>
      <label class="field">
        <span class={tooHigh ? "label problem" : "label"} aria-live="polite">
          {tooHigh ? `Too high: full is ${formatPressure(ratedPsi, unit)} ${unit}` : `Gauge reading in ${unit}`}
        </span>
        <input
          inputMode="none"
          autocomplete="off"
          value={digits}
          onInput={(event) => type(event.currentTarget.value)}
        />
      </label>
      {KEYS.map((key) => (
        <button key={key} type="button" onClick={() => type(digits + key)}>
          {key}
        </button>
      ))}
      <button type="button" onClick={() => setDigits("")}>
        Clear
      </button>
      <button type="submit" class="primary" disabled={!digits || tooHigh}>
        Record
      </button>
    </form>
  );
}
