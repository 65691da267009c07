"""Field types and their limits. Text that passes them is safe to store in Postgres and to log."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, Struct

PSI_PER_BAR = 14.5038
MAX_PRESSURE_PSI = 7000

# A bare `$` would admit a trailing newline.
DISTRICT_ID_PATTERN = r"^[A-Za-z0-9_-]{1,40}$(?!\n)"

Name = Annotated[str, Meta(max_length=120, pattern=r"^(?=.*\S)[^\x00-\x1f\x7f]+$(?!\n)")]
Text = Annotated[str, Meta(max_length=2000, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*$")]
Moment = Annotated[datetime, Meta(tz=True)]
HeadCount = Annotated[int, Meta(ge=0, le=100)]
Psi = Annotated[float, Meta(ge=0, le=MAX_PRESSURE_PSI)]
Bar = Annotated[float, Meta(ge=0, le=int(MAX_PRESSURE_PSI / PSI_PER_BAR))]
CylinderName = Annotated[
    str, Meta(pattern=r"^[1-9][0-9]{3}/[1-9][0-9]$(?!\n)", description="Rated psi and minutes, such as 4500/45")
]

Role = Literal["admin", "command", "accountability", "dispatch", "viewer", "station"]


class Input(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """Something that a person or another program wrote, where a misspelt field must not pass unnoticed."""


class Actor(Struct, frozen=True, omit_defaults=True):
    """Who did something: the name and role of a token, or a service."""

    name: str
    role: Role | Literal["system"]
    district: str | None = None
