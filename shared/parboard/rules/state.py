"""An incident as its log leaves it. Only the rules change these objects; everything else reads them."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from parboard.messages.commands import Benchmark, ChecklistStep, Edge, Hazard, IncidentRole, Strategy, Timer
from parboard.messages.events import ParTrigger, Place, RescueDuty
from parboard.messages.people import Passport, Person
from parboard.messages.policy import Policy
from parboard.rules.unit_names import UnitNames

EvacuationStatus = Literal["sent", "received", "confirmed"]
CallStatus = Literal["pending", "not_responding", "missing", "short", "over", "par"]


@dataclass(frozen=True, slots=True)
class Move:
    """A member going in or coming out."""

    at: datetime
    inside: bool
    on_air: bool = False
    entry_point: str | None = None
    bypassed_entry_control: bool = False
    seq: int = 0  # orders things that happened at the same instant
    with_crew: bool = False  # an exit that named nobody


@dataclass(frozen=True, slots=True)
class AirReport:
    at: datetime
    pressure_psi: float


@dataclass(slots=True)
class Absence:
    """Someone is missing. On a unit it stands for `unnamed` people from among `candidates`."""

    since: datetime
    location: str
    unnamed: int = 0
    candidates: list[str] = field(default_factory=list)
    # When a whole division came up short, this much of it is known to be among the unit's own crew.
    own_unnamed: int = 0
    own_candidates: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Member:
    person: Person
    unit: str
    seat: str | None
    checked_in_at: datetime
    whole_crew: bool = False  # stands for a crew that went in before anyone counted it
    released: bool = False
    district: str | None = None  # their own, if they came as a guest
    since: datetime | None = None  # the last check-in, change of unit or release
    joined: list[tuple[datetime, str]] = field(default_factory=list)  # each unit they have been on, and from when
    replaced: bool = False  # stood for someone who has since been counted or named
    found_at: datetime | None = None
    moves: list[Move] = field(default_factory=list)  # by time; neighbours may say the same thing
    inside: bool = False
    entered_at: datetime | None = None  # the start of this stay inside, or of the last one
    entered_seq: int = 0
    exited_at: datetime | None = None  # the end of the last stay, while outside
    pack: str | None = None
    pack_since: datetime | None = None
    cylinder: str | None = None
    air_reports: list[AirReport] = field(default_factory=list)  # by time
    cylinder_changes: list[datetime] = field(default_factory=list)  # by time
    rested_at: datetime | None = None
    rehab_due: bool = False
    absence: Absence | None = None
    evacuation: EvacuationStatus | None = None
    evacuation_at: datetime | None = None
    evacuation_overdue: bool = False

    @property
    def id(self) -> str:
        return self.person.id

    @property
    def may_enter(self) -> bool:
        return self.person.interior and self.person.role not in ("ems", "visitor")

    def entered_after(self, at: datetime | None, seq: int) -> bool:
        return self.entered_at is not None and (at is None or (self.entered_at, self.entered_seq) > (at, seq))


@dataclass(slots=True)
class Silence:
    """A unit has been asked something, in a PAR or a location request, and has not answered."""

    asked_at: datetime
    clock_from: datetime
    recorded_at: datetime  # of the entry that last set its clock
    attempts: list[datetime] = field(default_factory=list)
    not_responding_at: datetime | None = None
    missing: bool = False


@dataclass(frozen=True, slots=True)
class Marker:
    floor: str
    x: int
    y: int


@dataclass(slots=True)
class Unit:
    id: str
    agency: str | None
    passport: Passport
    status: Literal["dispatched", "on_scene", "released"]
    since: datetime  # of `status`
    key: str = ""  # the same for every spelling of its name, whatever its agency
    team_of: str | None = None
    members: list[str] = field(default_factory=list)
    departed: dict[str, datetime] = field(default_factory=dict)  # former members, and when each had come out
    left: list[tuple[datetime, datetime, str]] = field(default_factory=list)  # from when, until when, and who
    crew_known: bool = False
    place: Place = "staging"
    placed_at: datetime | None = None  # None until the first assignment
    placed_seq: int = 0
    division: str | None = None
    divisions: list[tuple[datetime, str | None]] = field(default_factory=list)  # each that it was sent to, by time
    transit_since: datetime | None = None
    transit_from: str | None = None
    transit_overdue: bool = False
    location: str | None = None
    located_at: datetime | None = None
    task: str | None = None
    hazard_zone: bool = False  # ordered to work there
    rescue: RescueDuty | None = None
    silence: Silence | None = None
    location_requested: bool = False
    absence: Absence | None = None
    surplus: int = 0  # heads counted that the passport does not show
    reported_inside: int = 0  # by its last PAR answer, until anyone next comes out
    marker: Marker | None = None

    def division_at(self, at: datetime) -> str | None:
        if self.placed_at is None or at >= self.placed_at:
            return self.division
        return next((division for since, division in reversed(self.divisions) if since <= at), None)


@dataclass(frozen=True, slots=True)
class Answer:
    at: datetime
    count: int
    expected: int
    outside: int | None


@dataclass(slots=True)
class Call:
    """One unit's line in a PAR."""

    asked_at: datetime
    answer: Answer | None = None


