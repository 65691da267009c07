/** Every call to the API. Paths, bodies and answers are checked against the OpenAPI document by the compiler. */
import type { paths } from "./schema";

export const API_ROOT = "/api/v1";
const TIMEOUT_MS = 10_000;
const UPLOAD_TIMEOUT_MS = 150_000;

type Method = "get" | "post" | "put" | "delete";
type PathFor<M extends Method> = { [P in keyof paths]: paths[P] extends Record<M, object> ? P : never }[keyof paths];
type Json<T> = T extends { content: { "application/json": infer Body } } ? Body : undefined;
type Answer<Op> = Op extends { responses: infer R } ? Json<R[keyof R & (200 | 201 | 204)]> : never;
type Input<Op> = (Op extends { parameters: { path: infer P } } ? { path: P } : unknown) &
  (Op extends { parameters: { query?: infer Q } } ? { query?: Q } : unknown) &
  (Op extends { requestBody: infer B } ? { body: Json<B> extends undefined ? Blob : Json<B> } : unknown);
type AnyInput = { path?: Record<string, string>; query?: Record<string, string>; body?: unknown };

/** `status` is 0 when there was no answer, in which case a command may or may not have been stored. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
  ) {
    super(detail);
  }
}

/** Fires `unauthorized` when the server no longer knows this browser. */
export const apiEvents = new EventTarget();

export async function call<M extends Method, P extends PathFor<M>>(
  method: M,
  route: P,
  input: Input<paths[P][M]>,
): Promise<Answer<paths[P][M]>> {
  const { path = {}, query, body } = input as AnyInput;
  const url = API_ROOT + route.replace(/{(\w+)}/g, (_, name) => encodeURIComponent(path[name] ?? ""));
  const isFile = body instanceof Blob;
  let response: Response;
  let text: string;
  try {
    response = await fetch(query ? `${url}?${new URLSearchParams(query)}` : url, {
      method: method.toUpperCase(),
      headers: body === undefined || isFile ? {} : { "Content-Type": "application/json" },
      body: isFile ? body : JSON.stringify(body),
      cache: "no-store",
      signal: AbortSignal.timeout(isFile ? UPLOAD_TIMEOUT_MS : TIMEOUT_MS),
    });
    text = await response.text();
  } catch {
    throw new ApiError(0, "unreachable", "Parboard cannot be reached. Check this device's network.");
  }
  if (response.ok) return text ? JSON.parse(text) : (undefined as Answer<paths[P][M]>);
  if (response.status === 401) apiEvents.dispatchEvent(new Event("unauthorized"));
  throw problemOf(response.status, text);
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

function problemOf(status: number, text: string): ApiError {
  try {
    const { code, detail } = JSON.parse(text);
    if (code && detail) return new ApiError(status, code, detail);
  } catch {
    // A proxy in between answers with a page of its own.
  }
  return new ApiError(status, "unexpected_answer", `The server answered with status ${status}.`);
}
