import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import { formatCode } from "../format/words";
import { serverNowMs } from "../live/clock";
import { useChanges } from "../pages/changes";
import { Choices, Field } from "../sheet/controls";
import { Page } from "../shell/Page";
import { ConfirmButton } from "../tools/ConfirmButton";
import { Row, RowButton, Rows } from "../tools/parts";
import { AdminTabs } from "./AdminTabs";
import { AuditOf } from "./Audit";
import { CopyField, expiryAfter, KeptForm, type Values } from "./fields";

const REFRESH_MS = 10_000;
const ROLES = ["viewer", "admin"] as const;
const FIRST_ADMIN_TOKEN_ID = "admin";

export function RegionalTokens() {
  const { change, count, notice } = useChanges();
  const { value, problem } = usePolled(() => call("get", "/region/tokens", {}), REFRESH_MS, String(count));
  const [role, setRole] = useState<(typeof ROLES)[number]>("viewer");
  const [secret, setSecret] = useState<string | null>(null);
  const make = ({ name = "", days }: Values) =>
    change(async () => {
      const body = { name, role, expires_at: expiryAfter(days, serverNowMs()) };
      setSecret((await call("post", "/region/tokens", { body })).token);
    });
  const revoke = (token_id: string) =>
    change(() => call("delete", "/region/tokens/{token_id}", { path: { token_id } }));
  return (
    <Page title="Regional tokens">
      <AdminTabs />
      <p class="muted">These reach every district. A district's own are under Sign-in links.</p>
      {secret ? (
        <section class="page-card admin-card" aria-label="New token">
          <CopyField label="Link, shown only now" value={`${location.origin}/signin#${secret}`} />
          <CopyField label="Token" value={secret} />
          <RowButton words="Done" onClick={() => setSecret(null)} />
        </section>
      ) : (
        <>
          <Choices label="Role" options={ROLES} words={formatCode} picked={(each) => each === role} onPick={setRole} />
          <KeptForm action="Make a token" onSubmit={make}>
            <Field name="name" label="Person or device" required />
            <Field name="days" label="Days valid (optional)" type="number" />
          </KeptForm>
        </>
      )}
      {problem && <p class="problem">{problem}</p>}
      <Rows label="Who reaches every district">
        {(value?.tokens ?? []).map(({ id, name, role, expires_at }) => (
          <Row key={id} name={name} facts={[role, expires_at && `expires ${expires_at.slice(0, 10)}`]}>
            {id === FIRST_ADMIN_TOKEN_ID ? (
              <code>parboard replace-admin-token</code>
            ) : (
              <ConfirmButton words="Revoke" of={name} onConfirm={() => revoke(id)} />
            )}
          </Row>
        ))}
      </Rows>
      <h2>Changes</h2>
      <AuditOf key={count} />
      {notice}
    </Page>
  );
}
