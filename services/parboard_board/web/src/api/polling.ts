import { useEffect, useState } from "preact/hooks";
import { messageOf } from "./client";

/** The last answer, and why it could not be refreshed, if it could not. Starts again when `key` changes. */
export function usePolled<T>(load: () => Promise<T>, everyMs: number, key: string): { value?: T; problem?: string } {
  const [state, setState] = useState<{ value?: T; problem?: string }>({});
  useEffect(() => {
    let stopped = false;
    let timer: number | undefined;
    async function refresh() {
      const outcome = await load().then(
        (value) => ({ value, problem: undefined }),
        (error) => ({ problem: messageOf(error) }),
      );
      if (stopped) return;
      setState((last) => ({ ...last, ...outcome }));
      timer = setTimeout(refresh, everyMs);
    }
    refresh();
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }, [key, everyMs]);
  return state;
}
