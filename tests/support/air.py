"""The air rules beside a `fire`, on its clock: `air.at("1:00").hear("P1", 3000)`. Moving the clock runs the tick."""

import msgspec
import pytest

from parboard.messages.telemetry import Frame, Reading
from parboard.rules.directory import Directory
from parboard_air.published import Published
from parboard_air.rules.district import Checkpoint, DistrictAir
from parboard_air.rules.status import status_of


def _raise(_pack):
    raise  # noqa: PLE0704


class AirDesk:
    def __init__(self, fire):
        self.fire = fire
        self.now = fire.now.timestamp()
        self.directory = Directory()
        self.published = Published()
        self.raised = []
        self.beating = set()  # stations that send a heartbeat each second
        self.rules = DistrictAir("metro", self.directory, _raise)
        self.rules.resume([])
        self._publish()

    def at(self, clock):
        then = self.fire.time(clock).timestamp()
        self._publish()
        while self.now < then:
            self.now = min(then, self.now + 0.5)
            for station in self.beating if self.now % 1 == 0 else ():
                self.frame([], station)
            if self.rules.is_due(self.now):
                self.rules.pass_time(self.now)
            self._publish()
        self.fire.at(clock)
        return self

    def reading(self, pack, pressure_psi, *alarms, age_s=0, **fields):
        return Reading(pack, self.now - age_s, pressure_psi, alarms, **fields)

    def hear(self, pack, pressure_psi, *alarms, station="base", **fields):
        return self.frame([self.reading(pack, pressure_psi, *alarms, **fields)], station)

    def frame(self, readings, station="base"):
        self._publish()
        self.rules.hear(Frame("frame", "metro", station, self.now, readings), self.now)
        self._publish()
        return self

    def restart(self):
        saved = msgspec.msgpack.encode(self.rules.checkpoint(0))
        self.rules = DistrictAir("metro", self.directory, _raise)
        self.rules.follow(self.fire.incident, self.now)
        self.rules.restore(msgspec.msgpack.decode(saved, type=Checkpoint), self.now)
        self.rules.resume(self.published.conditions())
        self.rules.reconsider(self.now)
        return self

    def _publish(self):
        if getattr(self, "_followed", None) != self.fire.incident.seq:
            self._followed = self.fire.incident.seq
            self.rules.follow(self.fire.incident, self.now)
        for entry in self.rules.ledger.take(self.now, 0):
            self.raised += entry.raised
            self.published.apply(entry)

    def standing(self, scope="elm"):
        self._publish()
        return [condition for where, condition in self.published.conditions() if where == scope]

    @property
    def alarms(self):
        return {condition.kind: condition.severity for condition in self.standing()}

    def status(self, scope="elm"):
        self._publish()
        return status_of(self.rules, scope, self.now, _raise)


@pytest.fixture
def air(working_fire):
    """Ames wears P1 and Bell P2, both inside, and Gray wears P3 outside. The station `base` is attached."""
    working_fire.attach_station("base")
    for pack, member in (("P1", "ames"), ("P2", "bell"), ("P3", "gray")):
        working_fire.assign_pack(pack=pack, member=member)
    return AirDesk(working_fire)
