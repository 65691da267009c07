import type { Alert } from "../api/types";
export const Sounder = (_: { alerts: Alert[]; notLive: boolean }) => null;
