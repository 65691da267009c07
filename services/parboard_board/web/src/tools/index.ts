export { EquipmentSummary } from "./EquipmentSummary";
export { ToolButtons } from "./ToolButtons";
