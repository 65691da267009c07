"""How alerts and refusals name people and places, so that a line can be read over the radio."""

from collections.abc import Iterable

from parboard.messages.policy import Policy
from parboard.rules.state import Incident, Member, Unit

MAX_NAMES_READ_OUT = 12
UNKNOWN = "location unknown"


def listed(names: Iterable[str], joiner: str = "and") -> str:
    words = list(names)
    if len(words) > MAX_NAMES_READ_OUT:
        words[MAX_NAMES_READ_OUT:] = [f"{len(words) - MAX_NAMES_READ_OUT} more"]
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def names(members: Iterable[Member], joiner: str = "and") -> str:
    return listed((member.person.name for member in members), joiner)


def who(member: Member) -> str:
    return member.person.name if member.person.unnamed else f"{member.person.name} of {member.unit}"


def division_called(policy: Policy, division: str) -> str:
    """`2` and `C` are read as "Division 2" and "Division C", and a longer name as it stands."""
    return f"{policy.division_name} {division}" if len(division) <= 2 else division


def where(incident: Incident, unit: Unit) -> str:
    """A unit's last known location."""
    parts = [division_called(incident.policy, unit.division) if unit.division else None, unit.location]
    if place := ", ".join(filter(None, parts)):
        return f"in transit to {place}" if unit.place == "transit" else place
    return UNKNOWN if unit.place == "assigned" or incident.is_inside(unit) else unit.place


def last_at(place: str) -> str:
    return place if place == UNKNOWN else f"last {place}" if place.startswith("in transit") else f"last at {place}"
