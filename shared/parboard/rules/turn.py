"""What the topic modules plug into: how a command is decided, and how an event changes an incident."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import singledispatch
from typing import NamedTuple, Self

from parboard.messages.alerts import SEVERITY_OF, AlertKind, Condition
from parboard.messages.commands import Command
from parboard.messages.entry import NO_DISTRICT
from parboard.messages.events import AnyEvent, DeadlineKind, Event
from parboard.messages.fields import Actor
from parboard.messages.requests import Refusal
from parboard.rules.directory import Directory, Resources
from parboard.rules.state import Incident

# A tablet that was cut off sends its entries one by one, and the next may be the answer that this one is waiting for.
REST_OF_OUTBOX = timedelta(seconds=5)


class Stamp(NamedTuple):
    at: datetime  # when it happened, which may be well before it was recorded
    recorded_at: datetime


class Deadline(NamedTuple):
    due_at: datetime
    kind: DeadlineKind
    unit: str | None = None

    @classmethod
    def after(
        cls, since: datetime, wait_s: float, recorded_at: datetime, kind: DeadlineKind, unit: str | None = None
    ) -> Self:
        """One that an entry starts. If that entry was late, the deadline does not pass the moment that it arrives."""
        wait = timedelta(seconds=wait_s)
        return cls(max(since + wait, recorded_at + min(wait, REST_OF_OUTBOX)), kind, unit)

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.unit or ''}/{self.due_at.timestamp():.6f}"


@singledispatch
def apply(event: Event, incident: Incident, stamp: Stamp) -> None:
    """Changes the incident. An event that registers nothing is only for the record."""


@dataclass
class Turn:
    """One command being decided. Each event takes effect as it is emitted, so the next rule sees it."""

    incident: Incident
    stamp: Stamp
    by: Actor
    resources: Resources
    home_agency: tuple[str, ...]  # the district's id and name
    override_reason: str | None
    events: list[AnyEvent] = field(default_factory=list)
    said_again: set[str] = field(default_factory=set)  # keys of conditions to sound again, even if acknowledged
    directory: Directory = field(default_factory=Directory)  # for the districts that are, or may be, invited

    @property
    def guest(self) -> str | None:
        """The district that gives this command, unless it is the incident's own or the region."""
        return None if self.by.district in (self.incident.district, NO_DISTRICT) else self.by.district

    @property
    def at(self) -> datetime:
        return self.stamp.at

    def emit(self, event: AnyEvent) -> None:
        self.events.append(event)
        self.incident.seq += 1
        apply(event, self.incident, self.stamp)

    def unless_overridden(self, code: str, detail: str) -> None:
        """Refuses an order that breaks policy, unless command has given a reason for the record."""
        if not (self.override_reason or "").strip():
            raise Refusal(code, f"{detail} Command can override this by giving an override_reason.")
        self.require_command(f"{detail} Only command can override this.")

    def require_command(self, detail: str) -> None:
        if self.guest or self.by.role not in ("command", "admin"):
            raise Refusal("needs_command", detail, 403)


@singledispatch
def decide(command: Command, turn: Turn) -> None:
    """Emits the command's events, or raises a `Refusal`."""
    raise NotImplementedError(type(command))


def condition(
    kind: AlertKind, subject: str, text: str, *, member: str | None = None, unit: str | None = None
) -> Condition:
    return Condition(f"{kind}/{subject}", kind, SEVERITY_OF[kind], text, member, unit)
