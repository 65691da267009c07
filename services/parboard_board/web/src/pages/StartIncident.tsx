import { useState } from "preact/hooks";
import { call } from "../api/client";
import { session } from "../api/session";
import type { District } from "../api/types";
import { newId } from "../commands/outbox";
import { formatTimeOfDay } from "../format/time";
import { serverNowMs } from "../live/clock";
import { incidentPath, navigate } from "../shell/router";
import { useChanges } from "./changes";

/** One tap starts it. A name can wait. */
export function StartIncident({ district }: { district: District }) {
  const { change, busy, notice } = useChanges();
  const [typed, setTyped] = useState("");
  // A second try after a lost answer finds the same incident and does not open another.
  const [key] = useState(newId);
  const start = (drill: boolean) =>
    change(async () => {
      const time = formatTimeOfDay(serverNowMs(), district.timezone).slice(0, 5);
      const name = typed.trim() || `${drill ? "Drill" : "Incident"} at ${time}`;
      // Dispatch opens an incident before anyone arrives, so its clock waits for the first unit.
      const body = { id: `${key}-${drill}`, name, drill, on_scene: session.value?.role !== "dispatch" };
      const { id } = await call("post", "/districts/{district}/incidents", { path: { district: district.id }, body });
      navigate(incidentPath(id));
    });
  return (
    <>
      <form
        class="group"
        onSubmit={(event) => {
          event.preventDefault();
          start(false);
        }}
      >
        <label class="field start-name">
          <span class="label">Name (optional)</span>
          <input value={typed} autocomplete="off" onInput={(event) => setTyped(event.currentTarget.value)} />
        </label>
        <button type="submit" class="primary" disabled={busy}>
          Start an incident
        </button>
        <button type="button" disabled={busy} onClick={() => start(true)}>
          Start a drill
        </button>
      </form>
      {notice}
    </>
  );
}
