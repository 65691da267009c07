/** What became of each command: still waiting, refused and why, or taken and open to undo. */
import { useEffect, useState } from "preact/hooks";
import { session } from "../api/session";
import type { Board } from "../api/types";
import { formatTimeOfDay } from "../format/time";
import { nowMs } from "../live/clock";
import { Field, Form } from "../sheet/controls";
import { give, landed, pending, type Refused, refused, undo } from "./outbox";
import "./CommandFeedback.css";

const UNDO_MS = 8000;
// Most commands land sooner, and a notice for each would only flicker.
const SHOW_PENDING_AFTER_MS = 300;
const PENDING_NAMED = 3;
const OVERRIDABLE = ["defensive", "evacuating", "hold_positions", "too_many_stations"];

export function CommandFeedback({ board }: { board: Board }) {
  const [refusal] = refused.value;
  return (
    <div class="command-feedback">
      {refusal && <Refusal key={refusal.given.id} refusal={refusal} board={board} />}
      <Pending board={board} />
      <Undo board={board} />
    </div>
  );
}

function Pending({ board }: { board: Board }) {
  const waiting = pending.value;
  if (!waiting[0] || nowMs.value - waiting[0].givenAtMs < SHOW_PENDING_AFTER_MS) return null;
  const named = waiting
    .slice(-PENDING_NAMED)
    .map((each) => `${each.label} (${formatTimeOfDay(each.givenAtMs, board.timezone)})`);
  return (
    <p class="feedback" data-severity="warning" role="status">
      <span>
        <strong>{waiting.length} pending, not on the board yet:</strong> {waiting.length > named.length && "… "}
        {named.join(", ")}
      </span>
    </p>
  );
}

function Refusal({ refusal, board }: { refusal: Refused; board: Board }) {
  const { given, error } = refusal;
  const others = refused.value.length - 1;
  const mayOverride = OVERRIDABLE.includes(error.code) && ["command", "admin"].includes(session.value?.role ?? "");
  const dismiss = () => {
    refused.value = refused.value.filter((each) => each !== refusal);
  };
  const override = ({ reason }: Record<string, string | undefined>) => {
    if (!reason) return;
    give(given.incident, { ...given.command, override_reason: reason }, given.label, { undoable: given.undoable });
    dismiss();
  };
  return (
    <div class="feedback" data-severity="urgent" role="alert">
      <span>
        <strong>
          Not recorded{given.incident !== board.id && " on another incident"}: {given.label}.
        </strong>{" "}
        {error.message.replace("by giving an override_reason", "with a reason")}
        {others > 0 && ` (${others} more refused)`}
      </span>
      <button type="button" onClick={dismiss}>
        Dismiss
      </button>
      {mayOverride && (
        <Form action="Override" onSubmit={override}>
          <Field name="reason" label="Reason to override" required />
        </Form>
      )}
    </div>
  );
}

function Undo({ board }: { board: Board }) {
  const last = landed.value;
  const [expired, setExpired] = useState(last);
  useEffect(() => {
    const timer = setTimeout(() => setExpired(last), UNDO_MS);
    return () => clearTimeout(timer);
  }, [last]);
  // While a later command waits, "undo" would be taken to mean that one.
  if (!last?.given.undoable || last === expired || last.given.incident !== board.id || pending.value[0]) return null;
  const takeBack = () => {
    setExpired(last);
    undo(last.given, last.seq);
  };
  return (
    <p class="feedback undo" role="status">
      <span>{last.given.label}</span>
      <button type="button" onClick={takeBack}>
        Undo
      </button>
    </p>
  );
}
