"""What the services write to the journal about incidents. Settings are in `settings`."""

from datetime import datetime
from typing import ClassVar, Literal

from msgspec import Struct

from parboard.messages.alerts import AlertChange, Condition, DeliveryAttempt
from parboard.messages.entry import Entry, ScopedEntry
from parboard.messages.events import AnyEvent
from parboard.messages.fields import Actor


class Commit(ScopedEntry, tag="commit/1", kw_only=True):
    """One command's events, and the conditions that they raise, change or end. They land together or not at all."""

    KIND: ClassVar[str] = "commit"

    seq: int  # of the last event; an incident's events count from 1
    command_id: str
    command_type: str
    at: datetime
    recorded_at: datetime
    by: Actor
    events: list[AnyEvent]
    override_reason: str | None = None
    raised: list[Condition] = []
    ended: list[str] = []

    @property
    def first_seq(self) -> int:
        return self.seq - len(self.events) + 1


class AirConditions(ScopedEntry, tag="air_conditions/1", kw_only=True):
    """Conditions that the air service raises, changes or ends. Their keys start with `air/`."""

    KIND: ClassVar[str] = "air_conditions"

    at: datetime  # when the frame behind them arrived, or the deadline passed
    telemetry_seq: int
    raised: list[Condition] = []
    ended: list[str] = []


class AlertChanges(ScopedEntry, tag="alert_changes/1", kw_only=True):
    KIND: ClassVar[str] = "alert_changes"

    cause_seq: int  # every condition of this scope up to this journal entry has had its effect
    changes: list[AlertChange]


class Deliveries(ScopedEntry, tag="deliveries/1", kw_only=True):
    KIND: ClassVar[str] = "deliveries"

    attempts: list[DeliveryAttempt]
    resent: list[AlertChange] = []  # owed again to their `webhooks`; whole, since their incident may have retired


class Retired(ScopedEntry, tag="retired/1", kw_only=True):
    """Everything earlier in this scope is finished and in Postgres. Services forget it, and the recorder purges it."""

    KIND: ClassVar[str] = "retired"


class Order(Struct, frozen=True):
    id: str
    type: Literal["evacuate"]
    pack: str


class Orders(Entry, tag="orders/1", kw_only=True):
    """Every order that a district's packs have yet to receive, by the station that should carry it."""

    KIND: ClassVar[str] = "orders"
    LATEST_ONLY: ClassVar[bool] = True

    by_station: dict[str, list[Order]]
    any_station: list[Order] = []  # for packs that no station has heard
