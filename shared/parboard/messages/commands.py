"""What can be said to an incident. `AnyCommand` is the public API; services alone send a `SystemCommand`."""

from typing import Annotated, Literal

from msgspec import Meta

from parboard.messages.fields import Bar, CylinderName, HeadCount, Input, Moment, Name, Psi, Text
from parboard.messages.people import Certifications, MemberRole, Passport

Names = Annotated[list[Name], Meta(max_length=500)]
SomeNames = Annotated[list[Name], Meta(min_length=1, max_length=500)]
Number = Annotated[int, Meta(ge=1, le=1_000_000_000)]
Coordinate = Annotated[int, Meta(ge=0, le=1000)]
Points = Annotated[list[tuple[Coordinate, Coordinate]], Meta(min_length=1, max_length=500)]

Strategy = Literal["offensive", "defensive"]
Benchmark = Literal[
    "water_on_fire", "primary_search_begun", "primary_search_complete", "all_clear", "knocked_down", "under_control",
]  # fmt: skip
Hazard = Literal["flashover", "backdraft", "collapse", "explosion", "vapour_release", "other"]
IncidentRole = Literal[
    "operations", "safety", "accountability", "accountability_aide", "division_accountability", "entry_control",
]  # fmt: skip
ChecklistStep = Literal["next_alarm", "par", "safety_go_ahead", "rescue_team_deployed", "second_team", "strategy"]
Timer = Literal["par", "duration_check"]
EvacuationReply = Literal["received", "confirmed"]
Edge = Literal["top", "right", "bottom", "left"]


class Command(Input, tag_field="type", kw_only=True):
    id: Name | None = None
    at: Moment | None = None
    override_reason: Text | None = None


class UnitCommand(Command, kw_only=True):
    unit: Name
    agency: Name | None = None


class CrewEntry(Input):
    """One name tag. An id on the roster brings the rest of that person's details."""

    id: Name | None = None
    name: Name | None = None
    rank: Name | None = None
    agency: Name | None = None
    role: MemberRole | None = None
    interior: bool | None = None
    certifications: Certifications | None = None
    seat: Name | None = None
    pack: Name | None = None
    cylinder: CylinderName | None = None


class DispatchUnit(UnitCommand, tag="dispatch_unit", kw_only=True):
    """A unit is on its way. It is not counted until it checks in."""


class CheckIn(Command, tag="check_in", kw_only=True):
    """A unit or some people have arrived. A unit's name alone brings the crew on the riding list."""

    unit: Name | None = None
    agency: Name | None = None
    members: Annotated[list[CrewEntry], Meta(max_length=100)] | None = None
    head_count: HeadCount | None = None
    passport: Passport | None = None


class MoveMember(UnitCommand, tag="move_member", kw_only=True):
    """Lend a member to another unit."""

    member: Name


class SplitUnit(UnitCommand, tag="split_unit", kw_only=True):
    """The named members become the unit's next team, such as E23/B."""

    members: SomeNames


class RejoinUnit(UnitCommand, tag="rejoin_unit", kw_only=True):
    """A unit's teams are one crew again."""


class Release(UnitCommand, tag="release", kw_only=True):
    """A unit, or only the named members, take their tags and leave."""

    members: SomeNames | None = None


class Assign(UnitCommand, tag="assign", kw_only=True):
    """Give a unit work. Between two divisions it is in transit, unless `arrived` says otherwise."""

    division: Name | None = None
    location: Name | None = None
    task: Name | None = None
    hazard_zone: bool = False
    arrived: bool = False


class ConfirmArrival(UnitCommand, tag="confirm_arrival", kw_only=True):
    """The receiving division has the unit."""


class Stage(UnitCommand, tag="stage", kw_only=True):
    """Send a unit to staging."""


class SendToRehab(UnitCommand, tag="send_to_rehab", kw_only=True):
    """Send a unit to rest."""


class NameRescueTeam(UnitCommand, tag="name_rescue_team", kw_only=True):
    """A unit stands by outside as a rescue team."""

    location: Name | None = None


class DeployRescueTeam(UnitCommand, tag="deploy_rescue_team", kw_only=True):
    """A rescue team goes in, on air."""

    location: Name | None = None
    entry_point: Name | None = None
    mayday: Name | None = None


class Enter(UnitCommand, tag="enter", kw_only=True):
    """Members went into the hazard zone; by default the whole crew."""

    members: SomeNames | None = None
    entry_point: Name | None = None
    on_air: bool = True


class Exit(UnitCommand, tag="exit", kw_only=True):
    """Members came out; by default the whole crew, except anyone missing or in a mayday."""

    members: SomeNames | None = None
    entry_point: Name | None = None


class AttachStation(Command, tag="attach_station", kw_only=True):
    """The packs that a base station hears belong to this incident. `agency` names a guest whose station it is."""

    station: Name
    agency: Name | None = None


class DetachStation(Command, tag="detach_station", kw_only=True):
    """A base station has left the incident."""

    station: Name


