import { guestOn } from "../api/session";
import { give } from "../commands/outbox";
import { formatCount } from "../format/words";
import { Field, Form } from "../sheet/controls";
import { ConfirmButton } from "./ConfirmButton";
import { Controls, Row, Rows, type ToolProps } from "./parts";

export function MutualAid({ board }: ToolProps) {
  const hosting = !guestOn(board);
  const invite = (district = "") => give(board.id, { type: "invite_district", district }, `Invite ${district}`);
  return (
    <>
      <Rows label="Invited districts" empty="None. An invited district sees this incident and works its own units.">
        {board.guests.map(({ district, agency }) => (
          <Row
            key={district}
            name={agency}
            facts={[
              district,
              `${formatCount(board.units.filter((unit) => unit.agency === agency).length, "unit")} here`,
            ]}
          >
            {hosting && (
              <Controls board={board}>
                <ConfirmButton
                  words="Withdraw"
                  of={agency}
                  onConfirm={() =>
                    give(board.id, { type: "withdraw_invitation", district }, `Withdraw the invitation to ${agency}`)
                  }
                />
              </Controls>
            )}
          </Row>
        ))}
      </Rows>
      {hosting && (
        <Controls board={board}>
          <Form action="Invite" onSubmit={({ district }) => invite(district)}>
            <Field name="district" label="District, by name or id" required />
          </Form>
        </Controls>
      )}
    </>
  );
}
