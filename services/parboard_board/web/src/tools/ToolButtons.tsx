import type { Board } from "../api/types";

export function ToolButtons(_: { board: Board }) {
  return null;
}
