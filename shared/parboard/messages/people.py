"""People and apparatus, as a roster or a passport describes them."""

from typing import Annotated, Literal

from msgspec import Meta

from parboard.messages.fields import Input, Name

MemberRole = Literal["officer", "firefighter", "ems", "safety_officer", "visitor"]
UnitKind = Literal["engine", "ladder", "medic", "rescue", "command", "support", "other"]
Certifications = Annotated[list[Name], Meta(max_length=20)]
Capacity = Annotated[int, Meta(ge=0, le=100_000)]


class Person(Input):
    """What is on a name tag. Medical notes are not, so they never enter an incident's log."""

    id: Name
    name: Name
    rank: Name | None = None
    agency: Name | None = None
    role: MemberRole = "firefighter"
    interior: bool = True
    certifications: Certifications = []
    temporary: bool = False
    unnamed: bool = False  # one head of a head count


class Passport(Input):
    """What a unit's card shows besides its crew."""

    kind: UnitKind = "other"
    tank_gal: Capacity | None = None
    pump_gpm: Capacity | None = None
    aerial_ft: Capacity | None = None
