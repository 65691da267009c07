import { useState } from "preact/hooks";

/** Several of a row of choices, each tap adding or removing one. */
export function usePicks(): [string[], (id: string) => void] {
  const [picks, setPicks] = useState<string[]>([]);
  return [picks, (id) => setPicks((now) => (now.includes(id) ? now.filter((each) => each !== id) : [...now, id]))];
}
