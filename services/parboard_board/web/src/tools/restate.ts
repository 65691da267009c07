import type { Schemas } from "../api/types";
import type { Logged } from "./eventWords";

export type Replacement = NonNullable<Schemas["Correct"]["replacement"]>;

/**
 * The command that says an entry again, so that it can be given another time. There is none where the events do not
 * hold all that was said: such an entry is struck and made afresh.
 */
export function restate(entry: Logged[], host: string): Replacement | undefined {
  const [e, ...rest] = entry.filter((event) => event.type !== "entry_struck");
  switch (e?.type) {
    case "entered":
      return { type: "enter", unit: e.unit, members: e.members, entry_point: e.entry_point, on_air: e.on_air };
    case "exited":
      return { type: "exit", unit: e.unit, members: e.members, entry_point: e.entry_point };
    case "unit_assigned": {
      const { unit, division, location, task, hazard_zone, place, rescue } = e;
      if (rescue === "deployed" || rest.some((event) => event.type === "entered")) return undefined;
      if (rescue) return { type: "name_rescue_team", unit, location };
      if (place === "staging") return { type: "stage", unit };
      if (place === "rehab") return { type: "send_to_rehab", unit };
      return { type: "assign", unit, division, location, task, hazard_zone, arrived: place === "assigned" };
    }
    case "arrival_confirmed":
      return { type: "confirm_arrival", unit: e.unit };
    case "unit_dispatched":
      return { type: "dispatch_unit", unit: e.unit };
    case "member_moved":
      return rest.length ? undefined : { type: "move_member", member: e.member, unit: e.unit };
    case "air_reported":
      return { type: "report_air", member: e.member, pressure_psi: e.pressure_psi };
    case "cylinders_changed":
      return { type: "change_cylinder", members: e.members, cylinder: e.cylinder };
    case "pack_assigned":
      return { type: "assign_pack", pack: e.pack, member: e.member, cylinder: e.cylinder, agency: host };
    case "strategy_set":
      return { type: "set_strategy", strategy: e.strategy };
    case "benchmark_marked":
      return { type: "mark_benchmark", benchmark: e.benchmark };
    case "hazard_reported":
      return { type: "report_hazard", hazard: e.hazard, location: e.location };
    case "conditions_reported":
      return { type: "report_conditions", unit: e.unit, conditions: e.conditions, actions: e.actions, needs: e.needs };
    case "note_logged":
      return { type: "log_note", text: e.text };
    case "role_assigned":
      return { type: "assign_role", role: e.role, holder: e.holder, area: e.area };
    case "command_post_moved":
      return { type: "move_command_post", location: e.location };
    default:
      return undefined;
  }
}
