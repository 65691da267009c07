import type { Board, Command } from "../api/types";
import { declareAndClose, orderAndClose } from "./orders";
import "./sheets.css";

type Props = { board: Board; subject: string; command: Command; grave?: boolean; children: string };

/** A button that gives one command and closes the sheet. A `grave` one raises or ends an alarm. */
export function Action({ board, subject, command, grave, children }: Props) {
  const act = grave ? declareAndClose : orderAndClose;
  return (
    <button
      type="button"
      class={grave ? "grave" : undefined}
      onClick={() => act(board, command, `${subject}: ${children}`)}
    >
      {children}
    </button>
  );
}
