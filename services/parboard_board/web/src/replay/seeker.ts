import { batch, signal } from "@preact/signals";
import { call, messageOf } from "../api/client";
import type { Schemas } from "../api/types";
import { replayedMs } from "../live/clock";

const REST_MS = 200;

/** Fetches the second last asked for. However fast the slider moves, one request is out, with a rest after it. */
export class Seeker {
  readonly replay = signal<Schemas["Replay"] | null>(null);
  readonly problem = signal<string | null>(null);
  /** Unix seconds. Until it is set, the replay shows its start. */
  readonly wantedS = signal<number | null>(null);
  private busy = false;
  private stopped = false;

  constructor(private readonly incident: string) {}

  /** Returns a function that stops it and gives the clock back. */
  start(): () => void {
    void this.follow();
    return () => {
      this.stopped = true;
      replayedMs.value = null;
    };
  }

  seek(second: number | null): void {
    this.wantedS.value = second;
    void this.follow();
  }

  private async follow(): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    let askedS: number | null;
    do {
      askedS = this.wantedS.value;
      await this.load(askedS);
      await new Promise((resolve) => setTimeout(resolve, REST_MS));
    } while (!this.stopped && askedS !== this.wantedS.value);
    this.busy = false;
  }

  private async load(second: number | null): Promise<void> {
    const query = second === null ? {} : { at: new Date(second * 1000).toISOString() };
    try {
      const replay = await call("get", "/incidents/{incident}/replay", { path: { incident: this.incident }, query });
      if (this.stopped) return;
      batch(() => {
        replayedMs.value = Date.parse(replay.board.now);
        this.replay.value = replay;
        this.problem.value = null;
      });
    } catch (error) {
      this.problem.value = messageOf(error);
    }
  }
}
