/** What the incident is, who is on the way to it, and its end. */
import { useRef } from "preact/hooks";
import { mayAct } from "../api/session";
import { useSteady } from "../board/steady";
import { give } from "../commands/outbox";
import { formatTimeOfDay } from "../format/time";
import { Field, Form, Group } from "../sheet/controls";
import { ConfirmButton } from "./ConfirmButton";
import { Controls, Row, RowButton, Rows, type ToolProps } from "./parts";

export function Details({ board }: ToolProps) {
  const time = (at: string) => formatTimeOfDay(at, board.timezone);
  const facts = [board.number, board.address, board.kind, board.drill && "drill", `opened ${time(board.opened_at)}`];
  return (
    <>
      <ul>
        <Row name={board.name} facts={[...facts, board.closed_at && `closed ${time(board.closed_at)}`]} />
      </ul>
      <Controls board={board}>
        <Form
          action="Save"
          onSubmit={({ name, address, kind }) =>
            give(board.id, { type: "update_incident", name, address, kind }, "Incident details")
          }
        >
          <Field name="name" label="Name" value={board.name} required />
          <Field name="address" label="Address" value={board.address} />
          <Field name="kind" label="Kind" value={board.kind} />
        </Form>
        <Group label="Closing is final, and is refused while anyone is inside, missing or in a mayday">
          <ConfirmButton
            words="Close the incident"
            onConfirm={() => give(board.id, { type: "close" }, "Close the incident")}
          />
        </Group>
      </Controls>
    </>
  );
}

export function Dispatched({ board }: ToolProps) {
  const area = useRef<HTMLDivElement>(null);
  const dispatched = useSteady(area, board.dispatched);
  return (
    <>
      <div ref={area}>
        <Rows label="On the way, and not yet counted" empty="No unit is on the way.">
          {dispatched.map(({ id: unit, agency, dispatched_at }) => (
            <Row
              key={unit}
              name={unit}
              facts={[agency, `dispatched ${formatTimeOfDay(dispatched_at, board.timezone)}`]}
            >
              <Controls board={board}>
                <RowButton
                  words="Stand down"
                  of={unit}
                  onClick={() => give(board.id, { type: "release", unit }, `Stand ${unit} down`, { undoable: true })}
                />
                <RowButton
                  words="Check in"
                  of={unit}
                  onClick={() => give(board.id, { type: "check_in", unit }, `Check in ${unit}`, { undoable: true })}
                />
              </Controls>
            </Row>
          ))}
        </Rows>
      </div>
      {mayAct.value && board.status === "open" && (
        <Form
          action="Dispatch"
          onSubmit={({ unit = "", agency }) =>
            give(board.id, { type: "dispatch_unit", unit, agency }, `Dispatch ${unit}`)
          }
        >
          <Field name="unit" label="Unit" required />
          <Field name="agency" label="Agency, if not ours" />
        </Form>
      )}
    </>
  );
}