class AssignPack(Command, tag="assign_pack", kw_only=True):
    """A member wears this pack from now on. A guest's member wears a guest's pack, unless `agency` says whose."""

    pack: Name
    member: Name
    agency: Name | None = None
    cylinder: CylinderName | None = None


class UnassignPack(Command, tag="unassign_pack", kw_only=True):
    """Nobody wears this pack."""

    pack: Name


class ReportAir(Command, tag="report_air", kw_only=True):
    """A gauge reading given by radio, in psi or in bar."""

    member: Name
    pressure_psi: Psi | None = None
    pressure_bar: Bar | None = None


class ChangeCylinder(Command, tag="change_cylinder", kw_only=True):
    """Members have full cylinders again."""

    members: SomeNames
    cylinder: CylinderName | None = None


class AddStandIn(UnitCommand, tag="add_stand_in", kw_only=True):
    """Count air down by hand for a crew. A stand-in is a gauge, not a person, and no head count includes it."""

    name: Name | None = None
    pressure_psi: Psi | None = None
    from_crew_lowest: bool = False
    cylinder: CylinderName | None = None


class AdjustStandIn(Command, tag="adjust_stand_in", kw_only=True):
    """A stand-in counts down from this pressure."""

    stand_in: Name
    pressure_psi: Psi


class RemoveStandIn(Command, tag="remove_stand_in", kw_only=True):
    """A stand-in is no longer needed."""

    stand_in: Name


class StartPar(Command, tag="start_par", kw_only=True):
    """Call the roll of all units, some, or a division."""

    units: SomeNames | None = None
    division: Name | None = None
    ordered_by: Name | None = None


class CallUnit(UnitCommand, tag="call_unit", kw_only=True):
    """One radio attempt. Outside a PAR it starts a location request."""


class AnswerPar(UnitCommand, tag="answer_par", kw_only=True):
    """A unit's head count."""

    count: HeadCount
    outside: HeadCount | None = None
    missing: Names = []
    location: Name | None = None
    task: Name | None = None
    answered_by: Name | None = None


class AnswerDivision(Command, tag="answer_division", kw_only=True):
    """A supervisor's head count of a whole division, or command's of the units in none."""

    count: Annotated[int, Meta(ge=0, le=2000)]
    division: Name | None = None
    missing: Names = []


class RequestLocation(UnitCommand, tag="request_location", kw_only=True):
    """Ask a unit where it is. Silence escalates as in a PAR."""


class ReportLocation(UnitCommand, tag="report_location", kw_only=True):
    """A unit says where it is."""

    location: Name
    task: Name | None = None


class SetTimer(Command, tag="set_timer", kw_only=True):
    """Stop or restart the timed PARs or the duration checks."""

    timer: Timer
    running: bool


class ExtendAccountability(Command, tag="extend_accountability", kw_only=True):
    """Accountability carries on past "under control". Restarts the PAR timer if it was stopped."""

    reason: Text | None = None


class DeclareMayday(Command, tag="declare_mayday", kw_only=True):
    """Someone is in trouble. No detail is needed, and a name that the board does not know is kept as said."""

    member: Name | None = None
    unit: Name | None = None
    agency: Name | None = None
    location: Name | None = None
    pressure_psi: Psi | None = None
    needs: Text | None = None


class UpdateMayday(DeclareMayday, tag="update_mayday", kw_only=True):
    """Details of a mayday, as they come."""

    mayday: Name


class TickChecklist(Command, tag="tick_checklist", kw_only=True):
    """A step of a mayday's checklist is done."""

    mayday: Name
    step: ChecklistStep


class ReportMissing(Command, tag="report_missing", kw_only=True):
    """A member cannot be found."""

    member: Name
    location: Name | None = None


class LocateMember(Command, tag="locate_member", kw_only=True):
    """A member is found and identified. `mayday` says which unnamed mayday was theirs."""

    member: Name
    mayday: Name | None = None
    location: Name | None = None


class Evacuate(Command, tag="evacuate", kw_only=True):
    """Order units or members out; with neither, everyone."""

    units: SomeNames | None = None
    members: SomeNames | None = None


class ConfirmEvacuation(UnitCommand, tag="confirm_evacuation", kw_only=True):
    """A crew, or some of it, confirmed the order by radio."""

    members: SomeNames | None = None


class EndEvacuation(Command, tag="end_evacuation", kw_only=True):
    """No evacuation order is in force any more."""


class SetStrategy(Command, tag="set_strategy", kw_only=True):
    """Going defensive opens a PAR."""

    strategy: Strategy = "offensive"


class MarkBenchmark(Command, tag="mark_benchmark", kw_only=True):
    """A tactical benchmark was reached."""

    benchmark: Benchmark


class ReportHazard(Command, tag="report_hazard", kw_only=True):
    """A sudden hazard, which opens a PAR."""

    hazard: Hazard
    location: Name | None = None


class ReportConditions(UnitCommand, tag="report_conditions", kw_only=True):
    """A conditions, actions and needs report."""

    conditions: Text | None = None
    actions: Text | None = None
    needs: Text | None = None


