import { useEffect, useMemo } from "preact/hooks";
import { mayCommand } from "../api/session";
import { CommandFeedback } from "../commands/CommandFeedback";
import { openCheckIn } from "../crew/CheckInSheet";
import { useAirHistory } from "../crew/history";
import { TagScanner } from "../crew/TagScanner";
import { EmergencyPanels, openPar } from "../emergency";
import { formatTimeOfDay } from "../format/time";
import { LiveBoard } from "../live/connection";
import { describeStale, isNotLive, NotLiveBanner } from "../live/NotLiveBanner";
import { NotFound } from "../pages/NotFound";
import { SheetHost } from "../sheet/Sheet";
import { Page } from "../shell/Page";
import { ThemeButton } from "../shell/ThemeButton";
import { Sounder } from "../sound/Sounder";
import { EquipmentSummary, ToolButtons } from "../tools";
import { Alerts } from "./Alerts";
import { DropTargets, Lanes } from "./Lanes";
import { TopBar } from "./TopBar";
import { TroubleStrip } from "./TroubleStrip";
import "./layout.css";

// Air figures rest on all of these. The other services leave them true.
const AIR_SOURCES = ["nats", "ingest", "air"];

export function BoardPage({ incidentId }: { incidentId: string }) {
  const live = useMemo(() => new LiveBoard(incidentId), [incidentId]);
  useEffect(() => live.start(), [live]);
  const board = live.board.value;
  useAirHistory(board);
  const silentSinceMs = live.silentSinceMs.value;

  if (live.refusal.value) return <NotFound detail={live.refusal.value} />;
  if (!board) {
    return (
      <Page title="Connecting…">
        <Sounder alerts={[]} notLive={Boolean(silentSinceMs)} />
        <NotLiveBanner reasons={silentSinceMs ? [{ text: "The board cannot be reached. Still trying." }] : []} />
      </Page>
    );
  }

  const reasons = silentSinceMs
    ? [
        {
          text: `Nothing on this screen has been updated since ${formatTimeOfDay(silentSinceMs, board.timezone)}. Use the radio.`,
        },
      ]
    : board.stale.map((stale) => describeStale(stale, board.timezone));
  const airFrozen = silentSinceMs || board.stale.some((stale) => AIR_SOURCES.includes(stale.source));
  return (
    <div class={airFrozen ? "board not-live" : "board"}>
      <TopBar board={board} />
      <aside class="side">
        <Sounder alerts={board.alerts} notLive={isNotLive(reasons)} />
        <div class="side-panels">
          <EmergencyPanels board={board} />
        </div>
        <Alerts board={board} />
        <div class="side-equipment">
          <EquipmentSummary board={board} />
        </div>
        <TagScanner board={board} />
        <CommandFeedback board={board} />
      </aside>
      <nav class="board-tools" aria-label="Board">
        {mayCommand.value && board.status === "open" && (
          <button type="button" onClick={openCheckIn}>
            Check in
          </button>
        )}
        <button type="button" onClick={() => openPar(board)}>
          PAR
        </button>
        <ToolButtons board={board} />
        <ThemeButton />
      </nav>
      <Lanes board={board} />
      <DropTargets board={board} />
      <SheetHost board={board} />
      <TroubleStrip board={board} />
      <NotLiveBanner reasons={reasons} />
    </div>
  );
}
