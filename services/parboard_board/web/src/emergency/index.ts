import type { Board } from "../api/types";
export const EmergencyButtons = (_: { board: Board }) => null;
export const EmergencyPanels = (_: { board: Board }) => null;
export const openPar = (_: Board) => {};
export const openMaydayFor = (_: Board, _member: string) => {};
