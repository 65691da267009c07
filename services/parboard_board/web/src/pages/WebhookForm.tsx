import { useState } from "preact/hooks";
import type { Schemas } from "../api/types";
import { formatCode } from "../format/words";
import { Choices } from "../sheet/controls";
import { RowButton } from "../tools/parts";

type Webhook = Schemas["WebhookView"];
type Settings = Schemas["WebhookInput"];

export const FORMATS: Record<Webhook["format"], string> = {
  json: "Parboard JSON",
  alertmanager: "Alertmanager",
  slack: "Slack-style text",
};
const SEVERITIES: Webhook["min_severity"][] = ["notice", "warning", "urgent", "emergency"];

interface Props {
  webhook?: Webhook;
  onSave: (settings: Settings) => void;
  onCancel: () => void;
}

/** Keeps what was typed when the server refuses it. */
export function WebhookForm({ webhook, onSave, onCancel }: Props) {
  const [url, setUrl] = useState(webhook?.url ?? "");
  const [format, setFormat] = useState(webhook?.format ?? "json");
  const [severity, setSeverity] = useState(webhook?.min_severity ?? "notice");
  const [drills, setDrills] = useState(webhook?.drills ?? false);
  const [kinds, setKinds] = useState(webhook?.kinds?.join(", ") ?? "");
  const [heartbeat, setHeartbeat] = useState(String(webhook?.heartbeat_s ?? ""));
  const submit = (event: Event) => {
    event.preventDefault();
    const named = kinds
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean) as NonNullable<Settings["kinds"]>;
    const optional = { kinds: named.length ? named : null, heartbeat_s: heartbeat ? Number(heartbeat) : null };
    onSave({ url: url.trim(), format, min_severity: severity, drills, ...optional });
  };
  return (
    <form class="webhook" onSubmit={submit}>
      <label class="field">
        <span class="label">{format === "alertmanager" ? "URL, ending in /api/v2/alerts" : "URL"}</span>
        <input type="url" required value={url} onInput={(event) => setUrl(event.currentTarget.value)} />
      </label>
      <Choices
        label="Format"
        options={Object.keys(FORMATS) as Webhook["format"][]}
        words={(each) => FORMATS[each]}
        picked={(each) => each === format}
        onPick={setFormat}
      />
      <Choices
        label="Mildest severity"
        options={SEVERITIES}
        words={formatCode}
        picked={(each) => each === severity}
        onPick={setSeverity}
      />
      <Choices
        label="Drills"
        options={[false, true]}
        words={(each) => (each ? "Send drills too" : "Leave drills out")}
        picked={(each) => each === drills}
        onPick={setDrills}
      />
      <label class="field">
        <span class="label">Only these kinds, such as mayday, low_air (blank for all)</span>
        <input value={kinds} onInput={(event) => setKinds(event.currentTarget.value)} />
      </label>
      <label class="field">
        <span class="label">Seconds between heartbeats (blank for none)</span>
        <input type="number" min={5} value={heartbeat} onInput={(event) => setHeartbeat(event.currentTarget.value)} />
      </label>
      <div class="webhook-actions">
        <button type="submit" class="primary">
          Save
        </button>
        <RowButton words="Cancel" onClick={onCancel} />
      </div>
    </form>
  );
}
