/** The pieces that every tool's sheet is made of. */
import type { ComponentChildren } from "preact";
import { mayCommand } from "../api/session";
import type { Board } from "../api/types";
import { joined } from "../format/words";
import "./tools.css";

export type ToolProps = { board: Board };

export const mayChange = (board: Board) => mayCommand.value && board.status === "open";

/** Its children are for those who work the board, while the incident is open. */
export function Controls({ board, children }: ToolProps & { children: ComponentChildren }) {
  return mayChange(board) ? children : null;
}

/** One thing and its state, with its buttons at the end. */
export function Row({ name, facts, children }: { name: string; facts?: unknown[]; children?: ComponentChildren }) {
  return (
    <li class="tool-row">
      <div>
        <strong>{name}</strong> <span class="muted">{joined(facts ?? [])}</span>
      </div>
      {children}
    </li>
  );
}

export function Rows({ label, empty, children }: { label: string; empty?: string; children: ComponentChildren[] }) {
  return (
    <section class="tool-rows" aria-label={label}>
      <h3 class="label">{label}</h3>
      {children.length ? <ul>{children}</ul> : <p class="muted">{empty}</p>}
    </section>
  );
}

/** `of` tells a screen reader which of several like buttons this is. */
export function RowButton({ words, of, onClick }: { words: string; of?: string; onClick: () => void }) {
  return (
    <button type="button" aria-label={of && `${words}: ${of}`} onClick={onClick}>
      {words}
    </button>
  );
}
