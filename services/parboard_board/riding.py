"""Changes to the shift's riding list. Pure: each takes the list and returns a new one.

A unit whose last rider leaves stays on the list, empty. Dropped, it would check in with its home members again.
"""

from msgspec.structs import replace

from parboard.messages.requests import Refusal
from parboard.messages.settings import Rider, RosterMember
from parboard.rules.lookup import same
from parboard.rules.unit_names import UnitNames

MAX_UNITS = 1000
MAX_CREW = 100

Riding = dict[str, list[Rider]]


def checked(rider: Rider, roster: dict[str, RosterMember]) -> Rider:
    """A roster member's name is not copied, so that it cannot go out of date."""
    listed = roster.get(rider.member)
    if listed is None and rider.name is None:
        raise Refusal("unknown_member", f"{rider.member} is not on the roster. Check the id, or give a `name` too.")
    if listed and rider.name and not same(rider.name, listed.name):
        raise Refusal("id_taken", f"The id {rider.member} is {listed.name}'s. Give {rider.name} another.")
    return replace(rider, name=None) if listed else rider


def without(riding: Riding, members: set[str]) -> Riding:
    return {unit: [rider for rider in crew if rider.member not in members] for unit, crew in riding.items()}


def with_crew(riding: Riding, names: UnitNames, unit: str, crew: list[Rider]) -> Riding:
    members = {rider.member for rider in crew}
    seats = [rider.seat for rider in crew if rider.seat]
    if len(members) < len(crew):
        raise Refusal("invalid_field", "`riders` has the same `member` twice.", 422)
    if any(same(seat, other) for index, seat in enumerate(seats) for other in seats[:index]):
        raise Refusal("invalid_field", "`riders` has the same `seat` twice.", 422)
    changed = without(riding, members) | {_as_listed(riding, names, unit): crew}
    if len(crew) > MAX_CREW or len(changed) > MAX_UNITS:
        raise Refusal("riding_list_full", f"A riding list holds {MAX_UNITS} units of {MAX_CREW} riders.")
    return changed


def with_rider(riding: Riding, names: UnitNames, unit: str, rider: Rider) -> Riding:
    """Whoever had the seat stays on the unit without one: nobody drops off the list unless tagged off."""
    others = [
        replace(other, seat=None) if rider.seat and same(other.seat, rider.seat) else other
        for other in riding.get(_as_listed(riding, names, unit), [])
        if other.member != rider.member
    ]
    return with_crew(riding, names, unit, [*others, rider])


def _as_listed(riding: Riding, names: UnitNames, unit: str) -> str:
    key = names.key(unit)
    return next((listed for listed in riding if names.key(listed) == key), names.written(unit))
