import type { ComponentChildren } from "preact";

export type Values = Record<string, string | undefined>;

const DAY_MS = 86_400_000;
const LOOPBACK = /^https?:\/\/(localhost|127\.|\[::1\])/;

/** Keeps what was typed, so that a refusal costs nothing. A new `key` empties it. */
export function KeptForm(props: { action: string; onSubmit: (values: Values) => void; children: ComponentChildren }) {
  const submit = (event: Event) => {
    event.preventDefault();
    const entries = [...new FormData(event.currentTarget as HTMLFormElement)];
    props.onSubmit(Object.fromEntries(entries.map(([name, value]) => [name, String(value).trim() || undefined])));
  };
  return (
    <form class="group" onSubmit={submit}>
      {props.children}
      <button type="submit" class="primary">
        {props.action}
      </button>
    </form>
  );
}

export const CopyField = ({ label, value }: { label: string; value: string }) => (
  <label class="field link-field">
    <span class="label">{label}</span>
    <input readOnly value={value} onFocus={(event) => event.currentTarget.select()} />
  </label>
);

export const LoopbackWarning = ({ url }: { url: string }) =>
  LOOPBACK.test(url) ? (
    <p class="problem">
      This address works only on this computer. For another device, give its address on the network.
    </p>
  ) : null;

export const expiryAfter = (days: string | undefined, nowMs: number) =>
  days ? new Date(nowMs + Number(days) * DAY_MS).toISOString() : null;
