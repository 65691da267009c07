/** One incident's live feed. It reconnects until it is stopped, and each connection starts with the whole board. */
import { batch, signal } from "@preact/signals";
import { API_ROOT, ApiError, call } from "../api/client";
import type { Board, LiveMessage } from "../api/types";
import { noteServerTime, serverNowMs } from "./clock";

const SILENCE_MS = 3000;
// A link that has died without closing says nothing for minutes, so a quiet socket is replaced.
const ABANDON_MS = 5000;
const RECONNECT_MS = 500;
const WATCH_MS = 250;

export class LiveBoard {
  readonly board = signal<Board | null>(null);
  /** The server's time when it was last heard, once that is too long ago. */
  readonly silentSinceMs = signal<number | null>(null);
  /** Why this browser cannot see the incident at all. */
  readonly refusal = signal<string | null>(null);

  #socket: WebSocket | null = null;
  #heard = new Stopwatch();
  #tried = new Stopwatch();
  #heardAtMs = serverNowMs();
  #diagnosing = false;
  #watchdog: number | undefined;

  constructor(private readonly incidentId: string) {}

  /** Returns the way to stop. */
  start(): () => void {
    const watch = () => this.#watch();
    const timer = setInterval(watch, WATCH_MS);
    document.addEventListener("visibilitychange", watch);
    this.#connect();
    return () => {
      clearInterval(timer);
      clearTimeout(this.#watchdog);
      document.removeEventListener("visibilitychange", watch);
      this.#disconnect();
    };
  }

  #watch(): void {
    if (this.#heard.elapsedMs > SILENCE_MS) this.silentSinceMs.value = this.#heardAtMs;
    const quietMs = Math.min(this.#heard.elapsedMs, this.#tried.elapsedMs);
    if (!this.refusal.value && quietMs > (this.#socket ? ABANDON_MS : RECONNECT_MS)) this.#connect();
  }

  #connect(): void {
    this.#disconnect();
    this.#tried = new Stopwatch();
    const origin = location.origin.replace(/^http/, "ws");
    const socket = new WebSocket(`${origin}${API_ROOT}/incidents/${encodeURIComponent(this.incidentId)}/live`);
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = () => {
      this.#socket = null;
      this.#diagnose();
    };
    this.#socket = socket;
  }

  #disconnect(): void {
    if (!this.#socket) return;
    this.#socket.onmessage = null;
    this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
  }

  #receive(message: LiveMessage): void {
    // A hidden tab runs a repeating timer once a minute, but a timer set from a message within a second.
    clearTimeout(this.#watchdog);
    this.#watchdog = window.setTimeout(() => this.#watch(), SILENCE_MS + WATCH_MS);
    const board = this.board.value;
    batch(() => {
      if (message.type === "board") {
        this.board.value = message.board;
        noteServerTime(message.board.now);
      } else if (message.type === "changes") {
        this.board.value = board && { ...board, ...message.changes };
      } else if (message.type === "heartbeat") {
        noteServerTime(message.now);
        if (board && JSON.stringify(board.stale) !== JSON.stringify(message.stale)) {
          this.board.value = { ...board, stale: message.stale };
        }
      }
      this.#heard = new Stopwatch();
      this.#heardAtMs = serverNowMs();
      this.silentSinceMs.value = null;
    });
  }

  /** A browser hides why a WebSocket was refused, so this asks again in a way that gets an answer. */
  async #diagnose(): Promise<void> {
    if (this.#diagnosing) return;
    this.#diagnosing = true;
    try {
      await call("get", "/incidents/{incident}", { path: { incident: this.incidentId } });
    } catch (error) {
      // A board already on screen stays there under the banner: the last picture is better than none.
      if (error instanceof ApiError && error.status === 404 && !this.board.value) this.refusal.value = error.message;
    }
    this.#diagnosing = false;
  }
}

/** One of a device's clocks stops while it sleeps and the other can be set back, so this trusts the longer. */
class Stopwatch {
  #wallMs = Date.now();
  #steadyMs = performance.now();

  get elapsedMs(): number {
    return Math.max(Date.now() - this.#wallMs, performance.now() - this.#steadyMs);
  }
}
