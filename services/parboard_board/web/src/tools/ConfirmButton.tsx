import { useState } from "preact/hooks";

/** Asks first. "Keep" takes the first button's place, so a double tap in gloves does no harm. */
export function ConfirmButton({ words, of, onConfirm }: { words: string; of?: string; onConfirm: () => void }) {
  const [asking, setAsking] = useState(false);
  const confirm = () => {
    setAsking(false);
    onConfirm();
  };
  return (
    <span class="confirm">
      <button
        type="button"
        aria-label={!asking && of ? `${words}: ${of}` : undefined}
        onClick={() => setAsking(!asking)}
      >
        <span class={asking ? "spacer" : undefined}>{words}</span>
        {asking && <span>Keep</span>}
      </button>
      {asking && (
        <button type="button" class="primary" onClick={confirm}>
          Yes, {words.toLowerCase()}
        </button>
      )}
    </span>
  );
}
