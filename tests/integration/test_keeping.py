"""Verify, the backup file, retention and rebuilding, between real servers."""

import asyncio
import os
import subprocess
from contextlib import suppress
from datetime import timedelta

import msgspec
import pytest

from parboard.messages import events
from parboard.messages.fields import Actor
from parboard.messages.journal import AirConditions, AlertChanges, Commit
from parboard.messages.policy import Policy
from parboard.messages.requests import Unavailable
from parboard.messages.settings import District
from parboard.messages.telemetry import Frame
from parboard.runtime.database import Database
from parboard.runtime.follower import Stored
from parboard.runtime.journal import Journal
from parboard_recorder.archive import Unusable, check_archive, write_archive
from parboard_recorder.chain import check_chains
from parboard_recorder.rebuilding import Rebuilder
from parboard_recorder.retention import delete_frames
from parboard_recorder.rows import entry_rows, frame_row
from parboard_recorder.schema import Schema, migrations
from tests.integration.test_recorder import PASS, START, at
from tests.support.stack import PARBOARD

DISTRICT = District(district="d", name="Old name", timezone="UTC", policy=Policy())


@pytest.fixture
async def database(empty_database_url):
    """Holds one open incident of three events, and a PASS alarm that alerting has yet to see."""
    made = Database(empty_database_url, "test")
    await Schema(made, migrations()).update()
    common = {"district": "d", "incident": "fire", "at": START}
    command = {"command_type": "test", "recorded_at": START, "by": Actor("Chief", "command")}
    opened = [events.IncidentOpened("Fire", Policy(), "UTC")]
    entries = [DISTRICT, *(Commit(**common, **command, seq=n, command_id=f"c{n}", events=opened) for n in (1, 2, 3))]
    entries.append(AirConditions(**common, telemetry_seq=900, raised=[PASS]))
    async with made.connection() as connection:
        for number, entry in enumerate(entries):
            for row in entry_rows(entry, Stored(number, at(number).timestamp(), "", msgspec.json.encode(entry))):
                await connection.execute(row.table.insert, *row.values)
        await connection.execute(
            "INSERT INTO incidents (id, district, name, drill, opened_at, seq) VALUES ('fire', 'd', '', false, $1, 3)",
            START,
        )
    yield made
    made.close()


REHASH = "hash = sha256((SELECT hash FROM commits WHERE seq = 2) || convert_to(body::text, 'UTF8'))"
ALTER = "UPDATE commits SET body = replace(body::text, 'Chief', 'Thief')::json WHERE seq = "


@pytest.mark.parametrize(
    ("tampering", "fault", "needs_backup"),
    [
        (f"{ALTER} 2", "altered: event 2", False),
        (f"{ALTER} 3", "altered: event 3", False),
        ("UPDATE commits SET district = 'e' WHERE seq = 1", "altered: event 1", False),
        ("DELETE FROM commits WHERE seq = 1", "missing: event 1", False),
        ("DELETE FROM commits WHERE seq = 2", "missing: event 2", False),
        ("DELETE FROM commits WHERE seq > 1", "missing at the end: events 2 to 3", False),
        ("DELETE FROM commits; DELETE FROM incidents", "every event is missing", False),
        ("TRUNCATE commits, incidents, air_conditions", "every event is missing", True),
        (
            f"{ALTER} 3; UPDATE commits SET {REHASH} WHERE seq = 3",
            "the log up to event 3 differs from the backup's",
            True,
        ),
    ],
)
async def test_verify_names_what_was_tampered_with(database, tampering, fault, needs_backup):
    async with database.connection() as connection:
        sound = await check_chains(connection, {})
        await connection.execute(f"SET session_replication_role = replica; {tampering}")

        assert sound.faults == []
        assert (await check_chains(connection, {})).faults == ([] if needs_backup else [("fire", fault)])
        assert (await check_chains(connection, sound.heads)).faults == [("fire", fault)]


async def test_a_damaged_backup_or_a_used_database_changes_nothing(database, empty_database_url, tmp_path):
    file, damaged = tmp_path / "good.zip", tmp_path / "damaged.zip"
    async with database.connection() as connection:
        with file.open("wb") as opened:
            manifest = await write_archive(connection, opened, None)
    whole = file.read_bytes()
    for place in range(0, len(whole), 11):
        damaged.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        # A zip has bytes that mean nothing, such as its members' dates.
        with suppress(Unusable):
            assert check_archive(damaged) == manifest
    damaged.write_bytes(whole[:-40])

    def restore(*arguments):
        environment = {"PATH": os.environ["PATH"], "PARBOARD_DATABASE_URL": empty_database_url}
        return subprocess.run(
            [*PARBOARD, "restore", *arguments], env=environment, capture_output=True, text=True, check=False
        )

    assert "is damaged" in restore(damaged, "--data", tmp_path / "new").stderr
    assert not (tmp_path / "new").exists()
    assert "already has tables" in restore(file).stderr


async def test_retention_spares_an_open_incident_and_every_event(database):
    async with database.connection() as connection:
        for days in (-9, -8, -7, 0, 1, 50):
            frame = Frame(str(days), "d", "B1", (START + timedelta(days=days)).timestamp(), [])
            row = frame_row(frame, Stored(0, 0, "", b""))
            await connection.execute(row.table.insert, *row.values)
        cutoff = START + timedelta(days=30)

        assert await delete_frames(database, cutoff, batch_frames=2) == 3
        await connection.execute("UPDATE incidents SET closed_at = opened_at")
        assert await delete_frames(database, cutoff, batch_frames=2) == 2
        assert await connection.fetchval("SELECT array_agg(id) FROM frames") == ["50"]
        assert await connection.fetchval("SELECT count(*) FROM events") == 3


async def test_a_rebuild_that_is_cut_short_shows_nothing_and_newer_settings_win(database, bus, monkeypatch):
    applied = []
    journal = Journal(bus, [District, Commit, AirConditions, AlertChanges], lambda entry, _: applied.append(entry))
    following = asyncio.create_task(journal.follower.run())
    rebuilder, store = Rebuilder(bus, database, None), bus.store

    async def fail_at_air(subject, *rest):
        if "air_conditions" in subject:
            raise Unavailable("cut")
        return await store(subject, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(bus, "store", fail_at_air)
        with pytest.raises(Unavailable):
            await rebuilder.rebuild()
    await journal.catch_up()
    assert applied == []

    renamed = msgspec.structs.replace(DISTRICT, name="New name")
    await journal.append(renamed)
    await rebuilder.rebuild()
    await rebuilder.rebuild()
    await journal.catch_up()
    following.cancel()

    district, *commits, air = applied
    assert (district, [commit.seq for commit in commits]) == (renamed, [1, 2, 3])
    assert (air.raised, air.telemetry_seq) == ([PASS], 0)
