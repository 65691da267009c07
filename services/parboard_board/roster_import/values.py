"""One cell to one stored value. A `ValueError` says what the cell should hold, and never repeats it."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

import msgspec

from parboard.messages.fields import MAX_PRESSURE_PSI, CylinderName, Name, Text
from parboard.messages.people import Certifications, MemberRole, UnitKind
from parboard.tables.cells import NumberCell
from parboard.tables.numbers import number
from parboard_board.roster_import.columns import plain

MAX_CAPACITY = 100_000

_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_INTERIOR = _YES_NO | {"interior": True, "exterior": False, "exterioronly": False}
_ROLES = {plain(role): role for role in get_args(MemberRole)} | {"ff": "firefighter", "safety": "safety_officer"}
_ROLES |= dict.fromkeys(("emt", "medic", "paramedic"), "ems")
_ROLES |= dict.fromkeys(("chief", "captain", "lieutenant"), "officer")
_ROLES |= dict.fromkeys(("driver", "engineer"), "firefighter")
_KINDS = {kind: kind for kind in get_args(UnitKind)} | {"pumper": "engine", "ambulance": "medic", "squad": "rescue"}
_KINDS |= dict.fromkeys(("truck", "tower", "quint", "aerial"), "ladder") | {"battalion": "command"}
_KINDS |= dict.fromkeys(("tanker", "tender", "brush"), "other")


def _checked(value: object, shape: Any, needs: str) -> Any:
    try:
        return msgspec.convert(value, shape)
    except msgspec.ValidationError:
        raise ValueError(needs) from None


def name(cell: str) -> str | None:
    text = " ".join(unicodedata.normalize("NFC", cell).replace("\u200b", "").split())
    return _checked(text, Name, "must be at most 120 characters, none a control character") if text else None


def _id(cell: str) -> str | None:
    if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", cell):
        raise ValueError("was rounded by the spreadsheet. Format the column as text, and enter it again")
    return name(cell)


def _notes(cell: str) -> str | None:
    return _checked(cell.replace("\r\n", "\n"), Text, "must be at most 2,000 characters of text") or None


def _certifications(cell: str) -> Any:
    names = [each for part in re.split(r"[,;|\n]", cell) if (each := name(part))]
    return _checked(list(dict.fromkeys(names)), Certifications, "must list at most 20")


def _choice(choices: dict[str, Any], blank: object, needs: str, cell: str) -> Any:
    if cell and plain(cell) not in choices:
        raise ValueError(f"must be {needs}")
    return choices[plain(cell)] if cell else blank


def _whole(unit: str, most: int, cell: str) -> int | None:
    """These are never fractions, so `1,500` and `1.500` are both fifteen hundred."""
    if cell.casefold() in ("", "-", "n/a", "na", "none"):
        return None
    text = cell if isinstance(cell, NumberCell) else re.sub(rf" ?(?:{unit})$", "", cell.casefold())
    readings = (number(text, "point"), number(text, "comma"))
    likelier = min if "e" in text else max  # nobody groups thousands before an exponent
    value = likelier((int(each) for each in readings if each is not None and each.is_integer()), default=-1)
    if not 0 <= value <= most:
        raise ValueError(f"must be a whole number of {unit.partition('|')[0]}, from 0 to {most:,}")
    return value


def _cylinder(cell: str) -> Any:
    text = re.sub(r"\s|psi|min", "", cell.casefold())
    return _checked(text, CylinderName, "must be rated psi and minutes, such as 4500/45") if cell else None


PARSERS: dict[str, Callable[[str], Any]] = {
    "id": _id,
    "role": partial(_choice, _ROLES, "firefighter", "officer, firefighter, EMS, safety officer or visitor"),
    "interior": partial(_choice, _INTERIOR, True, "yes or no"),
    "certifications": _certifications,
    "medical_notes": _notes,
    "kind": partial(_choice, _KINDS, "other", "engine, ladder, medic, rescue, command, support or other"),
    "tank_gal": partial(_whole, "gallons|gal", MAX_CAPACITY),
    "pump_gpm": partial(_whole, "gpm", MAX_CAPACITY),
    "aerial_ft": partial(_whole, "feet|ft|'", MAX_CAPACITY),
    "low_air_psi": partial(_whole, "psi", MAX_PRESSURE_PSI),
    "cylinder": _cylinder,
    "spare": partial(_choice, _YES_NO, False, "yes or no"),
    "repeater": partial(_choice, _YES_NO, False, "yes or no"),
}
