"""What a header's words mean, and which kind of sheet they make."""

import re
import unicodedata
from typing import Literal

from parboard.tables.cells import TableError

SheetKind = Literal["members", "units", "packs"]

_UNIT = "unit, unit id, unit name, home unit, assigned unit, company, apparatus, apparatus id, rig"
_PACK = "pack, pack id, scba, scba id, air pack"
# Where a sheet has two names for an id, the earlier one here is used.
_NAMES: dict[SheetKind, dict[str, str]] = {
    "members": {
        "id": "badge, badge id, employee id, emp id, member id, personnel id, staff id, id",
        "name": "name, full name, member name, employee name, display name",
        "first": "first name, first, given name, forename, fname",
        "last": "last name, last, surname, family name, lname",
        "suffix": "suffix, name suffix",
        "rank": "rank, title",
        "agency": "agency, department, dept, fire department",
        "role": "role",
        "interior": "interior, interior qualified, interior status",
        "certifications": "certifications, certification, certs, qualifications",
        "unit": _UNIT,
        "medical_notes": "medical notes, medical, medical info, medical information",
    },
    "units": {
        "id": f"{_UNIT}, call sign, name, id",
        "kind": "kind, type, unit type, apparatus type",
        "tank_gal": "tank gal, tank, tank gallons, tank size, tank capacity",
        "pump_gpm": "pump gpm, pump, gpm, pump size, pump capacity",
        "aerial_ft": "aerial ft, aerial, aerial feet, aerial length, ladder length",
    },
    "packs": {
        "id": f"{_PACK}, id, serial",
        "unit": _UNIT,
        "seat": "seat, position, riding position",
        "cylinder": "cylinder, cylinder type, cylinder size, bottle",
        "low_air_psi": "low air psi, low air",
        "spare": "spare",
        "repeater": "repeater",
    },
}


def plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


_FIELDS = {
    kind: {plain(name): field for field, names in fields.items() for name in names.split(",")}
    for kind, fields in _NAMES.items()
}
_KNOWN = {word for words in _FIELDS.values() for word in words}
_PACK_WORDS = {plain(name) for name in _PACK.split(",")}


def _word(header: str) -> str:
    """`Badge No.` is `badge`, and `Employee #` is `employee id`."""
    word = plain(header.replace("#", "no"))
    stem = re.sub(r"(number|num|no)$", "", word)
    return next((each for each in (word, stem, f"{stem}id" if stem and stem != word else "") if each in _KNOWN), "")


def is_header(cells: list[str]) -> bool:
    known = [cell for cell in cells if _word(cell)]
    # A title such as `Department:, Metro` has one of the words too.
    return len(known) > 1 or any(
        not cell.endswith(":") and {fields.get(_word(cell)) for fields in _FIELDS.values()} & {"id", "name", "last"}
        for cell in known
    )


def kind_of(header: list[str]) -> SheetKind:
    words = set(map(_word, header))
    members, units, packs = ({fields[w] for w in words if w in fields} for fields in _FIELDS.values())
    named = bool(members & {"name", "first", "last"})
    if members & {"first", "last", "rank", "role", "certifications", "medical_notes", "interior"}:
        return "members"
    if any(_FIELDS["members"].get(word) == "id" for word in words - {"id"}):
        return "members"
    of_packs = bool(words & _PACK_WORDS or packs & {"cylinder", "low_air_psi"})
    of_units = bool(units - {"id", "kind"})
    if named and (of_packs or of_units):
        other = "packs" if of_packs else "units"
        raise TableError(f"its headers could be those of members or of {other}. Say which kind it is.")
    if named:
        return "members"
    if of_packs != of_units:
        return "packs" if of_packs else "units"
    if not of_packs and "unit" in members and (words - {""} == words or "kind" in units) and packs <= {"unit"}:
        return "units"
    raise TableError("its headers do not show what it lists. Head a column `Name`, or say which kind it is.")


def columns_of(header: list[str], kind: SheetKind) -> dict[str, int]:
    """Each field's column."""
    words = [_word(cell) for cell in header]
    found: dict[str, int] = {}
    for word, field in _FIELDS[kind].items():
        for column in (column for column, each in enumerate(words) if each == word):
            first = found.setdefault(field, column)
            if first != column and (words[first] == word or field not in ("id", "rank")):
                one, other = sorted((first, column))
                raise TableError(
                    f"columns {letter(one)} ({header[one]}) and {letter(other)} ({header[other]}) "
                    f"both give the {field.replace('_', ' ')}. Rename or remove one."
                )
    if kind == "members":
        if "name" in found and found.keys() & {"first", "last"} == {"last"}:
            found["first"] = found.pop("name")
        if "name" in found:
            return {field: column for field, column in found.items() if field not in ("first", "last", "suffix")}
        if "last" not in found:
            raise TableError("it has no names. Head a column `Name`, or two `First name` and `Last name`.")
    elif "id" not in found:
        raise TableError(f"it does not say which {kind}. Head a column `{kind[:-1].title()}`.")
    return found


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
