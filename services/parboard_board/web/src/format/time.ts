const twoDigits = (value: number) => String(value).padStart(2, "0");

/** A stopwatch: 4:07, or 1:04:07. */
export function formatDuration(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds));
  const hours = Math.floor(whole / 3600);
  const minutes = Math.floor(whole / 60) % 60;
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(whole % 60)}`;
}

/** Rounded down, because air must never look longer than it is. */
export function formatMinutesLeft(seconds: number): string {
  if (seconds < 60) return seconds > 0 ? "<1 min" : "0 min";
  return seconds < 6000 ? `${Math.floor(seconds / 60)} min` : "99+ min";
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** 24-hour time in the district's zone. */
export function formatTimeOfDay(moment: string | number, timeZone: string): string {
  const format = formats.get(timeZone) ?? timeOfDayFormat(timeZone);
  formats.set(timeZone, format);
  return format.format(new Date(moment));
}

function timeOfDayFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat("en-GB", { timeStyle: "medium", timeZone });
  } catch {
    // An old tablet may not know a new zone. The long style says that it fell back to UTC.
    return new Intl.DateTimeFormat("en-GB", { timeStyle: "long", timeZone: "UTC" });
  }
}
