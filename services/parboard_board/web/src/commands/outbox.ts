/** Every command leaves through here: stored first, then sent in order until the server has answered it. */
import { signal } from "@preact/signals";
import { ApiError, call } from "../api/client";
import { session } from "../api/session";
import type { Command } from "../api/types";
import { serverIsHeard, serverNowMs } from "../live/clock";

const STORAGE_PREFIX = "parboard.pending.";
const REFUSED_KEY = "parboard.refused";
const MAX_PENDING = 500;
const RETRY_MS = 1000;
// Until a command has waited this long, the server's own clock dates it better than ours can.
const DELAYED_MS = 1000;
// By now the tab that stored a command has sent it, or has closed, or is failing too.
const ORPHANED_MS = 15_000;
const NEVER_TURNED_AWAY = ["declare_mayday", "evacuate"];

export interface Given {
  id: string;
  incident: string;
  command: Command;
  /** What it says, for a person: "E23 in". */
  label: string;
  givenAtMs: number;
  undoable: boolean;
}

export interface Refused {
  given: Given;
  error: { status: number; code: string; message: string };
}

export const pending = signal<Given[]>(stored());
/** The last command that the server took from this tab. */
export const landed = signal<{ given: Given; seq: number } | null>(null);
/** Each stays until someone dismisses or overrides it. */
export const refused = signal<Refused[]>(attempt(() => JSON.parse(sessionStorage.getItem(REFUSED_KEY) ?? "")) ?? []);
refused.subscribe((all) => attempt(() => sessionStorage.setItem(REFUSED_KEY, JSON.stringify(all))));

let sending = false;
/** Given here while the server was being heard, and not yet tried. */
const fresh = new Set<string>();
/** The server dated the last fresh command itself, no later than this. What follows it must not be dated earlier. */
let notBeforeMs = 0;

export function give(incident: string, command: Command, label: string, { undoable = false } = {}): void {
  const givenAtMs = Math.max(serverNowMs(), (pending.value.at(-1)?.givenAtMs ?? 0) + 1);
  const given = { id: newId(), incident, command, label, givenAtMs, undoable };
  if (pending.value.length >= MAX_PENDING && !NEVER_TURNED_AWAY.includes(command.type)) {
    refuse(given, new ApiError(0, "outbox_full", `${MAX_PENDING} entries are already waiting. Use paper.`));
    return;
  }
  if (serverIsHeard()) fresh.add(given.id);
  pending.value = [...pending.value, given];
  // One key each, so that two tabs cannot overwrite each other's. Without storage it is still sent, from memory.
  attempt(() => localStorage.setItem(STORAGE_PREFIX + given.id, JSON.stringify(given)));
  sendPending();
}

/** A command that changed nothing is answered with the log's last `seq`, which is someone else's entry. */
export async function undo(given: Given, seq: number): Promise<void> {
  const command = { type: "correct", seq, reason: "Undone on the board" } as const;
  const label = `Undo of “${given.label}”`;
  try {
    const input = { path: { incident: given.incident }, query: { after: seq - 1, limit: 1 } };
    const { events } = await call("get", "/incidents/{incident}/events", input);
    if (events[0]?.command_id !== given.id) throw new ApiError(0, "no_change", "It had changed nothing.");
    give(given.incident, command, label);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    refuse({ ...given, id: newId(), command, label }, error);
  }
}

/** Sends what an earlier page left, and from then on whatever a closed tab leaves. */
export function startOutbox(): void {
  session.subscribe(() => void sendPending());
  setInterval(() => {
    if (pending.value.length > 0) return;
    const orphans = stored().filter((each) => serverNowMs() - each.givenAtMs > ORPHANED_MS);
    if (orphans.length === 0) return;
    pending.value = orphans;
    sendPending();
  }, ORPHANED_MS);
}

async function sendPending(): Promise<void> {
  if (sending) return;
  sending = true;
  for (let next = pending.value[0]; next && session.value; next = pending.value[0]) {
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
  const prompt = fresh.delete(given.id) && serverNowMs() - given.givenAtMs < DELAYED_MS;
  const at = given.command.at ?? (prompt ? undefined : new Date(Math.max(given.givenAtMs, notBeforeMs)).toISOString());
  try {
    const body = { ...given.command, id: given.id, at };
    const { seq } = await call("post", "/incidents/{incident}/commands", { path: { incident: given.incident }, body });
    if (!at) notBeforeMs = serverNowMs();
    landed.value = { given, seq };
  } catch (error) {
    if (!(error instanceof ApiError) || [0, 401, 408, 429, 502, 503, 504].includes(error.status)) return false;
    refuse(given, error);
  }
  return true;
}

function refuse(given: Given, { status, code, message }: ApiError): void {
  refused.value = [...refused.value, { given, error: { status, code, message } }].slice(-MAX_PENDING);
}

function stored(): Given[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys
    .filter((key) => key.startsWith(STORAGE_PREFIX))
    .flatMap((key) => attempt((): Given => JSON.parse(localStorage.getItem(key) ?? "")) ?? [])
    .filter((each) => each.id && each.incident && each.command?.type && Number.isFinite(each.givenAtMs))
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
