/** Who is signed in. The token itself goes into a cookie that no script can read. */
import { computed, signal } from "@preact/signals";
import { replaying } from "../live/clock";
import { incidentPath, navigate, SIGN_IN_PATH } from "../shell/router";
import { ApiError, apiEvents, call, messageOf } from "./client";
import { loadDistricts } from "./incidents";
import type { Session } from "./types";

const RETRY_MS = 2000;

/** Undefined until the server has said, and null when nobody is signed in. */
export const session = signal<Session | null | undefined>(undefined);
export const sessionProblem = signal<string | null>(null);
export const mayAct = computed(() => !replaying.value && Boolean(session.value && session.value.role !== "viewer"));
/** Dispatch may acknowledge and declare a mayday, but not work the board. */
export const mayCommand = computed(() => mayAct.value && session.value?.role !== "dispatch");
export const mayReadMedicalNotes = computed(() => mayCommand.value && session.value?.role !== "admin");

/** The signed-in district, if this incident is another's and it is there as a guest. */
export function guestOn(board: { district: string }): string | undefined {
  const district = session.value?.district;
  return district && district !== board.district ? district : undefined;
}

apiEvents.addEventListener("unauthorized", () => {
  if (session.value?.incident) sessionProblem.value = "The incident has closed, or this device's link was revoked.";
  else if (session.value) sessionProblem.value = "You have been signed out: the token was revoked or has expired.";
  session.value = null;
});

export async function startSession(): Promise<void> {
  if (location.pathname !== SIGN_IN_PATH) return resumeSession();
  const token = location.hash.slice(1);
  navigate(SIGN_IN_PATH, { replace: true });
  if (token) await signIn(token);
  session.value ??= null;
}

export async function signIn(tokenOrLink: string): Promise<void> {
  const token = tokenOrLink.slice(tokenOrLink.lastIndexOf("#") + 1).trim();
  sessionProblem.value = null;
  try {
    const signedIn = await call("post", "/session", { body: { token } });
    const landing = location.pathname === SIGN_IN_PATH || location.pathname === "/" ? await landingPath() : null;
    session.value = signedIn;
    if (landing) navigate(landing, { replace: true });
  } catch (error) {
    sessionProblem.value = messageOf(error);
  }
}

export async function signOut(): Promise<void> {
  try {
    await call("delete", "/session", {});
    session.value = null;
    sessionProblem.value = null;
  } catch (error) {
    sessionProblem.value = `You are still signed in. ${messageOf(error)}`;
  }
}

async function resumeSession(): Promise<void> {
  try {
    session.value = await call("get", "/session", {});
    sessionProblem.value = null;
  } catch (error) {
    const refused = error instanceof ApiError && (error.status === 401 || error.status === 403);
    sessionProblem.value = refused ? null : messageOf(error);
    if (refused) session.value = null;
    else setTimeout(resumeSession, RETRY_MS);
  }
}

async function landingPath(): Promise<string> {
  const districts = await loadDistricts().catch(() => []);
  const [only, ...others] = districts.flatMap((each) => each.incidents).filter(({ status }) => status === "open");
  return only && others.length === 0 ? incidentPath(only.id) : "/";
}
