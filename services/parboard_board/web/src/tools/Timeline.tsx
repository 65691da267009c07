/** The record in plain words, and the two ways to put it right. */
import { useMemo, useRef, useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { Command } from "../api/types";
import { give } from "../commands/outbox";
import { formatTimeOfDay } from "../format/time";
import { formatCode, joined } from "../format/words";
import { serverNowMs } from "../live/clock";
import { Choices, Field, Form, Group } from "../sheet/controls";
import { describer, type Logged } from "./eventWords";
import { mayChange, RowButton, type ToolProps } from "./parts";
import { restate } from "./restate";
import { BENCHMARKS } from "./Tactics";

const REFRESH_MS = 1000;
const PAGE_ENTRIES = 100;
const BACKDATED_MS = 5000;
const STEPS_S = [-600, -60, -10, 10, 60, 600];
const FINAL = ["incident_opened", "mayday_declared", "members_missing", "deadline_passed"];

type Entry = { head: Logged; seq: number; events: Logged[] };

function useEvents(incident: string) {
  const known = useRef<Logged[]>([]);
  async function load() {
    for (let more = true; more; ) {
      const query = { after: known.current.at(-1)?.seq ?? 0 };
      const page = await call("get", "/incidents/{incident}/events", { path: { incident }, query });
      if (page.events.length) known.current = [...known.current, ...(page.events as Logged[])];
      more = page.more;
    }
    return known.current;
  }
  return usePolled(load, REFRESH_MS, incident);
}

/** One entry for each command, the latest in time first. */
function entriesOf(events: Logged[]): Entry[] {
  const entries: Entry[] = [];
  for (const event of events) {
    const last = entries.at(-1);
    if (last?.head.command_id === event.command_id && last.head.recorded_at === event.recorded_at) {
      last.events.push(event);
      last.seq = event.seq;
    } else entries.push({ head: event, seq: event.seq, events: [event] });
  }
  return entries.sort((a, b) => Date.parse(b.head.at) - Date.parse(a.head.at) || b.seq - a.seq);
}

export function Timeline({ board }: ToolProps) {
  const { value: events, problem } = useEvents(board.id);
  const [shown, setShown] = useState(PAGE_ENTRIES);
  const [correcting, setCorrecting] = useState<Entry | null>(null);
  const { entries, describe, struck } = useMemo(
    () => ({
      entries: entriesOf(events ?? []),
      describe: describer(board, events ?? []),
      struck: new Set(events?.flatMap((event) => (event.type === "entry_struck" ? event.struck_seq : []))),
    }),
    [events, board.pressure_unit],
  );
  const time = (at: string) => formatTimeOfDay(at, board.timezone);
  const words = (entry: Entry) => entry.events.map((event) => describe(event).replace(/\.$/, "")).join(". ");
  const correctable = ({ seq, events }: Entry) =>
    !struck.has(seq) &&
    !events.some(({ type }) => FINAL.includes(type)) &&
    events.some(({ type }) => type !== "entry_struck");

  if (correcting)
    return <Correction board={board} entry={correcting} words={words(correcting)} onDone={() => setCorrecting(null)} />;
  return (
    <>
      {problem && <p class="problem">The timeline may be behind. {problem}</p>}
      <ul class="timeline" aria-label="Entries">
        {entries.slice(0, shown).map((entry) => {
          const { at, recorded_at, by, override_reason } = entry.head;
          const late = Date.parse(recorded_at) - Date.parse(at) > BACKDATED_MS;
          return (
            <li key={entry.seq} class="tool-row">
              <time dateTime={at}>{time(at)}</time>
              <div>
                {struck.has(entry.seq) ? <s>{words(entry)}</s> : words(entry)}
                <p class="muted">
                  {joined([
                    `Entry ${entry.seq}`,
                    by.name,
                    late && `recorded ${time(recorded_at)}`,
                    override_reason && `override: ${override_reason}`,
                  ])}
                </p>
              </div>
              {struck.has(entry.seq) && <span class="chip">Struck</span>}
              {mayChange(board) && correctable(entry) && (
                <RowButton words="Correct" of={words(entry)} onClick={() => setCorrecting(entry)} />
              )}
            </li>
          );
        })}
      </ul>
      {entries.length > shown && (
        <RowButton words="Show earlier entries" onClick={() => setShown(shown + PAGE_ENTRIES)} />
      )}
    </>
  );
}

function Correction({ board, entry, words, onDone }: ToolProps & { entry: Entry; words: string; onDone: () => void }) {
  const originalMs = Date.parse(entry.head.at);
  const [atMs, setAtMs] = useState(originalMs);
  const again = restate(entry.events, board.district);
  const moved = again && atMs !== originalMs;
  function correct({ reason }: Record<string, string | undefined>) {
    const { override_reason } = entry.head;
    const replacement = moved ? { ...again, override_reason, at: new Date(atMs).toISOString() } : undefined;
    give(
      board.id,
      { type: "correct", seq: entry.seq, reason, replacement },
      `${moved ? "Retime" : "Strike"} entry ${entry.seq}`,
    );
    onDone();
  }
  return (
    <>
      <div class="tool-row">
        <h3>{words}</h3>
        <RowButton words="Cancel" onClick={onDone} />
      </div>
      <p class="muted">The original stays on the record, marked as struck.</p>
      {again && <TimeSteps board={board} atMs={atMs} onChange={setAtMs} />}
      <Form action={moved ? `Move it to ${formatTimeOfDay(atMs, board.timezone)}` : "Strike it"} onSubmit={correct}>
        <Field name="reason" label="Why" />
      </Form>
    </>
  );
}

function TimeSteps({ board, atMs, onChange }: ToolProps & { atMs: number; onChange: (atMs: number) => void }) {
  const step = (seconds: number) => {
    const size = Math.abs(seconds);
    const words = `${seconds < 0 ? "−" : "+"}${size < 60 ? `${size} s` : `${size / 60} min`}`;
    return (
      <RowButton key={seconds} words={words} onClick={() => onChange(Math.min(atMs + seconds * 1000, serverNowMs()))} />
    );
  };
  return (
    <Group label="When it happened">
      {STEPS_S.filter((seconds) => seconds < 0).map(step)}
      <output class="chosen-time">{formatTimeOfDay(atMs, board.timezone)}</output>
      {STEPS_S.filter((seconds) => seconds > 0).map(step)}
    </Group>
  );
}

const UNIT_ENTRIES = {
  enter: "Went in",
  exit: "Came out",
  confirm_arrival: "Reached its assignment",
  stage: "Went to staging",
  send_to_rehab: "Went to rehab",
};

/** For what was heard on the radio and not written down at the time. */
export function Backdate({ board }: ToolProps) {
  const [atMs, setAtMs] = useState(serverNowMs);
  const [unit, setUnit] = useState<string | null>(null);
  if (!mayChange(board)) return <p class="muted">Only those who work an open incident can add to its record.</p>;
  const record = (command: Command, label: string) => {
    const at = new Date(atMs).toISOString();
    give(board.id, { ...command, at }, `${label} at ${formatTimeOfDay(at, board.timezone)}`, { undoable: true });
    setUnit(null);
  };
  return (
    <>
      <TimeSteps board={board} atMs={atMs} onChange={setAtMs} />
      <Choices label="A unit" options={board.units.map(({ id }) => id)} picked={(id) => id === unit} onPick={setUnit} />
      {unit && (
        <Choices
          label={`What ${unit} did then`}
          options={Object.keys(UNIT_ENTRIES) as (keyof typeof UNIT_ENTRIES)[]}
          words={(type) => UNIT_ENTRIES[type]}
          onPick={(type) => record({ type, unit }, `${unit} ${UNIT_ENTRIES[type].toLowerCase()}`)}
        />
      )}
      <Choices
        label="A benchmark"
        options={BENCHMARKS}
        words={formatCode}
        onPick={(benchmark) => record({ type: "mark_benchmark", benchmark }, formatCode(benchmark))}
      />
      <Form action="Check it in" onSubmit={({ unit }) => record({ type: "check_in", unit }, `Check in ${unit}`)}>
        <Field name="unit" label="A unit that arrived then" required />
      </Form>
      <Form action="Log the note" onSubmit={({ text = "" }) => record({ type: "log_note", text }, "Note")}>
        <Field name="text" label="A note" required />
      </Form>
    </>
  );
}
