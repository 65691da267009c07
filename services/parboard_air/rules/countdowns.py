"""Air that no pack reports: members without telemetry, and stand-ins."""

from bisect import bisect_right
from datetime import UTC, datetime
from operator import itemgetter
from typing import NamedTuple

from parboard.cylinders import Cylinder, cylinder_named, fill_at, pressure_at, rating_of
from parboard.messages.live import Air
from parboard.messages.policy import Policy
from parboard.rules.state import Member, StandIn
from parboard_air.rules import outlook
from parboard_air.rules.breathing import FLOOR_L_PER_MIN, MARGIN

# A gauge read by eye, twice within this long, says nothing about the rate.
LEAST_RATE_SPAN_S = 60
JUST_READ_S = 5

_Step = tuple[float, str, float]  # when, what, and whether on air or at what pressure


class Countdown(NamedTuple):
    air: Air
    cylinder: Cylinder
    check_due: bool = False
    read_psi: float | None = None  # this cylinder's last gauge reading


def cylinder_number(member: Member) -> int:
    """Of this person, whatever packs they have worn. A change that both a pack and an officer logged counts once."""
    entries = [move.at for move in member.moves if move.inside] if member.cylinder_changes else []
    return 1 + len({bisect_right(entries, at) for at in member.cylinder_changes} - {0})


def _steps_of(member: Member, still_inside: bool) -> list[_Step]:
    moves = member.moves[:]
    while still_inside and moves and not moves[-1].inside:
        moves.pop()
    steps = [(at.timestamp(), "change", 0.0) for at in member.cylinder_changes]
    steps += [(move.at.timestamp(), "move", float(move.inside and move.on_air)) for move in moves]
    steps += [(report.at.timestamp(), "report", report.pressure_psi) for report in member.air_reports]
    return sorted(steps, key=itemgetter(0, 1))


class AirUse:
    """A member's air as their latest move, reading or change of cylinder left it. It is used only inside and on air."""

    def __init__(self, member: Member, policy: Policy) -> None:
        self._member, self._policy = member, policy
        self._cylinder = cylinder_named(member.cylinder or policy.default_cylinder, policy)
        self._made_from: object = None
        self._steps: list[_Step] = []
        self._begun, self._cylinder_number = False, 1
        self._known_psi, self._used_s, self._on_air = self._cylinder.rated_psi, 0.0, False
        self._l_per_min: float | None = None
        self._read_at: float | None = None
        self._last_at, self._checks_at = 0.0, list[float]()

    def follow(self, member: Member, still_inside: bool) -> bool:
        """Takes in what is new. False if the past has changed, and then only a new `AirUse` will do."""
        if member is not self._member or self._cylinder.name != (member.cylinder or self._policy.default_cylinder):
            return False
        if self._made_from == (still_inside, member.moves, member.air_reports, member.cylinder_changes):
            return True
        steps = _steps_of(member, still_inside)
        if steps[: len(self._steps)] != self._steps:
            return False
        for step in steps[len(self._steps) :]:
            self._take(*step)
        self._made_from = (still_inside, member.moves[:], member.air_reports[:], member.cylinder_changes[:])
        self._steps, self._cylinder_number = steps, cylinder_number(member)
        return True

    def countdown(self, now: float) -> Countdown | None:
        """None until they have been on air inside, or have read their gauge."""
        if not self._begun:
            return None
        used_s = self._used_s + (max(0.0, now - self._last_at) if self._on_air else 0)
        air = _shown(self._left(used_s), self._cylinder, now, self._on_air)
        air.pack, air.cylinder_number = self._member.pack, self._cylinder_number
        if self._read_at is not None:
            air.heard_at = datetime.fromtimestamp(self._read_at, UTC)
            if used_s < JUST_READ_S:
                air.source, air.pressure_psi = "reported", self._known_psi
        check_due = self._on_air and any(due_at <= now for due_at in self._checks_at)
        return Countdown(air, self._cylinder, check_due, None if self._read_at is None else self._known_psi)

    def _take(self, at: float, step: str, value: float) -> None:
        self._used_s += at - self._last_at if self._on_air else 0
        self._last_at, starts = at, False
        if step == "change":
            self._known_psi, self._used_s, self._read_at, starts = self._cylinder.rated_psi, 0.0, None, True
        elif step == "move":
            starts, self._on_air = not self._on_air, bool(value)
        else:
            if self._used_s >= LEAST_RATE_SPAN_S and value < self._known_psi:
                used_l = (fill_at(self._known_psi) - fill_at(value)) * self._cylinder.water_l
                self._l_per_min = max(FLOOR_L_PER_MIN, MARGIN * 60 * used_l / self._used_s)
            self._known_psi, self._used_s, self._read_at = value, 0.0, at
            self._checks_at = [due_at for due_at in self._checks_at if due_at > at]
        self._begun |= self._on_air or step == "report"
        if starts:
            expected_s = self._left(self._used_s).seconds_to_low_air
            self._checks_at = [at + expected_s / 3, at + 2 * expected_s / 3]

    def _left(self, used_s: float) -> outlook.Outlook:
        cylinder = self._cylinder
        if self._l_per_min is None:
            return outlook.estimated(self._known_psi, used_s, 0, cylinder, self._policy)
        per_s = self._l_per_min / 60 / cylinder.water_l
        fill = max(0.0, fill_at(self._known_psi) - per_s * used_s)
        to_low_air_s = max(0.0, fill - fill_at(cylinder.low_air_psi)) / per_s
        return outlook.Outlook(round(pressure_at(fill), 1), round(to_low_air_s, 1), round(fill / per_s, 1))


class AirUses:
    """One incident's. Going through everyone's history at each commit would cost more the longer the fire burned."""

    def __init__(self) -> None:
        self._by_member: dict[str, AirUse] = {}

    def of(self, member: Member, policy: Policy, still_inside: bool = False) -> AirUse:
        """With `still_inside`, their last exit is not believed."""
        use = self._by_member.get(member.id)
        if use is None or not use.follow(member, still_inside):
            use = self._by_member[member.id] = AirUse(member, policy)
            use.follow(member, still_inside)
        return use


def of_stand_in(stand_in: StandIn, policy: Policy, now: float) -> Countdown:
    cylinder, psi_per_s = cylinder_named(stand_in.cylinder, policy), policy.estimate_psi_per_min / 60
    psi = max(0.0, stand_in.pressure_psi - psi_per_s * max(0.0, now - stand_in.since.timestamp()))
    to_low_air_s = max(0.0, psi - cylinder.low_air_psi) / psi_per_s
    air = _shown(outlook.Outlook(round(psi, 1), round(to_low_air_s, 1), round(psi / psi_per_s, 1)), cylinder, now, True)
    if rating_of(cylinder.name).minutes < 45:
        air.caution = "The fixed rate suits a 45-minute cylinder. This one may run out much sooner than shown."
    return Countdown(air, cylinder)


def _shown(left: outlook.Outlook, cylinder: Cylinder, now: float, on_air: bool) -> Air:
    return Air(
        pack=None,
        pressure_psi=left.pressure_psi,
        source="estimated",
        as_of=datetime.fromtimestamp(now, UTC),
        seconds_to_low_air=left.seconds_to_low_air,
        seconds_to_empty=left.seconds_to_empty,
        cylinder=cylinder.name,
        rated_psi=cylinder.rated_psi,
        low_air_psi=cylinder.low_air_psi,
        on_air=on_air,
    )
