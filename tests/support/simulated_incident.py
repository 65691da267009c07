"""One seeded incident on `simulated_services`, and what its script says must and must not alarm."""

import random
from collections import Counter, deque
from datetime import timedelta

import msgspec

from parboard.messages.commands import AnyCommand
from parboard.messages.telemetry import Frame, Reading
from tests.support.fire import START, Fire
from tests.support.simulated_services import World

TROUBLE_FROM_S, TROUBLE_UNTIL_S, PAR_AT_S, END_S = 110, 150, 130, 290
ANSWER_S, LINK_LOST_S, FRAME_EVERY_S = 15, 40, 4
# An alarm may wait on several outages and retries in a row.
ALLOWANCE_S = 75
LOW_AIR_PSI, BREATHING_PSI_PER_S = 1500, 3
CREW = ("ames", "bell", "cole", "diaz")
NEVER_BY_CHANCE = {"mayday", "member_missing", "pass_manual", "low_air", "link_lost", "rapid_air_loss", "left_behind"}


class SimulatedIncident:
    def __init__(self, seed, world=World):
        rng = self.rng = random.Random(seed)
        fire = Fire(par_interval_s=PAR_AT_S, par_on_incident_clock=True, answer_s=ANSWER_S, link_lost_s=LINK_LOST_S)
        self.world = world(rng, fire.log.commits[0])
        self.given, self.acknowledged = [], set()
        self.due = {}  # seconds, by kind and subject
        self._tablets, self._frames, self._script = (deque(), deque()), {}, []
        self._write_script()

    def _write_script(self):
        rng = self.rng
        crew = [{"id": name, "pack": name} for name in CREW]
        self._script += [
            (0, 0, {"type": "check_in", "unit": "E1", "members": crew}),
            (0, 0, {"type": "check_in", "unit": "T1", "members": [{"id": "eng"}, {"id": "ford"}]}),
            (0, 0, {"type": "enter", "unit": "E1"}),
            (0, 0, {"type": "enter", "unit": "T1", "on_air": False}),
        ]
        # Nobody answers the roll, so whatever opens it first, both crews must come to be missed.
        self.due["par_due", None] = PAR_AT_S
        self.due["unit_not_responding", "E1"] = PAR_AT_S + 2 * ANSWER_S
        self.due["unit_missing", "E1"] = PAR_AT_S + 2 * ANSWER_S + 60
        commands = {
            ("mayday", "ames"): {"type": "declare_mayday", "member": "ames"},
            ("member_missing", "eng"): {"type": "answer_par", "unit": "T1", "count": 1, "missing": ["eng"]},
            ("left_behind", "eng"): {"type": "exit", "unit": "T1", "members": ["ford"]},
        }
        for alarm in [*commands, ("pass_manual", "bell"), ("low_air", "cole"), ("link_lost", "diaz")]:
            if rng.random() < 0.6:
                self.due[alarm] = rng.randrange(TROUBLE_FROM_S, TROUBLE_UNTIL_S)
                if alarm in commands:
                    self._script.append((self.due[alarm], rng.randrange(2), commands[alarm]))
        self._pass_lasts_s = rng.choice([FRAME_EVERY_S, 20, END_S])

    def _readings(self, second):
        for pack in CREW:
            if pack == "diaz" and second > self.due.get(("link_lost", pack), END_S + LINK_LOST_S) - LINK_LOST_S:
                continue
            low_at_s = self.due.get(("low_air", pack), 900)
            alarming = 0 <= second - self.due.get(("pass_manual", pack), END_S) < self._pass_lasts_s
            pressure_psi = LOW_AIR_PSI + BREATHING_PSI_PER_S * (low_at_s - second)
            yield Reading(pack, self.world.now.timestamp(), pressure_psi, ("pass_manual",) * alarming)

    def play(self):
        world = self.world
        for second in range(END_S):
            for _, tablet, fields in (step for step in self._script if step[0] == second):
                command = msgspec.convert(fields | {"id": f"tap-{len(self.given)}", "at": world.now}, AnyCommand)
                self.given.append(command.id)
                self._tablets[tablet].append(command)
            for waiting in self._tablets:
                while waiting and waiting[0].id in self.acknowledged:
                    waiting.popleft()
                if waiting:
                    world.command(waiting[0], lambda tap=waiting[0].id: self.acknowledged.add(tap))
            if second % FRAME_EVERY_S == 0:
                self._frames[second] = Frame(str(second), "metro", "base", 0, list(self._readings(second)))
            for sent_s, frame in list(self._frames.items()):
                world.frame(frame, lambda sent_s=sent_s: self._frames.pop(sent_s, None))
            world.pass_a_second(crashing=second < END_S - 30)
        return self

    def faults(self):
        """What went wrong, in words."""
        landed = Counter(commit.command_id for commit in self.world.commits)
        faults = [f"{tap} landed {landed[tap]} times" for tap in self.given if landed[tap] != 1]
        raised = {}
        for alert, at in self.world.raised:
            raised.setdefault((alert.kind, alert.member or alert.unit), []).append(at)
        for alarm, due_s in self.due.items():
            times = raised.get(alarm, [])
            if not times or times[0] > START + timedelta(seconds=due_s + ALLOWANCE_S):
                faults.append(f"{alarm} was due at {due_s} s and {'came late' if times else 'never came'}")
            if len(times) > 1:
                faults.append(f"{alarm} was raised {len(times)} times")
        return faults + [
            f"{alarm} is false" for alarm in raised if alarm[0] in NEVER_BY_CHANCE and alarm not in self.due
        ]
