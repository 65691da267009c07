"""Which spellings are one unit. `E23`, `e-023` and `Engine 23` are; `R1` and `R1A`, or `T1` and `L1`, are not."""

import re
import unicodedata
from collections.abc import Mapping

from parboard.messages.people import UnitKind

_PREFIXES: dict[str, tuple[UnitKind, tuple[str, ...]]] = {
    "E": ("engine", ("eng", "engine")),
    "L": ("ladder", ("lad", "ladder")),
    "T": ("ladder", ("trk", "truck")),
    "Q": ("ladder", ("quint",)),
    "M": ("medic", ("med", "medic")),
    "A": ("medic", ("amb", "ambulance")),
    "R": ("rescue", ("res", "rescue")),
    "SQ": ("rescue", ("squad",)),
    "B": ("command", ("batt", "battalion")),
}
_SHORT_FOR = {word: prefix for prefix, (_, words) in _PREFIXES.items() for word in (prefix.lower(), *words)}
_NUMBERED = re.compile(r"([^\W\d_]+(?: [^\W\d_]+)*)[ .#_-]*([0-9]+)[ -]*([^\W\d_]?)")
_TEAM = re.compile(r"(.+?) ?(?:/ ?| team )([a-z])", re.IGNORECASE)


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split())


def _parts(name: str, aliases: Mapping[str, str]) -> tuple[str, str, str] | None:
    """The prefix in its short form if it has one, the number without leading zeros, and any letter after it."""
    match = _NUMBERED.fullmatch(name)
    if match is None:
        return None
    prefix = next((meant for said, meant in aliases.items() if said.casefold() == match[1].casefold()), match[1])
    return _SHORT_FOR.get(prefix.casefold(), prefix), match[2].lstrip("0") or "0", match[3].upper()


def _loosely(name: str, aliases: Mapping[str, str]) -> str:
    parts = _parts(name, aliases)
    return ("".join(parts) if parts else name).casefold()


def _unaliased(name: str, aliases: Mapping[str, str]) -> str:
    name = tidy(name)
    loose = _loosely(name, aliases)
    return next((tidy(meant) for said, meant in aliases.items() if _loosely(tidy(said), aliases) == loose), name)


def unit_key(name: str, aliases: Mapping[str, str]) -> str:
    """Equal for the spellings of one unit, and for no others."""
    if team := _TEAM.fullmatch(tidy(name)):
        return f"{_loosely(_unaliased(team[1], aliases), aliases)}/{team[2].lower()}"
    return _loosely(_unaliased(name, aliases), aliases)


def unit_name(name: str, aliases: Mapping[str, str]) -> str:
    """How the board writes a unit: short if its prefix is known, and otherwise as typed."""
    name = _unaliased(name, aliases)
    parts = _parts(name, aliases)
    return "".join(parts) if parts and (parts[0] in _PREFIXES or parts[0] in aliases.values()) else name


def unit_kind(name: str, aliases: Mapping[str, str]) -> UnitKind:
    parts = _parts(_unaliased(name, aliases), aliases)
    return _PREFIXES[parts[0]][0] if parts and parts[0] in _PREFIXES else "other"