@dataclass(slots=True)
class Par:
    number: int
    trigger: ParTrigger  # the latest
    opened_at: datetime
    due_from: datetime  # when the time allowed for it began
    recorded_at: datetime
    everyone: bool = False
    timed: bool = False
    overdue: bool = False
    divisions: list[str] = field(default_factory=list)  # those running their own PAR within this one
    calls: dict[str, Call] = field(default_factory=dict)


@dataclass(slots=True)
class Mayday:
    id: str
    declared_at: datetime
    member: str | None = None
    unit: str | None = None
    heard_as: str | None = None
    location: str | None = None
    pressure_psi: float | None = None
    needs: str | None = None
    checklist: dict[ChecklistStep, datetime] = field(default_factory=dict)


@dataclass(slots=True)
class Evacuation:
    id: str
    ordered_at: datetime
    everyone: bool
    members: list[str]


@dataclass(slots=True)
class StandIn:
    id: str
    unit: str
    name: str
    cylinder: str
    pressure_psi: float
    since: datetime  # when it had that pressure


@dataclass(slots=True)
class Post:
    """Command, or the supervision of a division."""

    holder: str | None = None
    offered_to: str | None = None
    channel: str | None = None
    monitored_by: str | None = None


@dataclass(slots=True)
class SitePlan:
    floors: list[str] = field(default_factory=lambda: ["1"])
    side_a: Edge = "bottom"
    strokes: list[tuple[str, list[tuple[int, int]]]] = field(default_factory=list)  # floor and points


