import { useState } from "preact/hooks";
import { messageOf } from "../api/client";

/** Runs a page's writes. `count` rises after each, to key a reload, and `notice` says why one failed. */
export function useChanges() {
  const [count, setCount] = useState(0);
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string | null>(null);
  async function change(write: () => Promise<unknown>): Promise<void> {
    setBusy(true);
    setProblem(await write().then(() => null, messageOf));
    setBusy(false);
    setCount((last) => last + 1);
  }
  const notice = problem && (
    <p class="problem change-problem" role="alert">
      {problem}
    </p>
  );
  return { change, count, busy, notice };
}
