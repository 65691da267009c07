/** Hears a name tag's code from a scanner that types, wherever the focus is, and keeps its keys from the page. */

// As in reports/tags.py.
const PREFIX = "907227";
const CODE_DIGITS = 24;
// Nobody types the prefix this fast. Once it is heard, a slow wireless link gets longer.
const PREFIX_GAP_MS = 120;
const SCAN_GAP_MS = 600;
const MODIFIERS = ["Shift", "CapsLock", "NumLock"];
const TERMINATORS = ["Enter", "Tab"];

/** A scanner set up for another layout types `&é"` for 123, but on the same keys. */
function digitOf({ key, code }: KeyboardEvent): string | undefined {
  return /^\d$/.test(key) ? key : /^(?:Digit|Numpad)(\d)$/.exec(code)?.[1];
}

/** Returns a function that puts back what the field holds now. */
function remember(field: EventTarget | null): () => void {
  if (!(field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement)) return () => {};
  const { value, selectionStart, selectionEnd } = field;
  return () => {
    field.value = value;
    if (selectionStart !== null) field.setSelectionRange(selectionStart, selectionEnd);
    field.dispatchEvent(new Event("input", { bubbles: true }));
  };
}

/** `onScan` gets null for a scan that was cut short. Returns a function that stops listening. */
export function listenForScans(onScan: (code: string | null) => void): () => void {
  let digits = "";
  let lastKeyMs = -Infinity;
  let lastScanKeyMs = -Infinity;
  let restoreField = () => {};
  let cutShort: number | undefined;

  function finish(code: string | null): void {
    clearTimeout(cutShort);
    digits = "";
    onScan(code);
  }

  function onKey(event: KeyboardEvent): void {
    if (MODIFIERS.includes(event.key)) return;
    const swallow = () => {
      event.preventDefault();
      event.stopImmediatePropagation();
    };
    const digit = digitOf(event);
    const scanning = digits.startsWith(PREFIX);
    if (digit === undefined) {
      // The scanner's Enter would press whichever button has the focus.
      if (TERMINATORS.includes(event.key) && event.timeStamp - lastScanKeyMs < SCAN_GAP_MS) swallow();
      if (scanning) finish(null);
      digits = "";
      return;
    }
    if (!scanning && (event.timeStamp - lastKeyMs > PREFIX_GAP_MS || !PREFIX.startsWith(digits + digit))) digits = "";
    if (!digits) restoreField = remember(event.target);
    digits += digit;
    lastKeyMs = event.timeStamp;
    if (!digits.startsWith(PREFIX)) return;

    swallow();
    lastScanKeyMs = event.timeStamp;
    if (!scanning) restoreField();
    clearTimeout(cutShort);
    if (digits.length === CODE_DIGITS) finish(digits);
    else cutShort = setTimeout(() => finish(null), SCAN_GAP_MS);
  }

  addEventListener("keydown", onKey, true);
  return () => {
    clearTimeout(cutShort);
    removeEventListener("keydown", onKey, true);
  };
}