@dataclass(slots=True)
class Incident:
    district: str
    id: str
    name: str
    policy: Policy
    timezone: str
    opened_at: datetime
    address: str | None = None
    kind: str | None = None
    drill: bool = False
    number: str | None = None  # the dispatch system's own
    started_at: datetime | None = None  # the incident clock; None until someone is on scene
    closed_at: datetime | None = None
    seq: int = 0

    units: dict[str, Unit] = field(default_factory=dict)  # dispatched and released ones too
    members: dict[str, Member] = field(default_factory=dict)  # released ones too
    strategy: Strategy = "offensive"
    strategy_at: datetime | None = None
    strategy_seq: int = 0
    benchmarks: dict[Benchmark, datetime] = field(default_factory=dict)
    hazards: dict[Hazard, datetime] = field(default_factory=dict)

    par: Par | None = None
    pars_opened: int = 0
    par_completed_at: datetime | None = None
    timers: dict[Timer, datetime] = field(default_factory=dict)  # when each running timer is next due
    stopped_timers: set[Timer] = field(default_factory=set)
    extended: bool = False
    maydays: dict[str, Mayday] = field(default_factory=dict)  # those not yet ended
    maydays_declared: int = 0
    evacuations: dict[str, Evacuation] = field(default_factory=dict)  # those in force
    lifted: list[tuple[datetime, datetime]] = field(default_factory=list)  # when each past order to everyone stood

    command: Post = field(default_factory=Post)
    command_post: str | None = None
    divisions: dict[str, Post] = field(default_factory=dict)
    roles: dict[tuple[IncidentRole, str | None], str] = field(default_factory=dict)  # by role and area
    role_grace_over: bool = False
    entry_points: dict[str, str | None] = field(default_factory=dict)  # each one's drop-off apparatus

    guests: dict[str, str] = field(default_factory=dict)  # each invited district's name as an agency
    stations: list[str] = field(default_factory=list)
    packs: dict[str, str] = field(default_factory=dict)  # each one's wearer
    stand_ins: dict[str, StandIn] = field(default_factory=dict)
    site_plan: SitePlan = field(default_factory=SitePlan)

    unit_names: UnitNames = field(init=False, compare=False, repr=False)
    _stamps: dict[tuple[str, ...], datetime] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.unit_names = UnitNames(self.policy.unit_aliases)

    def is_latest(self, at: datetime, *fact: str) -> bool:
        """Notes that `fact` was stated for `at`. False if it has been stated for later: this entry is only history."""
        latest = self._stamps[fact] = max(at, self._stamps.get(fact, at))
        return latest == at

    def stated_by(self, at: datetime, *fact: str) -> bool:
        return self._stamps.get(fact, at) <= at

    @property
    def level(self) -> int:
        """1: tags on the apparatus. 2: passports on the board. 3: entry control."""
        return 3 if self.entry_points else 2 if self.command.holder else 1

    @property
    def general_evacuation(self) -> Evacuation | None:
        return next((evacuation for evacuation in self.evacuations.values() if evacuation.everyone), None)

    def units_on_scene(self) -> list[Unit]:
        return [unit for unit in self.units.values() if unit.status == "on_scene"]

    def members_on_scene(self) -> list[Member]:
        return [member for member in self.members.values() if not member.released]

    def crew(self, unit: Unit) -> list[Member]:
        return [self.members[member] for member in unit.members]

    def crew_at(self, unit: Unit, at: datetime) -> list[Member]:
        """Who a backdated entry for the whole crew means. A check-in often trails the fact, so it reaches back."""
        return [
            member
            for member in self.members_on_scene()
            if next((on for since, on in reversed(member.joined) if since <= at), member.joined[0][1]) == unit.id
        ]

    def left_since(self, unit: Unit, at: datetime) -> list[Member]:
        """Who a count at that time took in, and has since changed crews or been given a name."""
        gone = (self.members[member] for since, until, member in unit.left if since <= at < until)
        return [member for member in gone if not member.whole_crew and (member.replaced or not member.released)]

    def is_inside(self, unit: Unit) -> bool:
        return any(self.members[member].inside for member in unit.members)

    def is_lost(self, member: Member) -> bool:
        """Missing by name, or in a mayday."""
        return member.absence is not None or any(mayday.member == member.id for mayday in self.maydays.values())

    def units_missing(self, member: Member) -> list[Unit]:
        """The units that are short of someone who may be this member."""
        return [unit for unit in self.units.values() if unit.absence and member.id in unit.absence.candidates]

    def may_be_lost(self, member: Member) -> bool:
        return self.is_lost(member) or bool(self.units_missing(member))

    def has_lost_anyone(self, unit: Unit) -> bool:
        return (
            unit.absence is not None
            or any(mayday.unit == unit.id and mayday.member is None for mayday in self.maydays.values())
            or any(self.is_lost(member) for member in self.crew(unit))
        )

    def call_status(self, unit: Unit, call: Call) -> CallStatus:
        if call.answer is None:
            if unit.silence and unit.silence.not_responding_at:
                return "missing" if unit.silence.missing else "not_responding"
            return "pending"
        if call.answer.count < call.answer.expected or self.has_lost_anyone(unit):
            return "short"
        return "over" if call.answer.count > call.answer.expected else "par"
