/** An administrator signs another device in by showing it a QR code. */
import { useState } from "preact/hooks";
import { CopyField, expiryAfter, LoopbackWarning } from "../admin/fields";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District, Schemas } from "../api/types";
import { formatCode } from "../format/words";
import { serverNowMs } from "../live/clock";
import { Choices, Field, Form } from "../sheet/controls";
import { ConfirmButton } from "../tools/ConfirmButton";
import { Row, RowButton, Rows } from "../tools/parts";
import { useChanges } from "./changes";
import { DistrictPage } from "./DistrictPage";

type Role = Schemas["SignInLinkInput"]["role"];

const REFRESH_MS = 10_000;
const ROLES: Role[] = ["command", "accountability", "dispatch", "viewer", "admin"];

export const SignInLinks = () => <DistrictPage title="Sign-in links" Body={LinksOf} />;

function LinksOf({ district: { id: district } }: { district: District }) {
  const { change, count, notice } = useChanges();
  const path = { district };
  const { value, problem } = usePolled(
    () => call("get", "/districts/{district}/tokens", { path }),
    REFRESH_MS,
    String(count),
  );
  const [role, setRole] = useState<Role>("accountability");
  const [address, setAddress] = useState(location.origin);
  const [made, setMade] = useState<(Schemas["SignInLink"] & { holder: string }) | null>(null);
  const make = ({ name = "", board_url = "", days }: Record<string, string | undefined>) =>
    change(async () => {
      setAddress(board_url);
      const link = await call("post", "/districts/{district}/sign-in-links", {
        path,
        body: { name, role, board_url, expires_at: expiryAfter(days, serverNowMs()) },
      });
      setMade({ ...link, holder: `${name} (${role})` });
    });
  const revoke = (token_id: string) =>
    change(async () => {
      await call("delete", "/districts/{district}/tokens/{token_id}", { path: { district, token_id } });
      if (made?.id === token_id) setMade(null);
    });
  return (
    <>
      {made ? (
        <section class="page-card tool-stack" aria-label="New link">
          <h2>{made.holder}</h2>
          <img class="qr-code" src={made.qr_code} alt={`QR code that signs in ${made.holder}`} />
          <p>
            Scan it with the device's camera. It is shown only now, and signs in anyone who has it until it is revoked.
          </p>
          <LoopbackWarning url={made.link} />
          <CopyField label="Link" value={made.link} />
          <RowButton words="Done" onClick={() => setMade(null)} />
        </section>
      ) : (
        <>
          <Choices label="Role" options={ROLES} words={formatCode} picked={(each) => each === role} onPick={setRole} />
          <Form action="Make a link" onSubmit={make}>
            <Field name="name" label="Person or device" required />
            <Field name="board_url" label="The board's address" type="url" value={address} required />
            <Field name="days" label="Days valid (optional)" type="number" />
          </Form>
        </>
      )}
      {problem && <p class="problem">{problem}</p>}
      {value && (
        <Rows label="Who can sign in" empty="No link has been made for this district.">
          {value.tokens
            .filter(({ role }) => role !== "station")
            .map(({ id, name, role, created_at, expires_at, incident }) => (
              <Row
                key={id}
                name={name}
                facts={[
                  role,
                  incident && "one incident",
                  `made ${created_at.slice(0, 10)}`,
                  expires_at && `expires ${expires_at.slice(0, 10)}`,
                ]}
              >
                <ConfirmButton words="Revoke" of={name} onConfirm={() => revoke(id)} />
              </Row>
            ))}
        </Rows>
      )}
      {notice}
    </>
  );
}
