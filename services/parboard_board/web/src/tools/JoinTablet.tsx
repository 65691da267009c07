/** A QR code that brings another device to this incident, and to nothing else. */
import { useState } from "preact/hooks";
import { CopyField, KeptForm, LoopbackWarning, type Values } from "../admin/fields";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { session } from "../api/session";
import type { Schemas } from "../api/types";
import { formatCode } from "../format/words";
import { useChanges } from "../pages/changes";
import { Choices, Field } from "../sheet/controls";
import { ConfirmButton } from "./ConfirmButton";
import { mayChange, Row, RowButton, Rows, type ToolProps } from "./parts";

type Role = Schemas["JoinLinkInput"]["role"];

const REFRESH_MS = 10_000;
const ROLES: Role[] = ["command", "accountability", "dispatch", "viewer"];
const LINKS = "/incidents/{incident}/join-links";

export function JoinTablet({ board }: ToolProps) {
  const me = session.value;
  if (mayChange(board) && !me?.incident && (me?.district ?? board.district) === board.district) {
    return <Links incident={board.id} />;
  }
  return <p class="muted">The district's own command or accountability officer shows the code, until the close.</p>;
}

function Links({ incident }: { incident: string }) {
  const { change, count, notice } = useChanges();
  const path = { incident };
  const { value, problem } = usePolled(() => call("get", LINKS, { path }), REFRESH_MS, String(count));
  const [role, setRole] = useState<Role>("accountability");
  const [made, setMade] = useState<Schemas["SignInLink"] | null>(null);
  const roles = session.value?.role === "accountability" ? ROLES.slice(1) : ROLES;
  const tokens = value?.tokens ?? [];
  const make = ({ name = `Tablet ${tokens.length + 1}`, board_url = "" }: Values) =>
    change(async () => setMade(await call("post", LINKS, { path, body: { name, role, board_url } })));
  const revoke = (token_id: string) =>
    change(() => call("delete", `${LINKS}/{token_id}`, { path: { incident, token_id } }));
  if (made) {
    return (
      <div class="tool-stack">
        <img class="qr-code" src={made.qr_code} alt={`QR code that joins this incident as ${role}`} />
        <p>Anyone who scans this joins as {role}, until the incident closes.</p>
        <LoopbackWarning url={made.link} />
        <CopyField label="Link" value={made.link} />
        <RowButton words="Done" onClick={() => setMade(null)} />
      </div>
    );
  }
  return (
    <>
      <Choices label="Role" options={roles} words={formatCode} picked={(each) => each === role} onPick={setRole} />
      <KeptForm action="Show the code" onSubmit={make}>
        <Field name="name" label="Name (optional)" />
        <Field name="board_url" label="The board's address" type="url" value={location.origin} required />
      </KeptForm>
      {notice}
      {problem && <p class="problem">{problem}</p>}
      <Rows label="Codes shown" empty="None yet.">
        {tokens.map(({ id, name, role }) => (
          <Row key={id} name={name} facts={[role]}>
            <ConfirmButton words="Revoke" of={name} onConfirm={() => revoke(id)} />
          </Row>
        ))}
      </Rows>
    </>
  );
}
