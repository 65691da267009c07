import type { Air } from "../api/types";
import "./AirBar.css";

export const isLow = (air: Air) => air.pressure_psi !== null && air.pressure_psi <= air.low_air_psi;

/** The figures beside it say the same in words, so it is hidden from screen readers. */
export function AirBar({ air, inside }: { air: Air; inside: boolean }) {
  const share = (pressurePsi: number) => `${Math.min(100, (100 * pressurePsi) / air.rated_psi).toFixed(1)}%`;
  return (
    <span
      class={air.source === "estimated" || air.stale ? "air-bar estimated" : "air-bar"}
      data-inside={inside}
      data-low={isLow(air)}
      aria-hidden="true"
    >
      <span class="air-fill" style={{ width: share(air.pressure_psi ?? 0) }} />
      <span class="low-air-mark" style={{ left: share(air.low_air_psi) }} />
    </span>
  );
}
