"""Requests and records when two replicas have a hand in them, against real servers."""

import asyncio
from datetime import UTC, datetime

from parboard.messages.fields import Actor
from parboard.messages.requests import Accepted, AcknowledgeRequest, Unavailable
from parboard.runtime.bus import ASK_AGAIN_S
from parboard.runtime.database import Database
from parboard_recorder.rows import SETTING_CHANGES, SETTINGS
from parboard_recorder.schema import Schema, migrations

REQUEST = AcknowledgeRequest(district="d", by=Actor("Chief", "command"), alert="a")


async def test_a_request_outlasts_its_first_owner_and_the_next_takes_it_once(bus):
    owner, taken = "first", []

    async def first(_):
        nonlocal owner
        taken.append("first")
        owner = "second"
        raise Unavailable("Lost the district.")

    async def second(_):
        taken.append("second")
        await asyncio.sleep(3 * ASK_AGAIN_S)  # so that more copies arrive meanwhile
        return Accepted(7)

    await bus.answer(AcknowledgeRequest, second, lambda _: owner == "second")
    await bus.answer(AcknowledgeRequest, first, lambda _: owner == "first")

    assert await bus.ask(REQUEST) == Accepted(7)
    assert taken == ["first", "second"]


async def test_a_recorder_that_is_behind_does_not_bring_back_a_revoked_token(empty_database_url):
    database = Database(empty_database_url, "test")
    await Schema(database, migrations()).update()
    async with database.connection() as connection:
        for day, removed in ((1, False), (2, True), (1, False)):
            at = datetime(2026, 3, day, tzinfo=UTC)
            await connection.execute(SETTINGS.insert, "d", "token", "t", removed, at, "{}")
            await connection.execute(SETTING_CHANGES.insert, "d", "token", "t", at, None, removed, "{}")

        assert await connection.fetchval("SELECT removed FROM settings") is True
    database.close()
