import type { Board } from "../api/types";
export const CommandFeedback = (_: { board: Board }) => null;
