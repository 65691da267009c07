/** The pressures that this screen has seen, so that a chart needs neither the permanent record nor telemetry. */
import { useEffect } from "preact/hooks";
import type { Board } from "../api/types";

const STEP_S = 5;
const MOST_POINTS = 720;

export type AirPoint = { atS: number; pressurePsi: number; estimated: boolean };

const seen = new Map<string, AirPoint[]>();

export const seenAir = (memberId: string): AirPoint[] => seen.get(memberId) ?? [];

export function useAirHistory(board: Board | null | undefined): void {
  useEffect(() => () => seen.clear(), [board?.id]);
  for (const { id, air } of board?.members ?? []) {
    if (!air || air.stale || air.pressure_psi === null) continue;
    const points = seenAir(id);
    const last = points.at(-1);
    const atS = Date.parse(air.as_of) / 1000;
    const estimated = air.source === "estimated";
    if (last && atS - last.atS < (last.estimated === estimated ? STEP_S : Number.MIN_VALUE)) continue;
    seen.set(id, [...points.slice(1 - MOST_POINTS), { atS, pressurePsi: air.pressure_psi, estimated }]);
  }
}
