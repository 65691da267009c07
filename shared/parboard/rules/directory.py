"""The region's settings as the journal leaves them: districts, tokens, webhooks, stations, rosters and packs."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeVar

from parboard.messages.entry import Entry
from parboard.messages.settings import (
    District,
    NamedSetting,
    PackRegistry,
    RegisteredPack,
    Rider,
    RidingList,
    Roster,
    RosterMember,
    RosterUnit,
    Station,
    Token,
    Webhook,
    hash_token,
)

N = TypeVar("N", bound=NamedSetting)


@dataclass
class Resources:
    """What one district has, each by its id."""

    tokens: dict[str, Token] = field(default_factory=dict)
    webhooks: dict[str, Webhook] = field(default_factory=dict)
    stations: dict[str, Station] = field(default_factory=dict)
    members: dict[str, RosterMember] = field(default_factory=dict)
    units: dict[str, RosterUnit] = field(default_factory=dict)
    riding: dict[str, list[Rider]] = field(default_factory=dict)
    packs: dict[str, RegisteredPack] = field(default_factory=dict)

    def main_id(self, member_id: str) -> str:
        """Equal for all the listings of one person."""
        listed = self.members.get(member_id)
        return listed.same_as if listed and listed.same_as else member_id


class Directory:
    """A service follows the kinds of setting that it needs, and the rest stay empty."""

    def __init__(self) -> None:
        self.districts: dict[str, District] = {}
        self._resources: dict[str, Resources] = {}
        self._by_hash: dict[str, Token] = {}
        self._issued: set[str] = set()

    def of(self, district: str) -> Resources:
        return self._resources.get(district) or Resources()

    def authenticate(self, secret: str, now: datetime) -> Token | None:
        token = self._by_hash.get(hash_token(secret))
        return token if token and (token.expires_at is None or now < token.expires_at) else None

    def was_issued(self, secret: str) -> bool:
        """True of a revoked or expired token too, whose holder is not guessing."""
        return hash_token(secret) in self._issued

    def apply(self, entry: Entry) -> None:
        """Ignores entries that are not settings."""
        resources = self._resources.setdefault(entry.district, Resources())
        match entry:
            case District():
                self.districts[entry.district] = entry
            case Token():
                if replaced := resources.tokens.get(entry.id):
                    self._by_hash.pop(replaced.hash, None)
                _put(resources.tokens, entry)
                self._issued.update((entry.hash, *entry.lost_hashes))
                if not entry.removed:
                    self._by_hash[entry.hash] = entry
            case Webhook():
                _put(resources.webhooks, entry)
            case Station():
                _put(resources.stations, entry)
            case Roster():
                resources.members = {member.id: member for member in entry.members}
                resources.units = {unit.id: unit for unit in entry.units}
            case RidingList():
                resources.riding = entry.units
            case PackRegistry():
                resources.packs = {pack.id: pack for pack in entry.packs}


def _put(settings: dict[str, N], setting: N) -> None:
    if setting.removed:
        settings.pop(setting.id, None)
    else:
        settings[setting.id] = setting
