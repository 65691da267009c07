"""Compares what the run was promised with what Parboard has to show for it. No I/O. Times are Unix seconds."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

SAME_MOMENT_S = 0.002


class Event(NamedTuple):
    seq: int
    type: str
    command_id: str
    at: float
    recorded_at: float
    trigger: str | None = None


class Raised(NamedTuple):
    """One `alert.raised`. Hearing the same `change` twice is allowed, since delivery is at least once."""

    kind: str
    subject: str | None
    alert: str
    change: str


@dataclass
class Promised:
    """One incident, as written down by its own station and tablet."""

    par_interval_s: float
    par_until: float = 0.0
    frames: set[int] = field(default_factory=set)
    commands: dict[str, int] = field(default_factory=dict)  # each id, and the `seq` that it was answered with
    alarms: Counter = field(default_factory=Counter)  # by kind and subject
    acknowledged: set[str] = field(default_factory=set)


@dataclass
class Found:
    """One incident. Each dictionary is keyed by witness: the API, Postgres, the live board or a receiver."""

    frames: dict[str, list[int]]
    events: dict[str, list[Event]]
    raised: dict[str, list[Raised]]
    acknowledged: dict[str, set[str]]


@dataclass
class Outcome:
    """What came of one fault. Each figure is None if it was not looked for, or never came."""

    fault: object
    at: float
    shown_s: float | None = None
    alarms_flow_s: float | None = None


def check_incident(promised, found, par_late_s):
    """Returns a line for each broken promise."""
    problems = []
    for witness, frames in found.frames.items():
        problems += [f"frame lost: {number} in {witness}" for number in sorted(promised.frames - set(frames))]
        problems += [f"frame doubled: {number} in {witness}" for number, n in Counter(frames).items() if n > 1]
    for witness, events in found.events.items():
        problems += [f"{problem} in {witness}" for problem in _check_log(promised, events)]
        problems += [f"{problem} in {witness}" for problem in _check_pars(promised, events, par_late_s)]
    log, *others = found.events.values()
    if any(other != log for other in others):
        problems.append(f"logs differ: {' and '.join(found.events)}")
    due = promised.alarms + Counter({("par_due", None): _pars_to_announce(log)})
    for witness, raised in found.raised.items():
        # The board shows the present, and a PAR may have come and gone while its feed was down.
        expected = promised.alarms if witness == "the live board" else due
        problems += [f"{problem} in {witness}" for problem in _check_alarms(expected, raised)]
    for witness, alerts in found.acknowledged.items():
        problems += [f"acknowledgement lost: {alert} in {witness}" for alert in promised.acknowledged - alerts]
    return problems


def check_outages(outcomes):
    return [f"outage not shown: {each.fault}" for each in outcomes if each.fault.sign and each.shown_s is None]


def check_recovery(outcomes, limit_s):
    kills = [each for each in outcomes if each.fault.action == "kill"]
    slow = [each for each in kills if each.alarms_flow_s is None or each.alarms_flow_s > limit_s]
    return [f"slow recovery: {each.alarms_flow_s} s after killing {each.fault.target}" for each in slow]


def _check_log(promised, events):
    if [event.seq for event in events] != list(range(1, len(events) + 1)):
        yield "log out of sequence"
    by_command = defaultdict(list)
    for event in events:
        by_command[event.command_id].append(event)
    for command, seq in promised.commands.items():
        if seq not in (event.seq for event in by_command.get(command, ())):
            yield f"command lost: {command}"
    for command, own in by_command.items():
        if len({event.recorded_at for event in own}) > 1 or own[-1].seq > promised.commands.get(command, own[-1].seq):
            yield f"event doubled: {command}"


def timed_pars(events):
    return [event for event in events if event.type == "par_opened" and event.trigger == "timer"]


def _check_pars(promised, events, late_s):
    """PARs keep to the incident clock. Those that fall due in one outage open as one, stamped with the first."""
    pars = timed_pars(events)
    yield from (f"PAR doubled: {at}" for at, n in Counter(par.at for par in pars).items() if n > 1)
    if not events:
        return
    due_at = events[0].at
    while (due_at := due_at + promised.par_interval_s) <= promised.par_until:
        covering = (par for par in pars if par.at - SAME_MOMENT_S <= due_at <= par.recorded_at + SAME_MOMENT_S)
        if not any(par.recorded_at - due_at <= late_s for par in covering):
            yield f"PAR missed: due {due_at - events[0].at:.0f} s in"


def _pars_to_announce(events):
    """A timed PAR that joins one still open is the same alert."""
    count, announced = 0, False
    for event in events:
        if event.type == "par_completed":
            announced = False
        elif event.type == "par_opened" and event.trigger == "timer":
            count, announced = count + (not announced), True
    return count


def _check_alarms(expected, raised):
    kinds = {"pass_manual", "mayday"} | {kind for kind, _ in expected}
    distinct = {each for each in raised if each.kind in kinds}
    heard = Counter((each.kind, each.subject) for each in distinct)
    yield from (f"alarm missed: {kind} {subject} x{n}" for (kind, subject), n in (expected - heard).items())
    yield from (f"alarm doubled: {kind} {subject} x{n}" for (kind, subject), n in (heard - expected).items())
