"""The board and its live messages. Every field is always present, and each name is a promise to outside programs."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from parboard.messages.alerts import Alert
from parboard.messages.commands import Benchmark, ChecklistStep, Edge, Hazard, IncidentRole, Strategy, Timer
from parboard.messages.events import ParTrigger, Place, RescueDuty
from parboard.messages.live import Air
from parboard.messages.people import MemberRole, UnitKind
from parboard.messages.policy import Colour, Policy
from parboard.messages.settings import PressureUnit
from parboard.rules.state import CallStatus, EvacuationStatus

IncidentStatus = Literal["open", "closed"]


class Stale(Struct):
    """Something that the board rests on is not live. `source` is `nats` or the name of a service."""

    source: str
    since: datetime
    problem: str


class AirView(Air, kw_only=True):
    """One cylinder's air at `as_of`. When `stale`, nothing is following it and the real pressure may be far lower."""

    stale: bool


class StationView(Struct, kw_only=True):
    id: str
    linked: bool
    pack_count: int
    heard_at: datetime | None
    stale: bool
    check_missed: bool


class MissingView(Struct, kw_only=True):
    """Someone is missing. On a unit it stands for `unnamed` people from among `candidates`."""

    since: datetime
    location: str | None
    unnamed: int
    candidates: list[str]


class OtherIncident(Struct):
    id: str
    name: str


class MemberView(Struct, kw_only=True):
    """`lost` is missing by name, or in a mayday. `whole_crew` stands for a crew that nobody has counted."""

    id: str
    name: str
    rank: str | None
    agency: str | None
    role: MemberRole
    interior: bool
    certifications: list[str]
    temporary: bool
    unnamed: bool
    whole_crew: bool
    tag_colour: Colour | None
    unit: str
    seat: str | None
    checked_in_at: datetime
    in_hazard_zone: bool
    on_air: bool
    entry_point: str | None
    entered_at: datetime | None
    exited_at: datetime | None
    lost: bool
    missing: MissingView | None
    evacuation: EvacuationStatus | None
    evacuation_at: datetime | None
    evacuation_overdue: bool
    rested_at: datetime | None
    rehab_due: bool
    pack: str | None
    cylinder: str | None
    air: AirView | None
    also_on: list[OtherIncident]


class PassportView(Struct, kw_only=True):
    kind: UnitKind
    colour: Colour | None
    tank_gal: int | None
    pump_gpm: int | None
    aerial_ft: int | None


class SilenceView(Struct, kw_only=True):
    """A unit has been asked something and has not answered."""

    asked_at: datetime
    called_at: list[datetime]
    next_attempt_at: datetime | None
    not_responding_at: datetime | None
    unit_missing: bool


class MarkerView(Struct):
    floor: str
    x: int
    y: int


class UnitView(Struct, kw_only=True):
    """`hazard_zone` is an order to work there, and `inside_count` is how many are."""

    id: str
    agency: str | None
    passport: PassportView
    team_of: str | None
    members: list[str]
    crew_known: bool
    checked_in_at: datetime
    place: Place
    placed_at: datetime | None
    division: str | None
    transit_from: str | None
    transit_overdue: bool
    location: str | None
    located_at: datetime | None
    task: str | None
    hazard_zone: bool
    inside_count: int
    rescue: RescueDuty | None
    silence: SilenceView | None
    lost_anyone: bool
    missing: MissingView | None
    surplus: int
    marker: MarkerView | None


class DispatchedUnit(Struct, kw_only=True):
    id: str
    agency: str | None
    passport: PassportView
    dispatched_at: datetime


class CallView(Struct, kw_only=True):
    """One unit's line in a PAR."""

    unit: str
    status: CallStatus
    division: str | None
    asked_at: datetime
    expected: int
    count: int | None
    outside: int | None
    answered_at: datetime | None
    attempts: int
    next_attempt_at: datetime | None


class OpenPar(Struct, kw_only=True):
    """`units` is in calling order."""

    number: int
    trigger: ParTrigger
    opened_at: datetime
    everyone: bool
    overdue: bool
    divisions: list[str]
    units: list[CallView]


class ParView(Struct, kw_only=True):
    due_at: datetime | None
    completed_at: datetime | None
    open: OpenPar | None


class LocationRequest(Struct, kw_only=True):
    unit: str
    asked_at: datetime
    attempts: int
    next_attempt_at: datetime | None


class TimerView(Struct, kw_only=True):
    timer: Timer
    running: bool
    due_at: datetime | None


class ChecklistItem(Struct):
    step: ChecklistStep
    done_at: datetime | None


class MaydayView(Struct, kw_only=True):
    id: str
    member: str | None
    unit: str | None
    heard_as: str | None
    location: str | None
    pressure_psi: float | None
    needs: str | None
    declared_at: datetime
    checklist: list[ChecklistItem]


class EvacuationView(Struct, kw_only=True):
    id: str
    ordered_at: datetime
    everyone: bool
    members: list[str]


class BenchmarkView(Struct):
    benchmark: Benchmark
    at: datetime


class HazardView(Struct):
    hazard: Hazard
    at: datetime


class CommandView(Struct, kw_only=True):
    commander: str | None
    offered_to: str | None
    post: str | None
    channel: str | None


class DivisionView(Struct, kw_only=True):
    id: str
    supervisor: str | None
    offered_to: str | None
    channel: str | None
    monitored_by: str | None


class RoleView(Struct):
    role: IncidentRole
    area: str | None
    holder: str


class EntryPointView(Struct, kw_only=True):
    id: str
    officer: str | None
    drop_off: str | None


class StandInView(Struct, kw_only=True):
    id: str
    unit: str
    name: str
    cylinder: str
    since: datetime
    air: AirView | None


class StrokeView(Struct):
    floor: str
    points: list[tuple[int, int]]


class SitePlanView(Struct, kw_only=True):
    floors: list[str]
    side_a: Edge
    strokes: list[StrokeView]


class GuestView(Struct):
    """An invited district, and the `agency` that its units and members show."""

    district: str
    agency: str


class Board(Struct, kw_only=True):
    """An incident now. `units` and `members` are those on scene; `maydays` and `alerts` those not yet cleared."""

    id: str
    district: str
    name: str
    address: str | None
    kind: str | None
    number: str | None
    drill: bool
    status: IncidentStatus
    seq: int
    now: datetime
    stale: list[Stale]
    opened_at: datetime
    started_at: datetime | None
    closed_at: datetime | None
    strategy: Strategy
    strategy_at: datetime | None
    level: int
    extended: bool
    inside_count: int
    units: list[UnitView]
    dispatched: list[DispatchedUnit]
    members: list[MemberView]
    par: ParView
    location_requests: list[LocationRequest]
    timers: list[TimerView]
    maydays: list[MaydayView]
    evacuations: list[EvacuationView]
    alerts: list[Alert]
    benchmarks: list[BenchmarkView]
    hazards: list[HazardView]
    command: CommandView
    roles: list[RoleView]
    divisions: list[DivisionView]
    entry_points: list[EntryPointView]
    guests: list[GuestView]
    stations: list[StationView]
    stand_ins: list[StandInView]
    holding_bin: list[AirView]
    site_plan: SitePlanView
    policy: Policy
    timezone: str
    pressure_unit: PressureUnit
