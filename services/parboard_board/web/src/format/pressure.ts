export type PressureUnit = "psi" | "bar";

const PSI_PER_BAR = 14.5038;

export function formatPressure(pressurePsi: number, unit: PressureUnit): string {
  return String(Math.round(unit === "bar" ? pressurePsi / PSI_PER_BAR : pressurePsi));
}

export const toPsi = (reading: number, unit: PressureUnit) =>
  Math.round(unit === "bar" ? reading * PSI_PER_BAR : reading);
