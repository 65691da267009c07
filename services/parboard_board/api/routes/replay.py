"""The board as it stood at any instant."""

import asyncio
import math
from datetime import UTC, datetime

from msgspec import Struct

from parboard.messages.fields import Input, Moment
from parboard.messages.requests import Unavailable
from parboard.runtime import clock
from parboard_board.api.routing import READERS, Call, Routes
from parboard_board.replay.moment import board_at, incident_at
from parboard_board.reports.moments import moment
from parboard_board.view.shape import Board

MAX_WAITING = 8

routes = Routes()

# One at a time, so that replays hold one database connection and one thread between them.
_running = asyncio.Lock()
_admitted = asyncio.Semaphore(1 + MAX_WAITING)


class ReplayQuery(Input):
    at: Moment | None = None


class Replay(Struct, kw_only=True):
    """`board.now` is the instant shown, and `local_time` is that instant in the incident's zone."""

    board: Board
    local_time: str
    starts_at: datetime
    ends_at: datetime


@routes.add("GET", "/incidents/{incident}/replay", READERS)
async def replay_board(call: Call, query: ReplayQuery) -> Replay:
    """The board as it stood at `at`, from Postgres.

    An instant outside the incident gives its nearer end, and none gives its start.
    """
    if _admitted.locked():
        raise Unavailable(f"{MAX_WAITING} replays are already waiting. Try again shortly.")
    commits, history = list(call.log.commits), call.backend.record.history
    starts_at = _next_second(commits[0].recorded_at)
    ends_at = _next_second(commits[-1].recorded_at)
    if not call.log.incident.closed_at:
        ends_at = max(ends_at, clock.now().replace(microsecond=0))
    at = min(max(query.at or starts_at, starts_at), ends_at).astimezone(UTC)
    district = call.backend.region.directory.districts.get(call.district)
    async with _admitted, _running:
        incident = await asyncio.to_thread(incident_at, commits, at)
        alerts = await history.alerts_at(incident, at)
        if call.is_guest:
            alerts = [alert for alert in alerts if alert.incident]
        readings = await history.readings_at(incident, at)
    board = board_at(
        incident, at, alerts, readings, call.resources.packs, district.pressure_unit if district else "psi"
    )
    return Replay(board=board, local_time=moment(at, incident.timezone), starts_at=starts_at, ends_at=ends_at)


def _next_second(at: datetime) -> datetime:
    return datetime.fromtimestamp(math.ceil(at.timestamp()), UTC)
