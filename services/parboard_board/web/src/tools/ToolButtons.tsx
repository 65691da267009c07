import type { FunctionComponent } from "preact";
import { openSheet } from "../sheet/Sheet";
import { ChainOfCommand, Divisions, Roles } from "./ChainOfCommand";
import { Details, Dispatched } from "./Details";
import { EntryControl } from "./EntryControl";
import { HoldingBin } from "./HoldingBin";
import { JoinTablet } from "./JoinTablet";
import { MutualAid } from "./MutualAid";
import type { ToolProps } from "./parts";
import { Records } from "./Records";
import { SitePlan } from "./SitePlan";
import { Stations } from "./Stations";
import { Tactics, Timers } from "./Tactics";
import { Backdate, Timeline } from "./Timeline";

const TOOLS = {
  "Strategy and benchmarks": Tactics,
  Command: ChainOfCommand,
  Roles,
  Divisions,
  "Entry control": EntryControl,
  "Dispatched units": Dispatched,
  "Mutual aid": MutualAid,
  "Holding bin": HoldingBin,
  "Base stations": Stations,
  Timers,
  "Site plan": SitePlan,
  Timeline,
  "Earlier entry": Backdate,
  "Join a tablet": JoinTablet,
  "Print and export": Records,
  "Details and close": Details,
} satisfies Record<string, FunctionComponent<ToolProps>>;

type ToolName = keyof typeof TOOLS;

export function openTool(name: ToolName): void {
  const Tool = TOOLS[name];
  openSheet(name, (board) => <Tool board={board} />);
}

function openMenu(): void {
  openSheet("Tools", () => (
    <div class="tool-menu">
      {(Object.keys(TOOLS) as ToolName[]).map((name) => (
        <button key={name} type="button" onClick={() => openTool(name)}>
          {name}
        </button>
      ))}
    </div>
  ));
}

export function ToolButtons(_: ToolProps) {
  return (
    <button type="button" aria-haspopup="dialog" onClick={openMenu}>
      Tools
    </button>
  );
}
