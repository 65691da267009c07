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


class UnitNames:
    """A district's alias may stand for a whole unit (`Tower` for `T1`) or for a prefix (`Wagon` for `E`)."""

    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._prefixes = {tidy(said).casefold(): tidy(meant) for said, meant in aliases.items()}
        self._units = {self._loosely(tidy(said)): tidy(meant) for said, meant in aliases.items()}

    def key(self, name: str) -> str:
        """Equal for the spellings of one unit, and for no others."""
        if team := _TEAM.fullmatch(tidy(name)):
            return f"{self._loosely(self._unaliased(team[1]))}/{team[2].lower()}"
        return self._loosely(self._unaliased(name))

    def written(self, name: str) -> str:
        """How the board writes a unit: short if its prefix is known, and otherwise as typed."""
        name = self._unaliased(name)
        parts = self._parts(name)
        return "".join(parts) if parts and (parts[0] in _PREFIXES or parts[0] in self._prefixes.values()) else name

    def kind(self, name: str) -> UnitKind:
        parts = self._parts(self._unaliased(name))
        return _PREFIXES[parts[0]][0] if parts and parts[0] in _PREFIXES else "other"

    def _parts(self, name: str) -> tuple[str, str, str] | None:
        """The prefix in its short form if it has one, the number without leading zeros, and any letter after it."""
        match = _NUMBERED.fullmatch(name)
        if match is None:
            return None
        prefix = self._prefixes.get(match[1].casefold(), match[1])
        return _SHORT_FOR.get(prefix.casefold(), prefix), match[2].lstrip("0") or "0", match[3].upper()

    def _loosely(self, name: str) -> str:
        return "".join(self._parts(name) or name).casefold()

    def _unaliased(self, name: str) -> str:
        name = tidy(name)
        return self._units.get(self._loosely(name), name)
