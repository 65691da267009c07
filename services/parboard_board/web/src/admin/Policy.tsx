/** A profile, and the district's own settings on top of it. */
import { useState } from "preact/hooks";
import { call } from "../api/client";
import { usePolled } from "../api/polling";
import type { District, Schemas } from "../api/types";
import { useChanges } from "../pages/changes";
import { DistrictPage } from "../pages/DistrictPage";
import { Choices } from "../sheet/controls";
import { AdminTabs } from "./AdminTabs";

const REFRESH_MS = 60_000;

export const Policy = () => <DistrictPage title="Policy" Body={PolicyOf} above={<AdminTabs />} />;

const written = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));

/** Text that is not what the setting takes is sent as it is, and the server says what it allows. */
function read(text: string, usual: unknown): unknown {
  try {
    return typeof usual === "string" ? text : JSON.parse(text);
  } catch {
    return text;
  }
}

function PolicyOf({ district }: { district: District }) {
  const { change, notice } = useChanges();
  const { value, problem } = usePolled(() => call("get", "/policy-profiles", {}), REFRESH_MS, "profiles");
  const [typed, setTyped] = useState<Record<string, string>>(() =>
    Object.fromEntries(Object.entries(district.policy_overrides).map(([name, each]) => [name, written(each)])),
  );
  const [saved, setSaved] = useState<typeof typed | null>(null);
  if (!value) return <p class="problem">{problem}</p>;

  const profile = typed.profile ?? "default";
  const usual: Record<string, unknown> = { ...value.profiles.find((each) => each.profile === profile) };
  const save = (event: Event) => {
    event.preventDefault();
    change(async () => {
      const path = { district: district.id };
      const given = Object.entries(typed).filter(([, text]) => text.trim());
      const policy = Object.fromEntries(given.map(([name, text]) => [name, read(text.trim(), usual[name])]));
      const { name, timezone, pressure_unit } = await call("get", "/districts/{district}", { path });
      const body = { name, timezone, pressure_unit, policy: policy as Schemas["PolicyOverrides"] };
      await call("put", "/districts/{district}", { path, body });
      setSaved(typed);
    });
  };
  return (
    <form onSubmit={save}>
      <Choices
        label="Profile"
        options={value.profiles.map((each) => each.profile)}
        picked={(each) => each === profile}
        onPick={(each) => setTyped({ ...typed, profile: each })}
      />
      <p class="muted">An empty setting follows the profile, whose value shows in grey. Times are in seconds.</p>
      {value.settings
        .filter(({ name }) => name !== "profile")
        .map(({ name, meaning, allowed }) => (
          <label key={name} class="policy-setting">
            <span>
              {meaning}
              <small class="muted">
                <code>{name}</code>: {allowed}
              </small>
            </span>
            <input
              value={typed[name] ?? ""}
              placeholder={written(usual[name])}
              autocomplete="off"
              onInput={(event) => setTyped({ ...typed, [name]: event.currentTarget.value })}
            />
          </label>
        ))}
      <div class="policy-save">
        {notice}
        {saved === typed && <p role="status">Saved. Incidents that are already open keep their policy.</p>}
        <button type="submit" class="primary">
          Save the policy
        </button>
      </div>
    </form>
  );
}
