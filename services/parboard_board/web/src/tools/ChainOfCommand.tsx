/** Who is in charge of what. */
import { useId, useState } from "preact/hooks";
import type { Schemas } from "../api/types";
import { give } from "../commands/outbox";
import { formatCode, joined } from "../format/words";
import { Field, Form } from "../sheet/controls";
import { Controls, Row, RowButton, Rows, type ToolProps } from "./parts";

type Role = Schemas["RoleView"]["role"];

const INCIDENT_ROLES: Role[] = ["operations", "safety", "accountability", "accountability_aide"];

/** Suggests those on scene, and takes any other name. */
function PersonField({
  board,
  name,
  label,
  required,
}: ToolProps & { name: string; label: string; required?: boolean }) {
  const list = useId();
  return (
    <label class="field">
      <span class="label">{label}</span>
      <input name={name} list={list} required={required} autocomplete="off" />
      <datalist id={list}>
        {board.members.map((member) => !member.unnamed && <option key={member.id} value={member.name} />)}
      </datalist>
    </label>
  );
}

export function ChainOfCommand({ board }: ToolProps) {
  const { commander, offered_to, post, channel } = board.command;
  return (
    <>
      <ul>
        <Row name={commander ? `${commander} has command` : "Nobody has command"} facts={[post, channel]}>
          {board.policy.shows_levels && <span class="chip">Accountability level {board.level}</span>}
        </Row>
        {offered_to && (
          <Row name={`Offered to ${offered_to}`} facts={["nothing changes until it is accepted"]}>
            <Controls board={board}>
              <RowButton
                words="Accept"
                onClick={() => give(board.id, { type: "accept_command" }, `${offered_to} has command`)}
              />
            </Controls>
          </Row>
        )}
      </ul>
      <Controls board={board}>
        {commander ? (
          <Form
            key="offer"
            action="Offer command"
            onSubmit={({ to = "" }) => give(board.id, { type: "offer_command", to }, `Offer command to ${to}`)}
          >
            <PersonField board={board} name="to" label="Next commander" required />
          </Form>
        ) : (
          <Form
            key="establish"
            action="Establish command"
            onSubmit={({ commander = "", post, channel }) =>
              give(board.id, { type: "establish_command", commander, post, channel }, `${commander} has command`)
            }
          >
            <PersonField board={board} name="commander" label="Commander" required />
            <Field name="post" label="Command post" />
            <Field name="channel" label="Channel" />
          </Form>
        )}
        {commander && (
          <Form
            action="Move the post"
            onSubmit={({ location = "" }) =>
              give(board.id, { type: "move_command_post", location }, `Command post to ${location}`)
            }
          >
            <Field name="location" label="New command post" required />
          </Form>
        )}
      </Controls>
    </>
  );
}

export function Roles({ board }: ToolProps) {
  const [editing, setEditing] = useState<string | null>(null);
  const posts: { role: Role; area: string | null }[] = [
    ...INCIDENT_ROLES.map((role) => ({ role, area: null })),
    ...board.divisions.map(({ id }) => ({ role: "division_accountability" as const, area: id })),
    ...board.entry_points.map(({ id }) => ({ role: "entry_control" as const, area: id })),
  ];
  return (
    <ul>
      {posts.map(({ role, area }) => {
        const title = joined([formatCode(role), area], ", ");
        const held = board.roles.find((each) => each.role === role && each.area === area)?.holder;
        const assign = (holder?: string) => {
          give(board.id, { type: "assign_role", role, area, holder }, `${title}: ${holder ?? "nobody"}`, {
            undoable: true,
          });
          setEditing(null);
        };
        return (
          <Row key={title} name={title} facts={[held ?? "unfilled"]}>
            <Controls board={board}>
              {held && <RowButton words="Vacate" of={title} onClick={() => assign()} />}
              <RowButton
                words={held ? "Change" : "Fill"}
                of={title}
                onClick={() => setEditing(editing === title ? null : title)}
              />
              {editing === title && (
                <Form action="Name them" onSubmit={({ holder }) => assign(holder)}>
                  <PersonField board={board} name="holder" label="Who" required />
                </Form>
              )}
            </Controls>
          </Row>
        );
      })}
    </ul>
  );
}

export function Divisions({ board }: ToolProps) {
  const [editing, setEditing] = useState<string | null>(null);
  const noun = formatCode(board.policy.division_name);
  const save = ({
    division = editing ?? "",
    supervisor,
    channel,
    monitored_by,
  }: Record<string, string | undefined>) => {
    give(board.id, { type: "set_division", division, supervisor, channel, monitored_by }, `${noun} ${division}`);
    setEditing(null);
  };
  return (
    <>
      <Rows label={`${noun}s`} empty="None is set up.">
        {board.divisions.map(({ id, supervisor, offered_to, channel, monitored_by }) => (
          <Row
            key={id}
            name={`${noun} ${id}`}
            facts={[
              supervisor ?? "no supervisor",
              offered_to && `offered to ${offered_to}`,
              channel,
              monitored_by && `monitored by ${monitored_by}`,
            ]}
          >
            <Controls board={board}>
              {offered_to && (
                <RowButton
                  words="Accept"
                  of={id}
                  onClick={() =>
                    give(board.id, { type: "accept_command", division: id }, `${offered_to} has ${noun} ${id}`)
                  }
                />
              )}
              <RowButton
                words={editing === id ? "Cancel" : "Change"}
                of={id}
                onClick={() => setEditing(editing === id ? null : id)}
              />
            </Controls>
          </Row>
        ))}
      </Rows>
      <Controls board={board}>
        <Form key={editing} action={editing ? `Change ${noun} ${editing}` : "Set up"} onSubmit={save}>
          {!editing && <Field name="division" label={`New ${noun}`} required />}
          <PersonField board={board} name="supervisor" label="Supervisor" />
          <Field name="channel" label="Channel" />
          <PersonField board={board} name="monitored_by" label="Monitored by" />
        </Form>
      </Controls>
    </>
  );
}
