/** Sounds the worst thing that nobody has acknowledged, and says so when the browser will not let it. */
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import type { Alert } from "../api/types";
import { blocked, openSpeaker, play, type Sound } from "./speaker";
import "./Sounder.css";

const WORST_FIRST: Sound[] = ["emergency", "urgent", "notLive", "warning", "notice"];
const QUIET_MS = 60_000;

export function Sounder({ alerts, notLive }: { alerts: Alert[]; notLive: boolean }) {
  const [quiet, setQuiet] = useState(false);
  const due: Sound[] = alerts.filter((alert) => alert.state === "active").map((alert) => alert.severity);
  if (notLive && !quiet) due.push("notLive");
  const sound = WORST_FIRST.find((each) => due.includes(each));

  // A plain effect waits for a paint, and a hidden tab does not paint.
  useLayoutEffect(() => {
    openSpeaker();
    return sound && play(sound);
  }, [sound]);
  useEffect(() => {
    if (!quiet) return;
    const timer = setTimeout(() => setQuiet(false), notLive ? QUIET_MS : 0);
    return () => clearTimeout(timer);
  }, [quiet, notLive]);

  if (blocked.value) {
    return (
      <button type="button" class="sound-notice" data-severity={sound ? "emergency" : "urgent"} aria-live="assertive">
        <strong>SOUND IS OFF</strong> {sound ? "An alarm cannot be heard." : "Alarms will be silent."} Tap to turn it
        on.
      </button>
    );
  }
  if (sound !== "notLive") return null;
  return (
    <button type="button" class="sound-notice" data-severity="warning" onClick={() => setQuiet(true)}>
      Quiet this tone for a minute
    </button>
  );
}
