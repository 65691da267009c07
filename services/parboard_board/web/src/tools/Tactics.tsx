/** Strategy, progress, hazards, notes and the timers that they bear on. */
import { useState } from "preact/hooks";
import type { Command, Schemas } from "../api/types";
import { give } from "../commands/outbox";
import { formatTimeOfDay } from "../format/time";
import { formatCode, joined } from "../format/words";
import { Choices, Field, Form } from "../sheet/controls";
import { Controls, mayChange, Row, RowButton, Rows, type ToolProps } from "./parts";

type Hazard = Schemas["HazardView"]["hazard"];

export const BENCHMARKS = [
  "water_on_fire",
  "primary_search_begun",
  "primary_search_complete",
  "all_clear",
  "knocked_down",
  "under_control",
] as const;
const HAZARDS: Hazard[] = ["flashover", "backdraft", "collapse", "explosion", "vapour_release", "other"];

export function Tactics({ board }: ToolProps) {
  const [hazard, setHazard] = useState<Hazard | null>(null);
  const say = (command: Command, label: string) => give(board.id, command, label, { undoable: true });
  const time = (at?: string) => at && formatTimeOfDay(at, board.timezone);
  const reachedAt = (benchmark: string) => board.benchmarks.find((each) => each.benchmark === benchmark)?.at;
  return (
    <>
      <fieldset class="tool-stack" disabled={!mayChange(board)}>
        <Choices
          label="Strategy (going defensive opens a PAR)"
          options={["offensive", "defensive"] as const}
          words={formatCode}
          picked={(strategy) => strategy === board.strategy}
          onPick={(strategy) => say({ type: "set_strategy", strategy }, formatCode(strategy))}
        />
        <Choices
          label="Benchmarks"
          options={BENCHMARKS}
          words={(benchmark) => joined([formatCode(benchmark), time(reachedAt(benchmark))])}
          picked={(benchmark) => Boolean(reachedAt(benchmark))}
          onPick={(benchmark) => say({ type: "mark_benchmark", benchmark }, formatCode(benchmark))}
        />
      </fieldset>
      <Controls board={board}>
        <Choices
          label="Sudden hazard (opens a PAR)"
          options={HAZARDS}
          words={formatCode}
          picked={(each) => each === hazard}
          onPick={(each) => setHazard(each === hazard ? null : each)}
        />
        {hazard && (
          <Form
            action="Report the hazard"
            onSubmit={({ location }) => {
              say({ type: "report_hazard", hazard, location }, formatCode(hazard));
              setHazard(null);
            }}
          >
            <Field name="location" label="Where, if known" />
          </Form>
        )}
        <Form action="Log the note" onSubmit={({ text = "" }) => say({ type: "log_note", text }, "Note")}>
          <Field name="text" label="Note for the timeline" required />
        </Form>
      </Controls>
      <Rows label="Hazards reported" empty="None.">
        {board.hazards.map(({ hazard, at }) => (
          <Row key={hazard + at} name={formatCode(hazard)} facts={[time(at)]} />
        ))}
      </Rows>
    </>
  );
}

export const TIMER_NAMES = { par: "Timed PARs", duration_check: "Duration checks" };

export function Timers({ board }: ToolProps) {
  return (
    <>
      <Rows label="Timers" empty="No timer is set.">
        {board.timers.map(({ timer, running, due_at }) => {
          const verb = running ? "Stop" : "Restart";
          const name = TIMER_NAMES[timer];
          return (
            <Row
              key={timer}
              name={name}
              facts={[due_at ? `next at ${formatTimeOfDay(due_at, board.timezone)}` : "none due"]}
            >
              {!running && (
                <span class="chip" data-severity="warning">
                  Stopped
                </span>
              )}
              <Controls board={board}>
                <RowButton
                  words={verb}
                  of={name}
                  onClick={() =>
                    give(board.id, { type: "set_timer", timer, running: !running }, `${verb} ${name}`, {
                      undoable: true,
                    })
                  }
                />
              </Controls>
            </Row>
          );
        })}
      </Rows>
      <p>{board.extended ? "Accountability is extended" : "You can extend accountability"} past “under control”.</p>
      <Controls board={board}>
        <Form
          action="Extend accountability"
          onSubmit={({ reason }) => give(board.id, { type: "extend_accountability", reason }, "Extend accountability")}
        >
          <Field name="reason" label="Why" />
        </Form>
      </Controls>
    </>
  );
}
