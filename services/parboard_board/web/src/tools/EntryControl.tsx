import { give } from "../commands/outbox";
import { Field, Form } from "../sheet/controls";
import { Controls, Row, RowButton, Rows, type ToolProps } from "./parts";

export function EntryControl({ board }: ToolProps) {
  const insideBy = (point: string) =>
    board.members.filter((member) => member.in_hazard_zone && member.entry_point === point).map(({ name }) => name);
  return (
    <>
      <Rows label="Entry points" empty="There is no entry control.">
        {board.entry_points.map(({ id, officer, drop_off }) => (
          <Row
            key={id}
            name={id}
            facts={[
              officer ?? "no officer",
              drop_off && `tags to ${drop_off}`,
              `inside: ${insideBy(id).join(", ") || "nobody"}`,
            ]}
          >
            <Controls board={board}>
              <RowButton
                words="End"
                of={id}
                onClick={() =>
                  give(board.id, { type: "close_entry_point", entry_point: id }, `End entry control at ${id}`, {
                    undoable: true,
                  })
                }
              />
            </Controls>
          </Row>
        ))}
      </Rows>
      <Controls board={board}>
        <Form
          action="Start entry control"
          onSubmit={({ entry_point = "", officer, drop_off }) =>
            give(
              board.id,
              { type: "open_entry_point", entry_point, officer, drop_off, remote: Boolean(drop_off) },
              `Entry control at ${entry_point}`,
            )
          }
        >
          <Field name="entry_point" label="Entry point" required />
          <Field name="officer" label="Officer" />
          <Field name="drop_off" label="If remote, tags to" />
        </Form>
      </Controls>
    </>
  );
}
