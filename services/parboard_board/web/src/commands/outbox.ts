/** Every command leaves through here: stored first, then sent in order until the server has answered it. */
import { signal } from "@preact/signals";
import { ApiError, call } from "../api/client";
import type { Command } from "../api/types";
import { serverNowMs } from "../live/clock";

const STORAGE_PREFIX = "parboard.pending.";
const MAX_PENDING = 500;
const RETRY_MS = 1000;
// Until a command has waited this long, the server's own clock dates it better than ours can.
const DELAYED_MS = 1000;

export interface Given {
  id: string;
  incident: string;
  command: Command;
  /** What it says, for a person: "E23 in". */
  label: string;
  givenAtMs: number;
  undoable: boolean;
}

export const pending = signal<Given[]>(stored());
/** The last command that the server took from this tab. */
export const landed = signal<{ given: Given; seq: number } | null>(null);
/** Each stays until someone dismisses or overrides it. */
export const refused = signal<{ given: Given; error: ApiError }[]>([]);

let sending = false;

export function give(incident: string, command: Command, label: string, { undoable = false } = {}): void {
  const givenAtMs = Math.max(serverNowMs(), (pending.value.at(-1)?.givenAtMs ?? 0) + 1);
  const given = { id: newId(), incident, command, label, givenAtMs, undoable };
  if (pending.value.length >= MAX_PENDING && command.type !== "declare_mayday") {
    refuse(given, new ApiError(0, "outbox_full", `${MAX_PENDING} entries are already waiting. Use paper.`));
    return;
  }
  pending.value = [...pending.value, given];
  // One key each, so that two tabs cannot overwrite each other's. Without storage it is still sent, from memory.
  attempt(() => localStorage.setItem(STORAGE_PREFIX + given.id, JSON.stringify(given)));
  sendPending();
}

export async function sendPending(): Promise<void> {
  if (sending) return;
  sending = true;
  for (let next = pending.value[0]; next; next = pending.value[0]) {
    if (await send(next)) {
      const { id } = next;
      attempt(() => localStorage.removeItem(STORAGE_PREFIX + id));
      pending.value = pending.value.filter((each) => each.id !== id);
    } else {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
  sending = false;
}

/** False if it must be tried again. The id stays the same, so a command that did land is not doubled. */
async function send(given: Given): Promise<boolean> {
  const delayed = Math.abs(serverNowMs() - given.givenAtMs) > DELAYED_MS;
  const at = given.command.at ?? (delayed ? new Date(given.givenAtMs).toISOString() : undefined);
  try {
    const body = { ...given.command, id: given.id, at };
    const { seq } = await call("post", "/incidents/{incident}/commands", { path: { incident: given.incident }, body });
    landed.value = { given, seq };
  } catch (error) {
    if (!(error instanceof ApiError) || [0, 401, 408, 429, 502, 503, 504].includes(error.status)) return false;
    refuse(given, error);
  }
  return true;
}

function refuse(given: Given, error: ApiError): void {
  refused.value = [...refused.value, { given, error }].slice(-MAX_PENDING);
}

function stored(): Given[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys
    .filter((key) => key.startsWith(STORAGE_PREFIX))
    .flatMap((key) => attempt((): Given => JSON.parse(localStorage.getItem(key) ?? "")) ?? [])
    .sort((one, other) => one.givenAtMs - other.givenAtMs);
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Plain HTTP is not a secure context, so there is no `crypto.randomUUID`. */
export function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
