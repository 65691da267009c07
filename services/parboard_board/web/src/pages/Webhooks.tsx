/** An administrator chooses where the district's alerts go, and checks that they get there. */
import { useState } from "preact/hooks";
import { CopyField } from "../admin/fields";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District, Schemas } from "../api/types";
import { joined } from "../format/words";
import { ConfirmButton } from "../tools/ConfirmButton";
import { RowButton } from "../tools/parts";
import { useChanges } from "./changes";
import { DeliveryLog } from "./DeliveryLog";
import { DistrictPage } from "./DistrictPage";
import { FORMATS, WebhookForm } from "./WebhookForm";
import "./Webhooks.css";

type Webhook = Schemas["WebhookView"];

const REFRESH_MS = 10_000;
const WEBHOOK = "/districts/{district}/webhooks/{webhook_id}";

export const Webhooks = () => <DistrictPage title="Webhooks" Body={WebhooksOf} />;

function WebhooksOf({ district }: { district: District }) {
  const { change, count, notice } = useChanges();
  const path = { district: district.id };
  const load = () => call("get", "/districts/{district}/webhooks", { path });
  const { value, problem } = usePolled(load, REFRESH_MS, String(count));
  const [adding, setAdding] = useState(false);
  const [shown, setShown] = useState<Schemas["NewWebhook"] | null>(null);
  const add = (body: Schemas["WebhookInput"]) =>
    change(async () => {
      setShown(await call("post", "/districts/{district}/webhooks", { path, body }));
      setAdding(false);
    });
  return (
    <>
      {problem && <p class="problem">{problem}</p>}
      {value?.webhooks.length === 0 && <p class="muted">No webhook yet, so alerts reach only the board.</p>}
      {value?.webhooks.map((webhook) => (
        <Card
          key={webhook.id}
          district={district}
          webhook={webhook}
          secret={shown?.id === webhook.id ? shown.secret : null}
          onSecret={setShown}
          change={change}
        />
      ))}
      {adding ? (
        <section class="page-card webhook" aria-label="New webhook">
          <WebhookForm onSave={add} onCancel={() => setAdding(false)} />
        </section>
      ) : (
        <div>
          <RowButton words="Add a webhook" onClick={() => setAdding(true)} />
        </div>
      )}
      {notice}
    </>
  );
}

interface CardProps {
  district: District;
  webhook: Webhook;
  secret: string | null;
  onSecret: (shown: Schemas["NewWebhook"] | null) => void;
  change: ReturnType<typeof useChanges>["change"];
}

function Card({ district, webhook, secret, onSecret, change }: CardProps) {
  const [open, setOpen] = useState<"edit" | "log" | null>(null);
  const [tested, setTested] = useState<Schemas["WebhookTestResult"] | "waiting" | null>(null);
  const path = { district: district.id, webhook_id: webhook.id };
  // The rest of a chat service's URL is its password, so it shows only while editing.
  const host = webhook.url.split(/[/?#]/)[2]?.split("@").pop();
  const test = () =>
    change(async () => {
      setTested("waiting");
      setTested(await call("post", `${WEBHOOK}/test`, { path }).finally(() => setTested(null)));
    });
  const save = (body: Schemas["WebhookInput"]) =>
    change(async () => {
      await call("put", WEBHOOK, { path, body });
      setOpen(null);
      setTested(null);
    });
  const rotate = () => change(async () => onSecret(await call("post", `${WEBHOOK}/rotate`, { path, body: {} })));
  const until = webhook.old_secret_until && new Date(webhook.old_secret_until);
  return (
    <section class="page-card webhook" aria-label={host}>
      <h2>{host}</h2>
      <p class="muted">
        {joined([
          FORMATS[webhook.format],
          webhook.min_severity === "notice" ? "every severity" : `${webhook.min_severity} or worse`,
          webhook.kinds && `only ${webhook.kinds.join(", ")}`,
          webhook.drills && "drills too",
          webhook.heartbeat_s && `heartbeat every ${webhook.heartbeat_s} s`,
          until && `old secret signs until ${until.toLocaleString([], { timeZone: district.timezone })}`,
        ])}
      </p>
      <div class="webhook-actions">
        <RowButton words="Test" onClick={test} />
        <RowButton words="Edit" onClick={() => setOpen("edit")} />
        <button type="button" aria-expanded={open === "log"} onClick={() => setOpen(open === "log" ? null : "log")}>
          Deliveries
        </button>
        <ConfirmButton words="Rotate secret" onConfirm={rotate} />
        <ConfirmButton words="Remove" onConfirm={() => change(() => call("delete", WEBHOOK, { path }))} />
      </div>
      {tested && (
        <p role="status" class={tested === "waiting" || tested.delivered ? undefined : "problem"}>
          {tested === "waiting" ? "Testing…" : tested.delivered ? "Test delivered." : `Test failed. ${tested.detail}`}
        </p>
      )}
      {secret && (
        <div class="webhook-actions">
          <CopyField label="Signing secret, shown only now" value={secret} />
          <RowButton words="Done" onClick={() => onSecret(null)} />
        </div>
      )}
      {open === "edit" && <WebhookForm webhook={webhook} onSave={save} onCancel={() => setOpen(null)} />}
      {open === "log" && <DeliveryLog path={path} timeZone={district.timezone} />}
    </section>
  );
}
