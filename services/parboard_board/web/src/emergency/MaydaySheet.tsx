/** Declaring a mayday, and the sheet that holds a panel for everyone who is lost. */
import { useState } from "preact/hooks";
import type { Board } from "../api/types";
import { give, pending } from "../commands/outbox";
import { Choices } from "../sheet/controls";
import { openSheet } from "../sheet/Sheet";
import { LostPanel } from "./LostPanel";
import { lostOn } from "./lost";

const TITLE = "Maydays and missing members";

export function openMaydayFor(board: Board, memberId?: string): void {
  const known = memberId && board.maydays.find((mayday) => mayday.member === memberId);
  if (known) openLost(known.id);
  else openSheet("Declare a mayday", (now) => <Declare board={now} memberId={memberId} />);
}

export function openLost(key: string): void {
  openSheet(TITLE, (board) => <LostSheet board={board} first={(each) => each === key} />);
}

export function declareMayday(board: Board, who: { member?: string; unit?: string }, name?: string): void {
  // The ids are the board's own, so a guest's tap on the host's E1 must not be read as the guest's E1.
  give(board.id, { type: "declare_mayday", agency: board.district, ...who }, name ? `MAYDAY for ${name}` : "MAYDAY");
  const earlier = board.maydays.map((mayday) => mayday.id);
  openSheet(TITLE, (now) => <LostSheet board={now} first={(key) => !key.includes("/") && !earlier.includes(key)} />);
}

function Declare({ board, memberId }: { board: Board; memberId?: string }) {
  const member = board.members.find((each) => each.id === memberId);
  // Frozen, so that a crew going in or out moves no name under a finger.
  const [inside] = useState(() => board.members.filter((each) => each.in_hazard_zone));
  return (
    <>
      <button
        type="button"
        class="mayday-button declare"
        onClick={() => declareMayday(board, { member: memberId }, member?.name)}
      >
        Declare MAYDAY {member ? `for ${member.name}, ${member.unit}` : "now"}
      </button>
      <p class="muted">No detail is needed. It alerts dispatch and opens a PAR, and ends only when someone is found.</p>
      {!memberId && inside.length > 0 && (
        <Choices
          label="Or declare it for someone inside"
          options={inside}
          words={(each) => `${each.name}, ${each.unit}`}
          onPick={(each) => declareMayday(board, { member: each.id }, each.name)}
        />
      )}
    </>
  );
}

function LostSheet({ board, first }: { board: Board; first: (key: string) => boolean }) {
  const [picked, setPicked] = useState<string | null>(null);
  const lost = lostOn(board);
  const shown = lost.find((each) => each.key === picked) ?? lost.find((each) => first(each.key));
  const unsent = pending.value.some((each) => each.incident === board.id && each.command.type === "declare_mayday");
  return (
    <>
      {unsent && (
        <p class="prompt" data-severity="emergency" role="alert">
          The mayday has not reached Parboard yet. Tell dispatch by radio.
        </p>
      )}
      {lost.length > (shown ? 1 : 0) && (
        <Choices
          label="Unaccounted for"
          options={lost}
          words={(each) => `${each.heading}: ${each.who}`}
          picked={(each) => each === shown}
          onPick={(each) => setPicked(each.key)}
        />
      )}
      {shown && <LostPanel key={shown.key} board={board} lost={shown} />}
      {lost.length === 0 && !unsent && <p>The board shows no mayday and nobody missing.</p>}
    </>
  );
}
