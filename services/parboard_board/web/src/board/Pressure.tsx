import type { Air } from "../api/types";
import { formatPressure, type PressureUnit } from "../format/pressure";

export function Pressure({ air, unit }: { air: Air; unit: PressureUnit }) {
  if (air.pressure_psi === null) return <small>no reading</small>;
  const estimated = air.source === "estimated";
  return (
    <span class={estimated ? "pressure-figure estimated" : "pressure-figure"} data-stale={air.stale}>
      {estimated && "≈"}
      {formatPressure(air.pressure_psi, unit)} <small>{unit}</small>
    </span>
  );
}
