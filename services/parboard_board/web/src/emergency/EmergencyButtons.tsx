import { mayAct, mayCommand } from "../api/session";
import type { Board } from "../api/types";
import { evacuateEveryone, openEvacuation } from "./EvacuationSheet";
import { HoldButton } from "./HoldButton";
import { openMaydayFor } from "./MaydaySheet";
import "./emergency.css";

export function EmergencyButtons({ board }: { board: Board }) {
  if (!mayAct.value || board.status === "closed") return null;
  return (
    <div class="emergency-buttons">
      <button type="button" class="mayday-button" onClick={() => openMaydayFor(board)}>
        MAYDAY
      </button>
      {mayCommand.value && (
        <HoldButton onHold={() => evacuateEveryone(board)} onTap={openEvacuation}>
          EVACUATE
        </HoldButton>
      )}
    </div>
  );
}
