"""What an incident's log holds. Units and members are named by their ids on that incident."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from parboard.messages.commands import (
    Benchmark,
    ChecklistStep,
    Edge,
    EvacuationReply,
    Hazard,
    IncidentRole,
    Strategy,
    Timer,
)
from parboard.messages.people import Passport, Person
from parboard.messages.policy import Policy

Place = Literal["staging", "assigned", "transit", "rehab"]
RescueDuty = Literal["standing_by", "deployed"]
ParTrigger = Literal[
    "timer", "order", "mayday", "member_missing", "unit_not_responding", "defensive", "hazard", "evacuation",
    "all_clear", "under_control",
]  # fmt: skip
DeadlineKind = Literal[
    "timed_par", "duration_check", "par_overdue", "unit_not_responding", "unit_missing", "transit_overdue",
    "role_unfilled", "evacuation_unconfirmed",
]  # fmt: skip


class Event(Struct, tag_field="type", omit_defaults=True):
    pass


class IncidentOpened(Event, tag="incident_opened"):
    name: str
    policy: Policy
    timezone: str
    address: str | None = None
    kind: str | None = None
    drill: bool = False
    number: str | None = None
    on_scene: bool = True


class IncidentUpdated(Event, tag="incident_updated"):
    name: str | None = None
    address: str | None = None
    kind: str | None = None


class IncidentClosed(Event, tag="incident_closed"):
    pass


class EntryStruck(Event, tag="entry_struck"):
    struck_seq: int  # the last event of the struck commit
    reason: str | None = None


class DistrictInvited(Event, tag="district_invited"):
    district: str
    agency: str  # what it is called on this incident, whatever it is renamed to later


class InvitationWithdrawn(Event, tag="invitation_withdrawn"):
    district: str
    agency: str


class UnitDispatched(Event, tag="unit_dispatched"):
    unit: str
    passport: Passport
    agency: str | None = None


class UnitCheckedIn(Event, tag="unit_checked_in"):
    unit: str
    passport: Passport
    agency: str | None = None
    team_of: str | None = None


class MemberCheckedIn(Event, tag="member_checked_in"):
    unit: str
    person: Person
    seat: str | None = None
    cylinder: str | None = None
    replaces: str | None = None  # the unnamed head that this person turns out to be
    whole_crew: bool = False  # stands for a crew that went in before anyone counted it
    district: str | None = None  # the member's own, when it is a guest


class MemberMoved(Event, tag="member_moved"):
    member: str
    unit: str


class MembersReleased(Event, tag="members_released"):
    members: list[str]


class UnitReleased(Event, tag="unit_released"):
    unit: str


class TeamRejoined(Event, tag="team_rejoined"):
    team: str
    unit: str


class UnitAssigned(Event, tag="unit_assigned"):
    unit: str
    place: Place
    division: str | None = None
    location: str | None = None
    task: str | None = None
    hazard_zone: bool = False
    rescue: RescueDuty | None = None


class ArrivalConfirmed(Event, tag="arrival_confirmed"):
    unit: str


class Entered(Event, tag="entered"):
    unit: str
    members: list[str]
    on_air: bool
    entry_point: str | None = None
    bypassed_entry_control: bool = False


class Exited(Event, tag="exited"):
    unit: str
    members: list[str]
    entry_point: str | None = None
    by_name: bool = False  # and not as a whole crew


class StationAttached(Event, tag="station_attached"):
    station: str


class StationDetached(Event, tag="station_detached"):
    station: str


class PackAssigned(Event, tag="pack_assigned"):
    pack: str
    member: str
    cylinder: str | None = None


class PackUnassigned(Event, tag="pack_unassigned"):
    pack: str


class AirReported(Event, tag="air_reported"):
    member: str
    pressure_psi: float


class CylindersChanged(Event, tag="cylinders_changed"):
    members: list[str]
    cylinder: str | None = None


class StandInAdded(Event, tag="stand_in_added"):
    stand_in: str
    unit: str
    name: str
    pressure_psi: float
    cylinder: str


class StandInAdjusted(Event, tag="stand_in_adjusted"):
    stand_in: str
    pressure_psi: float


class StandInRemoved(Event, tag="stand_in_removed"):
    stand_in: str


class ParOpened(Event, tag="par_opened"):
    """During an open PAR this is a new trigger, and the units are asked again."""

    trigger: ParTrigger
    units: list[str]
    everyone: bool = False
    division: str | None = None
    ordered_by: str | None = None


class UnitsJoinedPar(Event, tag="units_joined_par"):
    units: list[str]


class UnitCalled(Event, tag="unit_called"):
    unit: str


class ParAnswered(Event, tag="par_answered"):
    unit: str
    count: int
    expected: int
    outside: int | None = None
    answered_by: str | None = None


class DivisionParCompleted(Event, tag="division_par_completed"):
    division: str


class ParCompleted(Event, tag="par_completed"):
    duration_s: float


class LocationRequested(Event, tag="location_requested"):
    unit: str


class LocationReported(Event, tag="location_reported"):
    unit: str
    location: str | None = None
    task: str | None = None


class DeadlinePassed(Event, tag="deadline_passed"):
    kind: DeadlineKind
    key: str
    due_at: datetime
    unit: str | None = None


class TimerSet(Event, tag="timer_set"):
    timer: Timer
    running: bool


class AccountabilityExtended(Event, tag="accountability_extended"):
    reason: str | None = None


class MembersMissing(Event, tag="members_missing"):
    """`members` are missing by name, and `unnamed` more are missing from among `candidates`."""

    unit: str
    location: str
    members: list[str] = []
    unnamed: int = 0
    candidates: list[str] = []


class MemberLocated(Event, tag="member_located"):
    member: str
    maydays: list[str] = []
    location: str | None = None


class MaydayDeclared(Event, tag="mayday_declared"):
    mayday: str
    member: str | None = None
    unit: str | None = None
    heard_as: str | None = None  # a name or unit that is not on the board
    location: str | None = None
    pressure_psi: float | None = None
    needs: str | None = None


class MaydayUpdated(MaydayDeclared, tag="mayday_updated"):
    pass


class ChecklistTicked(Event, tag="checklist_ticked"):
    mayday: str
    step: ChecklistStep


class EvacuationOrdered(Event, tag="evacuation_ordered"):
    evacuation: str
    members: list[str]
    everyone: bool = False


class EvacuationAnswered(Event, tag="evacuation_answered"):
    members: list[str]
    reply: EvacuationReply


class EvacuationEnded(Event, tag="evacuation_ended"):
    evacuation: str


class StrategySet(Event, tag="strategy_set"):
    strategy: Strategy


class BenchmarkMarked(Event, tag="benchmark_marked"):
    benchmark: Benchmark


class HazardReported(Event, tag="hazard_reported"):
    hazard: Hazard
    location: str | None = None


class ConditionsReported(Event, tag="conditions_reported"):
    unit: str
    conditions: str | None = None
    actions: str | None = None
    needs: str | None = None


class NoteLogged(Event, tag="note_logged"):
    text: str


class Announced(Event, tag="announced"):
    """Something that dispatch or command is told. It becomes a notice."""

    kind: Literal["announcement", "duration_check"]
    text: str


class CommandOffered(Event, tag="command_offered"):
    to: str
    division: str | None = None


class CommandAssumed(Event, tag="command_assumed"):
    commander: str
    division: str | None = None
    channel: str | None = None


class CommandPostMoved(Event, tag="command_post_moved"):
    location: str


class RoleAssigned(Event, tag="role_assigned"):
    role: IncidentRole
    holder: str | None = None
    area: str | None = None


class DivisionSet(Event, tag="division_set"):
    division: str
    channel: str | None = None
    monitored_by: str | None = None


class EntryPointOpened(Event, tag="entry_point_opened"):
    entry_point: str
    drop_off: str | None = None


class EntryPointClosed(Event, tag="entry_point_closed"):
    entry_point: str


class SitePlanSet(Event, tag="site_plan_set"):
    floors: list[str]
    side_a: Edge


class StrokeDrawn(Event, tag="stroke_drawn"):
    floor: str
    points: list[tuple[int, int]]


class SketchCleared(Event, tag="sketch_cleared"):
    floor: str


class MarkerPlaced(Event, tag="marker_placed"):
    unit: str
    floor: str
    x: int
    y: int


AnyEvent = (
    IncidentOpened | IncidentUpdated | IncidentClosed | EntryStruck | DistrictInvited | InvitationWithdrawn
    | UnitDispatched | UnitCheckedIn | MemberCheckedIn | MemberMoved | MembersReleased | UnitReleased | TeamRejoined
    | UnitAssigned | ArrivalConfirmed | Entered | Exited
    | StationAttached | StationDetached | PackAssigned | PackUnassigned | AirReported | CylindersChanged
    | StandInAdded | StandInAdjusted | StandInRemoved
    | ParOpened | UnitsJoinedPar | UnitCalled | ParAnswered | DivisionParCompleted | ParCompleted
    | LocationRequested | LocationReported | DeadlinePassed | TimerSet | AccountabilityExtended
    | MembersMissing | MemberLocated | MaydayDeclared | MaydayUpdated | ChecklistTicked
    | EvacuationOrdered | EvacuationAnswered | EvacuationEnded
    | StrategySet | BenchmarkMarked | HazardReported | ConditionsReported | NoteLogged | Announced
    | CommandOffered | CommandAssumed | CommandPostMoved | RoleAssigned | DivisionSet
    | EntryPointOpened | EntryPointClosed | SitePlanSet | StrokeDrawn | SketchCleared | MarkerPlaced
)  # fmt: skip
