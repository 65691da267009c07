"""What the final state has forgotten, gathered by playing the log again: PARs, maydays and who wore which pack."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from parboard.messages import events as e
from parboard.messages.journal import Commit
from parboard.rules.log import IncidentLog
from parboard.rules.state import AirReport, Incident, Mayday, Member, Par
from parboard.rules.turn import Stamp, apply


@dataclass
class RollCall:
    par: Par
    triggers: list[tuple[datetime, e.ParOpened]] = field(default_factory=list)
    answers: list[tuple[datetime, e.ParAnswered]] = field(default_factory=list)
    completed_at: datetime | None = None

    @property
    def unanswered(self) -> list[str]:
        return [unit for unit, call in self.par.calls.items() if call.answer is None]


@dataclass
class MaydayStory:
    mayday: Mayday
    ended_at: datetime | None = None
    found: e.MemberLocated | None = None
    air_reports: list[AirReport] = field(default_factory=list)


@dataclass
class Wearing:
    member: str
    pack: str
    start: datetime
    entered_at: datetime  # when the board was told
    end: datetime | None = None


@dataclass
class Visit:
    """A unit's time on scene. One that is released and comes back has two."""

    unit: str
    start: datetime
    end: datetime | None = None
    crew: dict[str, datetime] = field(default_factory=dict)  # when each member joined
    first_assignment: e.UnitAssigned | None = None


class Chronicle:
    """Struck entries count for nothing here."""

    def __init__(self, log: IncidentLog) -> None:
        self.roll_calls: list[RollCall] = []
        self.maydays: dict[str, MaydayStory] = {}
        self.wearings: list[Wearing] = []
        self.visits: list[Visit] = []
        self.dispatched_at: dict[str, datetime] = {}
        self.unrested_entries: list[tuple[datetime, str]] = []
        self.units_of: dict[int, set[str]] = defaultdict(set)  # by event number: the units that it concerned then
        self._worn: dict[str, Wearing] = {}
        self._visiting: dict[str, Visit] = {}
        incident = IncidentLog(log.commits[0]).incident
        for commit in log.commits[1:]:
            if commit.seq not in log.struck:
                for incident.seq, event in enumerate(commit.events, commit.first_seq):
                    self._play(incident, commit, event)
        for wearing in self._worn.values():
            wearing.end = log.incident.closed_at

    def _play(self, incident: Incident, commit: Commit, event: e.Event) -> None:
        at, named = commit.at, _members_in(incident, event)
        # Taken before the event, so that a move also shows in the log of the unit that was left.
        units = {member.unit for member in named} | set(getattr(event, "units", ()))
        self.units_of[incident.seq] = units | {getattr(event, key, None) or "" for key in ("unit", "team", "team_of")}
        if isinstance(event, e.Entered):
            self.unrested_entries += [(at, member.id) for member in named if member.rehab_due and not member.inside]
        apply(event, incident, Stamp(at, commit.recorded_at))
        self._follow_emergencies(incident, at, event)
        self._follow_units(at, event)
        if isinstance(event, e.MemberCheckedIn) and event.replaces and not incident.members[event.replaces].whole_crew:
            for wearing in self.wearings:
                if wearing.member == event.replaces:
                    wearing.member = event.person.id
        if isinstance(event, e.PackAssigned | e.PackUnassigned | e.MembersReleased):
            self._follow_packs(incident, commit)

    def _follow_emergencies(self, incident: Incident, at: datetime, event: e.Event) -> None:
        match event:
            case e.ParOpened() if incident.par:
                if not self.roll_calls or self.roll_calls[-1].par is not incident.par:
                    self.roll_calls.append(RollCall(incident.par))
                self.roll_calls[-1].triggers.append((at, event))
            case e.ParAnswered() if incident.par:
                self.roll_calls[-1].answers.append((at, event))
            case e.ParCompleted() if self.roll_calls and incident.par is None:
                self.roll_calls[-1].completed_at = incident.par_completed_at
            case e.MaydayDeclared():
                story = self.maydays.setdefault(event.mayday, MaydayStory(incident.maydays[event.mayday]))
                if event.pressure_psi is not None:
                    story.air_reports.append(AirReport(at, event.pressure_psi))
            case e.MemberLocated():
                for story in (self.maydays[each] for each in event.maydays if each in self.maydays):
                    story.ended_at, story.found = at, event

    def _follow_units(self, at: datetime, event: e.Event) -> None:
        match event:
            case e.UnitDispatched():
                self.dispatched_at.setdefault(event.unit, at)
            case e.UnitCheckedIn() if event.unit not in self._visiting:
                self._visiting[event.unit] = Visit(event.unit, at)
                self.visits.append(self._visiting[event.unit])
            case e.MemberCheckedIn() | e.MemberMoved() if event.unit in self._visiting:
                member = event.member if isinstance(event, e.MemberMoved) else event.person.id
                self._visiting[event.unit].crew.setdefault(member, at)
            case e.UnitAssigned() if visit := self._visiting.get(event.unit):
                visit.first_assignment = visit.first_assignment or event
            case e.UnitReleased() | e.TeamRejoined():
                if left := self._visiting.pop(event.team if isinstance(event, e.TeamRejoined) else event.unit, None):
                    left.end = at

    def _follow_packs(self, incident: Incident, commit: Commit) -> None:
        for pack in [pack for pack, wearing in self._worn.items() if incident.packs.get(pack) != wearing.member]:
            self._worn.pop(pack).end = commit.at
        for pack, member in incident.packs.items():
            if pack not in self._worn:
                self._worn[pack] = Wearing(member, pack, commit.at, commit.recorded_at)
                self.wearings.append(self._worn[pack])


def _members_in(incident: Incident, event: e.Event) -> list[Member]:
    ids = [*getattr(event, "members", ()), getattr(event, "member", None)]
    if isinstance(event, e.PackUnassigned):
        ids.append(incident.packs.get(event.pack))
    return [incident.members[each] for each in ids if each in incident.members]
