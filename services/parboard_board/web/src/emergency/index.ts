export { EmergencyButtons } from "./EmergencyButtons";
export { EmergencyPanels } from "./EmergencyPanels";
export { openMaydayFor } from "./MaydaySheet";
export { openPar } from "./ParSheet";
