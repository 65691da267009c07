import { useState } from "preact/hooks";
import type { Air, Member } from "../api/types";
import { give } from "../commands/outbox";
import { formatPressure } from "../format/pressure";
import { formatCode, joined } from "../format/words";
import { Choices, Field, Form } from "../sheet/controls";
import { ConfirmButton } from "./ConfirmButton";
import { Controls, mayChange, Row, RowButton, Rows, type ToolProps } from "./parts";

/** Tap a pack, then its wearer. */
export function HoldingBin({ board }: ToolProps) {
  const [pack, setPack] = useState<string | null>(null);
  const assign = (pack: string, { id, name }: Member) => {
    give(board.id, { type: "assign_pack", pack, member: id, agency: board.district }, `${pack} to ${name}`, {
      undoable: true,
    });
    setPack(null);
  };
  const pressure = ({ pressure_psi, stale, link }: Air) =>
    pressure_psi === null
      ? "no reading"
      : `${stale || link !== "linked" ? "was " : ""}${formatPressure(pressure_psi, board.pressure_unit)} ${board.pressure_unit}`;

  if (pack && mayChange(board)) {
    return (
      <>
        <div class="tool-row">
          <h3>Who wears {pack}?</h3>
          <RowButton words="Cancel" onClick={() => setPack(null)} />
        </div>
        {board.units.length === 0 && <p class="muted">Check the wearer in first.</p>}
        {board.units.map((unit) => (
          <Choices
            key={unit.id}
            label={unit.id}
            options={board.members.filter((member) => member.unit === unit.id)}
            words={(member) => joined([member.name, member.pack && `has ${member.pack}`])}
            onPick={(member) => assign(pack, member)}
          />
        ))}
      </>
    );
  }
  return (
    <>
      <Rows label="Packs with no wearer" empty="Every pack that is heard has a wearer.">
        {board.holding_bin.map((air) => (
          <Row key={air.pack} name={air.pack ?? ""} facts={[pressure(air), air.station]}>
            {air.alarms.map((alarm) => (
              <span key={alarm} class="chip" data-severity="urgent">
                {formatCode(alarm)}
              </span>
            ))}
            <Controls board={board}>
              <RowButton words="Assign" of={air.pack ?? ""} onClick={() => setPack(air.pack)} />
            </Controls>
          </Row>
        ))}
      </Rows>
      <Controls board={board}>
        <Form action="Choose its wearer" onSubmit={({ pack }) => setPack(pack ?? null)}>
          <Field name="pack" label="A pack not heard yet" required />
        </Form>
      </Controls>
      <Rows label="Packs being worn" empty="None.">
        {board.members.flatMap(({ id, name, unit, pack }) =>
          pack ? (
            <Row key={id} name={pack} facts={[name, unit]}>
              <Controls board={board}>
                <ConfirmButton
                  words="Unassign"
                  of={pack}
                  onConfirm={() =>
                    give(board.id, { type: "unassign_pack", pack }, `${pack} off ${name}`, { undoable: true })
                  }
                />
              </Controls>
            </Row>
          ) : (
            []
          ),
        )}
      </Rows>
    </>
  );
}
