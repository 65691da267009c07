import { useEffect, useMemo } from "preact/hooks";
import { formatTimeOfDay } from "../format/time";
import { LiveBoard } from "../live/connection";
import { describeStale, NotLiveBanner } from "../live/NotLiveBanner";
import { NotFound } from "../pages/NotFound";
import { SheetHost } from "../sheet/Sheet";
import { Page } from "../shell/Page";
import { Alerts } from "./Alerts";
import { Equipment } from "./Equipment";
import { Lanes } from "./Lanes";
import { TopBar } from "./TopBar";
import "./layout.css";

// Air figures rest on all of these. The other services leave them true.
const AIR_SOURCES = ["nats", "ingest", "air"];

export function BoardPage({ incidentId }: { incidentId: string }) {
  const live = useMemo(() => new LiveBoard(incidentId), [incidentId]);
  useEffect(() => live.start(), [live]);
  const board = live.board.value;
  const silentSinceMs = live.silentSinceMs.value;

  if (live.refusal.value) return <NotFound detail={live.refusal.value} />;
  if (!board) {
    return (
      <Page title="Connecting…">
        <NotLiveBanner reasons={silentSinceMs ? ["The board cannot be reached. Still trying."] : []} />
      </Page>
    );
  }

  const reasons = silentSinceMs
    ? [
        `Nothing on this screen has been updated since ${formatTimeOfDay(silentSinceMs, board.timezone)}. Use the radio.`,
      ]
    : board.stale.map((stale) => describeStale(stale, board.timezone));
  const airFrozen = silentSinceMs || board.stale.some((stale) => AIR_SOURCES.includes(stale.source));
  return (
    <div class={airFrozen ? "board not-live" : "board"}>
      <TopBar board={board} />
      <aside class="side">
        <Alerts board={board} />
        <Equipment board={board} />
      </aside>
      <Lanes board={board} />
      <SheetHost board={board} />
      <NotLiveBanner reasons={reasons} />
    </div>
  );
}
