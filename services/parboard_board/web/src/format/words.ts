const SPOKEN: Record<string, string> = {
  pass_manual: "PASS alarm",
  pass_motion: "PASS, no motion",
  par_due: "PAR due",
  par_overdue: "PAR overdue",
  par: "PAR",
  no_rit: "No rescue team",
};

/** One of the API's codes, such as `low_air`, as a person would say it. */
export function formatCode(code: string): string {
  return Object.hasOwn(SPOKEN, code)
    ? (SPOKEN[code] as string)
    : code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ");
}

export const formatCount = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const joined = (facts: unknown[], between = " · ") => facts.filter(Boolean).join(between);
