"""What administrators set. Each is a journal entry that replaces its earlier self, and is copied to Postgres."""

import hashlib
import secrets
from datetime import datetime
from typing import Any, ClassVar, Literal

from msgspec import field

from parboard.messages.alerts import AlertKind, Severity
from parboard.messages.entry import NO_DISTRICT, Entry
from parboard.messages.fields import CylinderName, Input, Name, Psi, Role
from parboard.messages.people import Passport, Person
from parboard.messages.policy import Policy

MAX_REGISTERED_PACKS = 20_000
FIRST_ADMIN_TOKEN_ID = "admin"

PressureUnit = Literal["psi", "bar"]
WebhookFormat = Literal["json", "alertmanager", "slack"]


def new_token() -> str:
    return "pb_" + secrets.token_urlsafe(32)


def hash_token(token: str) -> str:
    # Tokens are 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Setting(Entry, kw_only=True):
    LATEST_ONLY: ClassVar[bool] = True

    changed_by: str | None = None


class NamedSetting(Setting, kw_only=True):
    """A setting that a district has many of."""

    id: str
    removed: bool = False

    @property
    def subject_key(self) -> str:
        return hashlib.sha256(self.id.encode()).hexdigest()[:32]


class District(Setting, tag="district/1", kw_only=True):
    KIND: ClassVar[str] = "district"

    name: str
    timezone: str
    policy: Policy
    policy_overrides: dict[str, Any] = {}
    pressure_unit: PressureUnit = "psi"


class Token(NamedSetting, tag="token/1", kw_only=True):
    """A regional token has `NO_DISTRICT`. A station token's name is the station's id."""

    KIND: ClassVar[str] = "token"

    name: str
    role: Role
    hash: str
    created_at: datetime
    expires_at: datetime | None = None
    incident: str | None = None  # the only one that it reaches, and only while that is open
    lost_hashes: list[str] = []  # of the first admin token's earlier secrets, which a board may still be started with


def first_admin_token(secret: str, now: datetime) -> Token:
    """Its id is fixed, so storing it revokes the one before."""
    return Token(
        district=NO_DISTRICT,
        id=FIRST_ADMIN_TOKEN_ID,
        name="admin",
        role="admin",
        hash=hash_token(secret),
        created_at=now,
    )


class Webhook(NamedSetting, tag="webhook/1", kw_only=True):
    KIND: ClassVar[str] = "webhook"

    url: str
    secret: str
    min_severity: Severity = "notice"
    kinds: list[AlertKind] | None = None
    drills: bool = False
    format: WebhookFormat = "json"
    heartbeat_s: int | None = None
    old_secret: str | None = None  # signs beside `secret` until `old_secret_until`
    old_secret_until: datetime | None = None


class Station(NamedSetting, tag="station/1", kw_only=True):
    KIND: ClassVar[str] = "station"

    link_lost_s: float | None = None  # for a station that polls its packs slowly
    vehicle: str | None = None
    checked_at: datetime | None = None
    checked_by: str | None = None


class RosterMember(Person, gc=False):
    """Text is checked on its way in. Matching patterns again would hold up every service that reads a large roster."""

    id: str
    name: str
    rank: str | None = None
    agency: str | None = None
    certifications: list[str] = []
    unit: str | None = None  # the home unit
    medical_notes: str | None = None
    same_as: str | None = None  # this person's main listing, which is never itself linked


class RosterUnit(Input):
    id: Name
    passport: Passport = field(default_factory=Passport)


class Roster(Setting, tag="roster/1", kw_only=True):
    KIND: ClassVar[str] = "roster"

    members: list[RosterMember] = []
    units: list[RosterUnit] = []


class Rider(Input):
    """A member tagged onto a unit for the shift: a roster id, or for anyone else an id and a name."""

    member: Name
    name: Name | None = None
    seat: Name | None = None


class RidingList(Setting, tag="riding_list/1", kw_only=True):
    KIND: ClassVar[str] = "riding_list"

    units: dict[str, list[Rider]] = {}


class RegisteredPack(Input):
    id: Name
    unit: Name | None = None
    seat: Name | None = None
    cylinder: CylinderName | None = None
    low_air_psi: Psi | None = None
    spare: bool = False
    repeater: bool = False


class PackRegistry(Setting, tag="pack_registry/1", kw_only=True):
    KIND: ClassVar[str] = "pack_registry"

    packs: list[RegisteredPack] = []


SETTINGS: tuple[type[Setting], ...] = (District, Token, Webhook, Station, Roster, RidingList, PackRegistry)