class LogNote(Command, tag="log_note", kw_only=True):
    """Anything else for the timeline."""

    text: Text


class UpdateIncident(Command, tag="update_incident", kw_only=True):
    """Change what the incident is called, where it is or what kind it is."""

    name: Name | None = None
    address: Name | None = None
    kind: Name | None = None


class EstablishCommand(Command, tag="establish_command", kw_only=True):
    """The first commander takes command."""

    commander: Name
    post: Name | None = None
    channel: Name | None = None


class OfferCommand(Command, tag="offer_command", kw_only=True):
    """Offer command, or a division. It stays where it is until accepted."""

    to: Name
    division: Name | None = None


class AcceptCommand(Command, tag="accept_command", kw_only=True):
    """The offer of command, or of a division, is accepted."""

    division: Name | None = None


class MoveCommandPost(Command, tag="move_command_post", kw_only=True):
    """The command post has moved, and dispatch is told."""

    location: Name


class AssignRole(Command, tag="assign_role", kw_only=True):
    """Fill a role, or with no holder leave it empty. `area` is its division or entry point."""

    role: IncidentRole
    holder: Name | None = None
    area: Name | None = None


class SetDivision(Command, tag="set_division", kw_only=True):
    """Set up a division. Naming a company officer, or a second supervisor, makes an offer to be accepted."""

    division: Name
    supervisor: Name | None = None
    channel: Name | None = None
    monitored_by: Name | None = None


class OpenEntryPoint(Command, tag="open_entry_point", kw_only=True):
    """Start entry control at a named point. A remote one names the apparatus where tags are dropped."""

    entry_point: Name
    officer: Name | None = None
    remote: bool = False
    drop_off: Name | None = None


class CloseEntryPoint(Command, tag="close_entry_point", kw_only=True):
    """End entry control at a point."""

    entry_point: Name


class SetSitePlan(Command, tag="set_site_plan", kw_only=True):
    """The building's floors, and the edge of the sketch that is side A."""

    floors: Annotated[list[Name], Meta(min_length=1, max_length=200)] | None = None
    side_a: Edge | None = None


class DrawStroke(Command, tag="draw_stroke", kw_only=True):
    """One line of the sketch, on a square of 1000 by 1000."""

    floor: Name
    points: Points


class ClearSketch(Command, tag="clear_sketch", kw_only=True):
    """Wipe one floor's sketch."""

    floor: Name


class PlaceMarker(UnitCommand, tag="place_marker", kw_only=True):
    """Put a unit on the site plan."""

    floor: Name
    x: Coordinate
    y: Coordinate


class InviteDistrict(Command, tag="invite_district", kw_only=True):
    """Ask another district, by id or name, for mutual aid. It sees this incident and works its own units on it."""

    district: Name


class WithdrawInvitation(Command, tag="withdraw_invitation", kw_only=True):
    """An invited district sees this incident no more. Refused while its people are on scene."""

    district: Name


class Close(Command, tag="close", kw_only=True):
    """End the incident. Refused while anyone is inside, missing or in a mayday."""


EntryCommand = (
    DispatchUnit | CheckIn | MoveMember | SplitUnit | RejoinUnit | Release
    | Assign | ConfirmArrival | Stage | SendToRehab | NameRescueTeam | DeployRescueTeam | Enter | Exit
    | AttachStation | DetachStation | AssignPack | UnassignPack | ReportAir | ChangeCylinder
    | AddStandIn | AdjustStandIn | RemoveStandIn
    | StartPar | CallUnit | AnswerPar | AnswerDivision | RequestLocation | ReportLocation
    | SetTimer | ExtendAccountability
    | DeclareMayday | UpdateMayday | TickChecklist | ReportMissing | LocateMember
    | Evacuate | ConfirmEvacuation | EndEvacuation
    | SetStrategy | MarkBenchmark | ReportHazard | ReportConditions | LogNote | UpdateIncident
    | EstablishCommand | OfferCommand | AcceptCommand | MoveCommandPost | AssignRole | SetDivision
    | OpenEntryPoint | CloseEntryPoint | SetSitePlan | DrawStroke | ClearSketch | PlaceMarker
)  # fmt: skip


class Correct(Command, tag="correct", kw_only=True):
    """Strike the entry that holds event `seq`, and put `replacement` in its place. The original stays on record."""

    seq: Number
    reason: Text | None = None
    replacement: EntryCommand | None = None


AnyCommand = EntryCommand | InviteDistrict | WithdrawInvitation | Correct | Close


class OpenIncident(Command, tag="open_incident", kw_only=True):
    name: Name
    address: Name | None = None
    kind: Name | None = None
    drill: bool = False
    number: Name | None = None
    on_scene: bool = True


class FireDeadline(Command, tag="fire_deadline", kw_only=True):
    key: str


class RecordEvacuationReply(Command, tag="record_evacuation_reply", kw_only=True):
    member: str
    reply: EvacuationReply


SystemCommand = OpenIncident | FireDeadline | RecordEvacuationReply
