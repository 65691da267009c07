"""What happened on an incident: its events and its packs' readings."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from parboard.messages.fields import Actor, Input, Moment, Name
from parboard.messages.requests import Refusal
from parboard.rules.log import EARLIEST, IncidentLog
from parboard.runtime import clock
from parboard_board.api.routing import READERS, Call, Routes
from parboard_board.api.schema_refs import LoggedEvent
from parboard_board.record import RecordedReading

MAX_EVENTS = 1000
MAX_READINGS = 20_000

routes = Routes()


class EventQuery(Input):
    after: Annotated[int, Meta(ge=0, le=1_000_000_000)] = 0
    limit: Annotated[int, Meta(ge=1, le=MAX_EVENTS)] = MAX_EVENTS


class EventHeader(Struct, kw_only=True):
    """What every event has besides its own fields. `struck` says that a later correction took it back."""

    seq: int
    at: datetime
    recorded_at: datetime
    by: Actor
    command_id: str
    command_type: str
    override_reason: str | None
    struck: bool


class EventPage(Struct):
    """While `more` is true, ask again with the last `seq` as `after`."""

    events: list[LoggedEvent]
    more: bool


class ReadingQuery(Input):
    pack: Name
    after: Moment | None = None
    limit: Annotated[int, Meta(ge=1, le=MAX_READINGS)] = MAX_READINGS


class ReadingList(Struct):
    """While `more` is true, ask again with the last `at` as `after`."""

    readings: list[RecordedReading]
    more: bool


@routes.add("GET", "/incidents/{incident}/events", READERS)
async def list_events(call: Call, query: EventQuery) -> EventPage:
    """The incident's events, oldest first."""
    events = list(islice(_events_after(call.log, query.after), query.limit + 1))
    return EventPage(events[: query.limit], more=len(events) > query.limit)


@routes.add("GET", "/incidents/{incident}/readings", READERS)
async def list_readings(call: Call, query: ReadingQuery) -> ReadingList:
    """One pack's readings on this incident, from the permanent record."""
    if query.after and not EARLIEST <= query.after <= clock.now() + timedelta(days=1):
        raise Refusal("invalid_field", "`after` must be between the year 2000 and tomorrow.", 422)
    readings = await call.backend.record.readings(call.log, query.pack, query.after, query.limit)
    return ReadingList(readings, more=len(readings) >= query.limit)


def _events_after(log: IncidentLog, after: int) -> Iterator[dict[str, Any]]:
    for commit in log.commits:
        for seq, event in enumerate(commit.events, commit.first_seq):
            if seq > after:
                header = EventHeader(
                    seq=seq,
                    at=commit.at,
                    recorded_at=commit.recorded_at,
                    by=commit.by,
                    command_id=commit.command_id,
                    command_type=commit.command_type,
                    override_reason=commit.override_reason,
                    struck=commit.seq in log.struck,
                )
                yield msgspec.to_builtins(event) | msgspec.structs.asdict(header)
