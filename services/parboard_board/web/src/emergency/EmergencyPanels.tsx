import type { Board } from "../api/types";
import { Elapsed } from "../live/Elapsed";
import { AirLeft } from "./AirLeft";
import { openEvacuation, stillInside } from "./EvacuationSheet";
import { lostOn } from "./lost";
import { openLost } from "./MaydaySheet";
import "./emergency.css";

const NAMES_SHOWN = 4;

/** Who is in trouble, at a glance. Each opens its full panel. */
export function EmergencyPanels({ board }: { board: Board }) {
  const lost = lostOn(board);
  const [evacuation] = board.evacuations;
  if (lost.length === 0 && !evacuation) return null;
  const { count, members } = stillInside(board);
  const names = members.slice(0, NAMES_SHOWN).map((member) => member.name);
  return (
    <div class="emergency-panels" data-severity="emergency">
      {lost.map((each) => (
        <button key={each.key} type="button" class="emergency-summary" onClick={() => openLost(each.key)}>
          <b>
            {each.heading} <time>{<Elapsed since={each.since} />}</time>
          </b>
          <strong>{each.who}</strong>
          <span>{each.location}</span>
          {each.member && <AirLeft board={board} member={each.member} />}
        </button>
      ))}
      {evacuation && (
        <button type="button" class="emergency-summary" onClick={openEvacuation}>
          <b>
            EVACUATION <time>{<Elapsed since={evacuation.ordered_at} />}</time>
          </b>
          <strong>{count ? `${count} still inside` : "Nobody shown inside"}</strong>
          <span>
            {names.join(", ")}
            {count > names.length && ` and ${count - names.length} more`}
          </span>
        </button>
      )}
    </div>
  );
}
