"""Accountability, PAR, air and alerting on their pure rules, in memory, behind a network that misbehaves.

Commands, frames and their answers are dropped, doubled and delayed at random. The journal and the telemetry are lists,
which stay in order as NATS's streams do. A service reads them when it next runs, and a restart forgets all but them.
"""

import heapq
import itertools
from datetime import timedelta

import msgspec

from parboard.messages.commands import FireDeadline
from parboard.messages.fields import Actor
from parboard.messages.journal import AirConditions, AlertChanges, Commit
from parboard.messages.requests import Refusal
from parboard.rules.deadlines import next_deadline
from parboard.rules.directory import Directory, Resources
from parboard.rules.log import Logs
from parboard_air.published import Published
from parboard_air.rules.district import Checkpoint, DistrictAir
from parboard_alerting import decisions
from parboard_alerting.scope import Scope

DROPPED, DOUBLED = 0.2, 0.2
LONGEST_DELAY_S = 6
LONGEST_OUTAGE_S = 12
CRASHES_PER_S = 0.015


def _reraise(_):
    raise  # noqa: PLE0704


class Network:
    def __init__(self, rng, now):
        self.rng, self.now = rng, now
        self._on_the_way, self._order = [], itertools.count()

    def send(self, deliver):
        copies = 0 if self.rng.random() < DROPPED else 1 + (self.rng.random() < DOUBLED)
        for _ in range(copies):
            delay_s = self.rng.choice([0, 0, 0, self.rng.uniform(0, LONGEST_DELAY_S)])
            heapq.heappush(self._on_the_way, (self.now + timedelta(seconds=delay_s), next(self._order), deliver))

    def deliver(self):
        while self._on_the_way and self._on_the_way[0][0] <= self.now:
            heapq.heappop(self._on_the_way)[2]()


class Service:
    def __init__(self, world):
        self.world, self.read = world, 0

    def catch_up(self):
        for entry, at in self.world.journal[self.read :]:
            self.read += 1
            self.apply(entry, at)


class Accountability(Service):
    def __init__(self, world):
        super().__init__(world)
        self.logs = Logs()

    def apply(self, entry, _):
        self.logs.apply(entry)

    def run(self):
        self.catch_up()

    def take(self, command):
        self.catch_up()
        (log,) = self.logs.by_id.values()
        if log.answered(command):
            return True
        try:
            commit = log.decide(command, Actor("Chief", "command"), self.world.now, Resources(), "Metro")
        except Refusal as refusal:
            raise AssertionError(f"{command} was refused: {refusal}") from None
        if commit and self.world.rng.random() < DROPPED:
            log.withdraw()
            return False
        if commit:
            self.world.append(commit)
        return True


class Par(Accountability):
    def run(self):
        self.catch_up()
        (log,) = self.logs.by_id.values()
        if (deadline := next_deadline(log.incident)) and deadline.due_at <= self.world.now:
            self.world.command(FireDeadline(key=deadline.key), lambda: None)


class Air(Service):
    def __init__(self, world):
        super().__init__(world)
        self.logs, self.published = Logs(), Published()
        self.rules = DistrictAir("metro", world.directory, _reraise)
        self.catch_up()
        checkpoint = msgspec.msgpack.decode(world.checkpoint, type=Checkpoint)
        self.rules.restore(checkpoint, world.now.timestamp())
        self.heard = checkpoint.telemetry_seq

    def apply(self, entry, at):
        if isinstance(entry, AirConditions):
            self.published.apply(entry)
        elif log := self.logs.apply(entry):
            self.rules.follow(log.incident, at.timestamp())

    def run(self):
        now = self.world.now.timestamp()
        self.catch_up()
        for frame in self.world.telemetry[self.heard :]:
            self.heard += 1
            if self.heard > self.published.telemetry_seq:
                self._resume(now)
            self.rules.hear(frame, now)
            self._publish(now)
        self._resume(now)
        self.rules.pass_time(now)
        self._publish(now)
        if self.world.rng.random() < 0.3:
            self.world.checkpoint = msgspec.msgpack.encode(self.rules.checkpoint(self.heard))

    def _resume(self, now):
        if not self.rules.resumed:
            self.rules.resume(self.published.conditions())
            self.rules.reconsider(now)

    def _publish(self, now):
        for entry in self.rules.ledger.take(now, self.heard):
            self.world.append(entry)
        self.catch_up()


class Alerting(Service):
    def __init__(self, world):
        super().__init__(world)
        self.scope = Scope("metro", "elm")

    def apply(self, entry, at):
        if entry.incident == self.scope.incident:
            self.scope.apply(entry, self.read, at)

    def run(self):
        self.catch_up()
        while entry := decisions.decide(self.scope, self.world.directory, self.world.now):
            self.world.append(entry)
            self.catch_up()


class World:
    SERVICES = (Accountability, Par, Air, Alerting)

    def __init__(self, rng, opening):
        self.rng, self.network = rng, Network(rng, opening.at)
        self.directory = Directory()
        self.journal, self.telemetry = [], []
        self.checkpoint = msgspec.msgpack.encode(Checkpoint())
        self.restarts = 0
        self.append(opening)
        self._running = {kind: kind(self) for kind in self.SERVICES}
        self._back_at = {}

    @property
    def now(self):
        return self.network.now

    def append(self, entry):
        self.journal.append((msgspec.json.decode(msgspec.json.encode(entry), type=type(entry)), self.now))

    def command(self, command, acknowledged):
        def arrive():
            if (service := self._running.get(Accountability)) and service.take(command):
                self.network.send(acknowledged)

        self.network.send(arrive)

    def frame(self, frame, acknowledged):
        def arrive():
            self.telemetry.append(msgspec.structs.replace(frame, received_at=self.now.timestamp()))
            self.network.send(acknowledged)

        self.network.send(arrive)

    def pass_a_second(self, *, crashing):
        self.network.now += timedelta(seconds=1)
        self.network.deliver()
        for kind in self.rng.sample(self.SERVICES, len(self.SERVICES)):
            if kind not in self._running and self._back_at[kind] <= self.now:
                self._running[kind] = kind(self)
                self.restarts += 1
            elif kind in self._running and crashing and self.rng.random() < CRASHES_PER_S:
                del self._running[kind]
                self._back_at[kind] = self.now + timedelta(seconds=self.rng.uniform(0, LONGEST_OUTAGE_S))
            if kind in self._running:
                self._running[kind].run()

    @property
    def commits(self):
        return [entry for entry, _ in self.journal if isinstance(entry, Commit)]

    @property
    def raised(self):
        """Each alert as it was raised, and when that was stored."""
        changes = (
            (change, at) for entry, at in self.journal if isinstance(entry, AlertChanges) for change in entry.changes
        )
        return [(change.alert, at) for change, at in changes if change.type == "alert.raised"]
