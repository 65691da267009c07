"""An incident on the pure rules, for tests that read like a radio log: `fire.at("12:10").answer_par("E23", count=4)`.

Times are minutes and seconds on the incident clock. Moving the clock fires whatever falls due on the way. Every
command and commit passes through JSON, and a second copy of the log checks that replaying gives the same state.
"""

from datetime import UTC, datetime, timedelta

import msgspec
import pytest

from parboard.messages.commands import AnyCommand, FireDeadline, OpenIncident, SystemCommand
from parboard.messages.fields import Actor
from parboard.messages.journal import Commit
from parboard.messages.requests import Refusal
from parboard.messages.settings import District
from parboard.profiles import resolve
from parboard.rules.deadlines import next_deadline
from parboard.rules.directory import Directory, Resources
from parboard.rules.log import IncidentLog, opening
from parboard.rules.par import outstanding

START = datetime(2026, 3, 8, 9, 50, tzinfo=UTC)  # ten minutes before the clocks go forward in Los Angeles
COMMANDS = {kind.__struct_config__.tag: kind for kind in (AnyCommand | SystemCommand).__args__}


class Fire:
    def __init__(self, profile="default", *, kind=None, drill=False, on_scene=True, **policy):
        self.now = START
        self.role = "command"
        self.district = None  # of whoever gives the commands
        self.resources = Resources()
        self.directory = Directory()
        self.raised = []  # (clock, condition) for every condition raised, notices included
        policy = resolve({"profile": profile, **policy})
        district = District(district="metro", name="Metro", timezone="America/Los_Angeles", policy=policy)
        command = OpenIncident(name="Elm Street", kind=kind, drill=drill, on_scene=on_scene)
        first = opening(district, "elm", command, Actor("Chief", "command"), START)
        self.log, self.replica = IncidentLog(first), IncidentLog(first)

    @staticmethod
    def time(clock):
        minutes, seconds = clock.split(":")
        return START + timedelta(minutes=int(minutes), seconds=float(seconds))

    @staticmethod
    def clock(at):
        return "{}:{:02}".format(*divmod(round((at - START).total_seconds()), 60))

    def at(self, clock):
        return self.until(self.time(clock))

    def until(self, then):
        assert then >= self.now, "the clock only runs forward: backdate with at="
        while (deadline := next_deadline(self.incident)) and deadline.due_at <= then:
            self.now = max(self.now, deadline.due_at)
            assert self.send(FireDeadline(key=deadline.key)), "a deadline that is due must fire"
        self.now = then
        return self

    def back_after_an_outage(self, clock):
        self.now = self.time(clock)
        return self.at(clock)

    def send(self, command):
        by = Actor("Chief", self.role, self.district)
        commit = self.log.decide(command, by, self.now, self.resources, "Metro", self.directory)
        if commit is None:
            return None
        stored = msgspec.json.decode(msgspec.json.encode(commit), type=Commit)
        self.raised += [
            (self.clock(self.now), found) for found in stored.raised if found.key not in self.log.conditions
        ]
        self.log.apply(stored)
        self.replica.apply(stored)
        assert self.replica.incident == self.incident
        return stored

    def __getattr__(self, name):
        """Any command by its type. The first argument is its unit, or else its first field."""
        if name not in COMMANDS:
            raise AttributeError(name)

        def give(*first, **fields):
            own = [field for field in COMMANDS[name].__struct_fields__ if field not in ("id", "at", "override_reason")]
            if isinstance(fields.get("at"), str):
                fields["at"] = self.time(fields["at"])
            body = {"type": name, **dict(zip(own, first, strict=False)), **fields}
            commit = self.send(msgspec.json.decode(msgspec.json.encode(body), type=COMMANDS[name]))
            self.until(self.now)
            return commit

        return give

    def arrive(self, unit, *names, **fields):
        """Checks in a crew whose ids are their names in lower case. The first is the officer."""
        crew = [{"id": name.lower(), "name": name, "role": "firefighter"} for name in names]
        crew[0]["role"] = "officer"
        return self.check_in(unit, members=crew, **fields)

    def refusal(self, command, *first, **fields):
        before = IncidentLog.of(self.log.commits).incident
        with pytest.raises(Refusal) as caught:
            getattr(self, command)(*first, **fields)
        assert self.incident == before
        return caught.value

    @property
    def incident(self):
        return self.log.incident

    @property
    def alarms(self):
        """The kinds of condition in force."""
        return {found.kind for found in self.log.conditions.values()}

    def found(self, kind):
        return [found for found in self.log.conditions.values() if found.kind == kind]

    def times_raised(self, kind):
        return [clock for clock, found in self.raised if found.kind == kind]

    def said(self, kind):
        return [found.text for _, found in self.raised if found.kind == kind]

    @property
    def awaiting_par(self):
        return {unit.id for unit in outstanding(self.incident)}

    @property
    def inside(self):
        return {member.id for member in self.incident.members_on_scene() if member.inside}


@pytest.fixture
def fire():
    return Fire()


def working(fire):
    """E23 is attacking on the second floor, T5 is searching the first, and R1 stands by as the rescue team."""
    fire.arrive("E23", "Ames", "Bell", "Cole", "Diaz")
    fire.arrive("T5", "Eng", "Ford")
    fire.arrive("R1", "Gray", "Hale")
    fire.name_rescue_team("R1")
    fire.assign("E23", division="2", location="rear", task="attack", hazard_zone=True)
    fire.assign("T5", division="1", task="search", hazard_zone=True)
    fire.enter("E23")
    fire.enter("T5")
    return fire


@pytest.fixture
def working_fire(fire):
    return working(fire)
