/** Any answer that is more than "we have PAR": a count, names, how many are outside, and where. */
import { useState } from "preact/hooks";
import type { Board } from "../api/types";
import { give } from "../commands/outbox";
import { divisionName } from "../crew/orders";
import { Choices, Field, Form } from "../sheet/controls";
import { unitOf } from "./lost";
import { usePicks } from "./picking";

/** A null division is command answering for the units in none. */
export type Respondent = { unit: string } | { division: string | null };

interface Props {
  board: Board;
  from: Respondent;
  countsOutside: boolean;
  onDone: () => void;
}

export function ParCount({ board, from, countsOutside, onDone }: Props) {
  const called = (unit: string) => board.par.open?.units.some((call) => call.unit === unit);
  const crew = board.members.filter((member) => {
    if ("unit" in from) return member.unit === from.unit && !member.whole_crew;
    const unit = unitOf(board, member.unit);
    return unit?.crew_known && unit.division === from.division && (from.division !== null || called(unit.id));
  });
  const [missing, toggle] = usePicks();
  const [said, setSaid] = useState<number | null>(null);
  const [outside, setOutside] = useState<number | undefined>(undefined);
  const count = said ?? crew.length - missing.length;
  const name = "unit" in from ? from.unit : from.division ? divisionName(board, from.division) : "Units in no division";
  const gap = count - crew.length;
  const verdict =
    gap < 0 ? `${-gap} short` : missing.length ? "missing" : gap > 0 && crew.length ? `${gap} over` : "PAR";

  function record({ location, task }: Record<string, string | undefined>) {
    const command =
      "unit" in from
        ? ({ type: "answer_par", unit: from.unit, count, missing, outside, location, task } as const)
        : ({ type: "answer_division", division: from.division, count, missing } as const);
    // A missing member ends only by being found.
    give(board.id, command, `${name} counts ${count}`, { undoable: gap >= 0 && missing.length === 0 });
    onDone();
  }
  function setCount(value: number) {
    setSaid(value);
    if (outside !== undefined && outside > value) setOutside(undefined);
  }

  return (
    <>
      <div class="group">
        <button type="button" onClick={onDone}>
          Back to the roll
        </button>
        <h3>
          {name}: {crew.length ? `expect ${crew.length}` : "not counted yet"}
        </h3>
      </div>
      <Choices
        label="Head count"
        options={range(Math.max(0, Math.min(count - 1, crew.length - 6)), Math.max(6, count + 1, crew.length + 2))}
        picked={(each) => each === count}
        onPick={setCount}
      />
      {crew.length > 0 && (
        <Choices
          label="Who is missing, if known"
          options={crew}
          words={(each) => ("unit" in from ? each.name : `${each.name}, ${each.unit}`)}
          picked={(each) => missing.includes(each.id)}
          onPick={(each) => {
            toggle(each.id);
            setOutside(undefined);
          }}
        />
      )}
      {"unit" in from && (
        <Choices
          label={countsOutside ? "Outside: the first PAR asks for this" : "Outside, if said"}
          options={range(0, count)}
          picked={(each) => each === outside}
          onPick={setOutside}
        />
      )}
      {(crew.length > 0 || count > 0) && (
        <Form action={`Record ${count}: ${verdict}`} onSubmit={record}>
          {"unit" in from && <Field name="location" label="Location" />}
          {"unit" in from && <Field name="task" label="Task" />}
        </Form>
      )}
    </>
  );
}

const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
