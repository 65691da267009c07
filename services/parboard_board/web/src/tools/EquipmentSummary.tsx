import type { Board } from "../api/types";

export function EquipmentSummary(_: { board: Board }) {
  return null;
}
