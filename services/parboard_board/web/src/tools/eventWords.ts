/** Each event as a person would say it. The compiler insists on a line for every type. */
import type { Board, Schemas } from "../api/types";
import { divisionName } from "../crew/orders";
import { formatPressure } from "../format/pressure";
import { formatDuration } from "../format/time";
import { formatCode, formatCount, joined } from "../format/words";
import { TIMER_NAMES } from "./Tactics";

type Event = Schemas["AnyEvent"];
export type Logged = Schemas["EventHeader"] & Event;
type Wording = { [T in Event["type"]]: (event: Extract<Event, { type: T }>) => string };

const list = (...parts: unknown[]) => joined(parts, ", ");
const after = (words: string, value: unknown) => (value ? `${words}${value}` : "");
const lower = (code: string) => (code === "par" ? "PAR" : code.replaceAll("_", " "));

/** Names come from the events, because those who have left are no longer on the board. */
export function describer(board: Board, events: Logged[]): (event: Logged) => string {
  const names = new Map<string, string>();
  for (const event of events) {
    if (event.type === "member_checked_in") names.set(event.person.id, event.person.name);
    if (event.type === "stand_in_added") names.set(event.stand_in, event.name);
  }
  const name = (id?: string | null) => (id ? (names.get(id) ?? id) : "");
  const all = (ids: string[] = []) => ids.map(name).join(", ");
  const air = (psi?: number | null) =>
    psi == null ? "" : `${formatPressure(psi, board.pressure_unit)} ${board.pressure_unit}`;
  const division = (id?: string | null) => (id ? divisionName(board, id) : "");
  const mayday = (e: Omit<Schemas["MaydayDeclared"], "type">) =>
    list(name(e.member), e.heard_as, e.unit, e.location, air(e.pressure_psi), after("needs ", e.needs)) || "no details";
  const places = { staging: "to staging", rehab: "to rehab", transit: "in transit", assigned: "assigned" };
  const duties = { standing_by: "stands by as the rescue team", deployed: "deployed as the rescue team" };
  const deadlines = {
    timed_par: "A PAR fell due",
    duration_check: "A duration check fell due",
    par_overdue: "The PAR is overdue",
    unit_not_responding: "Not responding",
    unit_missing: "Unit missing",
    transit_overdue: "Overdue in transit",
    role_unfilled: "An accountability officer is overdue",
    evacuation_unconfirmed: "The time to confirm the evacuation ran out",
  };

  const wording: Wording = {
    incident_opened: (e) => `${e.drill ? "Drill" : "Incident"} opened: ${list(e.name, e.address, e.kind)}`,
    incident_updated: (e) => `Details changed: ${list(e.name, e.address, e.kind)}`,
    incident_closed: () => "Incident closed",
    entry_struck: (e) => `Entry ${e.struck_seq} struck${after(": ", e.reason)}`,
    unit_dispatched: (e) => `${e.unit} dispatched`,
    unit_checked_in: (e) => (e.team_of ? `${e.unit} split from ${e.team_of}` : `${e.unit} checked in`),
    member_checked_in: (e) => `${e.person.name} is on ${e.unit}`,
    member_moved: (e) => `${name(e.member)} moved to ${e.unit}`,
    members_released: (e) => `${all(e.members)} released`,
    unit_released: (e) => `${e.unit} released`,
    team_rejoined: (e) => `${e.team} rejoined ${e.unit}`,
    unit_assigned: (e) =>
      `${e.unit} ${e.rescue ? duties[e.rescue] : places[e.place]}${after(": ", list(division(e.division), e.location, e.task, e.hazard_zone && "in the hazard zone"))}`,
    arrival_confirmed: (e) => `${e.unit} reached its assignment`,
    entered: (e) =>
      `${list(`${e.unit} went in${after(" at ", e.entry_point)}`, !e.on_air && "not on air", e.bypassed_entry_control && "bypassing entry control")}: ${all(e.members)}`,
    exited: (e) => `${e.unit} came out${after(" at ", e.entry_point)}: ${all(e.members)}`,
    district_invited: (e) => `${e.agency} invited to give mutual aid`,
    invitation_withdrawn: (e) => `Invitation to ${e.agency} withdrawn`,
    station_attached: (e) => `Station ${e.station} attached`,
    station_detached: (e) => `Station ${e.station} detached`,
    pack_assigned: (e) => `${name(e.member)} wears pack ${e.pack}`,
    pack_unassigned: (e) => `Pack ${e.pack} has no wearer`,
    air_reported: (e) => `${name(e.member)} reported ${air(e.pressure_psi)}`,
    cylinders_changed: (e) => `Fresh cylinders for ${all(e.members)}`,
    stand_in_added: (e) => `Stand-in ${e.name} counts down for ${e.unit} from ${air(e.pressure_psi)}`,
    stand_in_adjusted: (e) => `Stand-in ${name(e.stand_in)} set to ${air(e.pressure_psi)}`,
    stand_in_removed: (e) => `Stand-in ${name(e.stand_in)} removed`,
    par_opened: (e) =>
      `PAR of ${e.everyone ? "everyone" : division(e.division) || list(...e.units)} (${lower(e.trigger)}${after(" by ", e.ordered_by)})`,
    units_joined_par: (e) => `${list(...e.units)} joined the PAR`,
    unit_called: (e) => `${e.unit} called`,
    par_answered: (e) => list(`${e.unit} counted ${e.count} of ${e.expected}`, e.outside && `${e.outside} outside`),
    division_par_completed: (e) => `${division(e.division)} has PAR`,
    par_completed: (e) => `PAR complete in ${formatDuration(e.duration_s)}`,
    location_requested: (e) => `${e.unit} asked for its location`,
    location_reported: (e) => `${e.unit} reported${after(": ", list(e.location, e.task))}`,
    deadline_passed: (e) => deadlines[e.kind] + after(": ", e.unit),
    timer_set: (e) => `${TIMER_NAMES[e.timer]} ${e.running ? "restarted" : "stopped"}`,
    accountability_extended: (e) => `Accountability extended${after(": ", e.reason)}`,
    members_missing: (e) =>
      `MISSING from ${e.unit}: ${list(all(e.members), e.unnamed && `${e.unnamed} of ${all(e.candidates) || "the crew"}`)}. Last known: ${e.location}`,
    member_located: (e) => `${name(e.member)} found${after(" at ", e.location)}`,
    mayday_declared: (e) => `MAYDAY: ${mayday(e)}`,
    mayday_updated: (e) => `Mayday details: ${mayday(e)}`,
    checklist_ticked: (e) => `Mayday checklist: ${lower(e.step)} done`,
    evacuation_ordered: (e) => `EVACUATE: ${e.everyone ? "everyone" : all(e.members)}`,
    evacuation_answered: (e) => `${all(e.members)} ${e.reply} the evacuation order`,
    evacuation_ended: () => "Evacuation ended",
    strategy_set: (e) => `Strategy is ${e.strategy}`,
    benchmark_marked: (e) => formatCode(e.benchmark),
    hazard_reported: (e) => `Hazard: ${list(lower(e.hazard), e.location)}`,
    conditions_reported: (e) =>
      `${e.unit} reported ${joined([after("conditions: ", e.conditions), after("actions: ", e.actions), after("needs: ", e.needs)], "; ")}`,
    note_logged: (e) => `Note: ${e.text}`,
    announced: (e) => e.text,
    command_offered: (e) => `${division(e.division) || "Command"} offered to ${e.to}`,
    command_assumed: (e) => `${e.commander} has ${division(e.division) || "command"}${after(" on ", e.channel)}`,
    command_post_moved: (e) => `The command post is at ${e.location}`,
    role_assigned: (e) => `${list(formatCode(e.role), e.area)}: ${e.holder ?? "unfilled"}`,
    division_set: (e) => list(`${division(e.division)} set up`, e.channel, after("monitored by ", e.monitored_by)),
    entry_point_opened: (e) => list(`Entry control at ${e.entry_point}`, after("tags to ", e.drop_off)),
    entry_point_closed: (e) => `Entry control at ${e.entry_point} ended`,
    site_plan_set: (e) => `The site plan has ${formatCount(e.floors.length, "floor")}, with side A at the ${e.side_a}`,
    stroke_drawn: (e) => `Line drawn on floor ${e.floor}`,
    sketch_cleared: (e) => `Sketch of floor ${e.floor} cleared`,
    marker_placed: (e) => `${e.unit} marked on floor ${e.floor}`,
  };
  // A page left open across an upgrade may meet a type that it does not know.
  return (event) => (wording[event.type] as ((event: Logged) => string) | undefined)?.(event) ?? formatCode(event.type);
}
