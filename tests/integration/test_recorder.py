"""The recorder as its own process between real servers, with the test playing every other service."""

import asyncio
import hashlib
import socket
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import aiohttp
import asyncpg
import msgspec
import pytest

from parboard.messages import events
from parboard.messages.alerts import Alert, AlertChange, Condition, DeliveryAttempt
from parboard.messages.entry import NO_INCIDENT, journal_subject
from parboard.messages.fields import Actor
from parboard.messages.journal import AirConditions, AlertChanges, Commit, Deliveries, Retired
from parboard.messages.people import Passport, Person
from parboard.messages.policy import Policy
from parboard.messages.requests import Unavailable
from parboard.messages.settings import Roster, RosterMember, Token, Webhook
from parboard.messages.telemetry import CHECKPOINT_SEQ_HEADER, Frame, Reading, checkpoint_subject, telemetry_subject
from parboard.rules.log import IncidentLog
from parboard.runtime.bus import JOURNAL, TELEMETRY
from parboard.runtime.database import Database
from parboard_board.record import Record
from parboard_recorder.schema import Schema, migrations
from tests.support.api import until

START = datetime(2026, 3, 1, 12, tzinfo=UTC)
PASS = Condition("air/pass/P1", "pass_manual", "emergency", "PASS alarm")


def at(seconds):
    return START + timedelta(seconds=seconds)


class Recorder:
    def __init__(self, bus, nats_url, database_url, log_file):
        self.bus, self.database_url, self.log_file = bus, database_url, log_file
        self.record = Record(database_url)
        self.commits = {}
        self._reservation = socket.socket()
        self._reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._reservation.bind(("127.0.0.1", 0))
        self._port = self._reservation.getsockname()[1]
        self._environment = {
            "PARBOARD_NATS_URL": nats_url,
            "PARBOARD_DATABASE_URL": database_url,
            "PARBOARD_INTERNAL_PORT": str(self._port),
        }
        self._process = None

    def start(self, retire_after_s=600):
        with self.log_file.open("a") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "parboard_cli.service_process", "recorder"],
                env=self._environment | {"PARBOARD_RETIRE_AFTER_S": str(retire_after_s)},
                stderr=log,
            )

    def kill(self):
        if self._process:
            self._process.kill()
            self._process.wait()

    async def close(self):
        self.kill()
        self._reservation.close()
        await self.record.close()

    async def says(self, text, path="readyz"):
        async def has_said():
            try:
                async with aiohttp.request("GET", f"http://127.0.0.1:{self._port}/{path}") as response:
                    return text in await response.text()
            except aiohttp.ClientConnectionError:
                return False

        await until(has_said)

    async def sql(self, query):
        connection = await asyncpg.connect(self.database_url)
        try:
            return [tuple(row) for row in await connection.fetch(query)]
        finally:
            await connection.close()

    async def has(self, table, count):
        async def counted():
            return await self.sql(f"SELECT count(*) FROM {table}") == [(count,)]

        await self.says("ready")
        await until(counted)

    async def store(self, entry):
        return (await self.bus.store(entry.subject, msgspec.json.encode(entry))).seq

    async def commit(self, *happened, incident="fire", second=0):
        log = self.commits.setdefault(incident, [])
        seq = (log[-1].seq if log else 0) + len(happened)
        command = {"command_id": f"c{seq}", "command_type": "test", "by": Actor("Chief", "command")}
        times = {"at": at(second), "recorded_at": at(second)}
        log.append(Commit(district="d", incident=incident, seq=seq, events=list(happened), **command, **times))
        return await self.store(log[-1])

    async def open(self, incident="fire", second=0):
        await self.commit(events.IncidentOpened(incident, Policy(), "UTC"), incident=incident, second=second)

    async def change(self, number, state, cause_seq=0, incident="fire", webhooks=()):
        alert = Alert(
            **msgspec.structs.asdict(PASS),
            id=f"{incident}-alert",
            state=state,
            district="d",
            incident=incident,
            drill=False,
            raised_at=START,
        )
        change = AlertChange(f"{incident}-{number}", "alert.updated", START, alert, list(webhooks))
        await self.store(AlertChanges(district="d", incident=incident, cause_seq=cause_seq, changes=[change]))

    async def frame(self, name, *readings, station="B1", district="d", second=None):
        found = [Reading(pack, at(when).timestamp(), psi, ()) for pack, when, psi in readings]
        received_at = at(second).timestamp() if second else max((each.at for each in found), default=0.0)
        frame = Frame(name, district, station, received_at, found)
        return (await self.bus.store(telemetry_subject(district), msgspec.msgpack.encode(frame))).seq

    async def subjects(self, stream=JOURNAL):
        return (await self.bus.jetstream.stream_info(stream, subjects_filter=">")).state.subjects or {}

    async def is_retired(self, incident):
        async def only_the_marker_is_left():
            left = [subject for subject in await self.subjects() if subject.endswith(f".{incident}")]
            return left == [journal_subject("d", "retired", incident)]

        await until(only_the_marker_is_left)


@pytest.fixture
async def recorder(bus, nats_server, empty_database_url, tmp_path):
    made = Recorder(bus, nats_server.url, empty_database_url, tmp_path / "recorder.log")
    yield made
    await made.close()


async def test_everything_is_recorded_once_however_often_it_is_read(recorder):
    await recorder.open("earlier", second=-60)
    await recorder.open()
    await recorder.commit(events.NoteLogged("Łódź'); DROP TABLE commits; --"), events.IncidentUpdated(name="Elm St"))
    await recorder.store(AirConditions(district="d", incident="fire", at=START, telemetry_seq=1, raised=[PASS]))
    await recorder.change(1, "active")
    await recorder.change(2, "acknowledged")
    delivered = DeliveryAttempt("fire-1", "cad", "delivered", START, 1, 200)
    await recorder.store(Deliveries(district="d", incident="fire", attempts=[delivered]))
    await recorder.frame("one", ("P1", 1, 4500))
    recorder.start()
    await recorder.has("frames", 1)
    await recorder.has("deliveries", 1)

    recorder.kill()
    await recorder.commit(events.IncidentClosed(), second=90)
    await recorder.frame("one", ("P1", 1, 4500), second=300)
    await recorder.frame("heartbeat", second=2)
    recorder.start()

    expected = {"frames": 2, "commits": 4, "air_conditions": 1, "alert_changes": 2, "deliveries": 1, "set_aside": 0}
    for table, count in expected.items():
        await recorder.has(table, count)
    record = recorder.record
    assert await record.commits("fire") == recorder.commits["fire"]
    assert await record.commits("no\0such\udc80") == []
    assert [alert.state for alert in await record.alerts("fire")] == ["acknowledged"]
    newest_first = [(each.name, each.closed_at) for each in await record.incidents("d", None, 10)]
    assert newest_first == [("Elm St", at(90)), ("earlier", None)]
    assert [each.id for each in await record.incidents("d", START, 10)] == ["earlier"]
    assert await recorder.sql("SELECT seq, type FROM events WHERE incident = 'fire' ORDER BY seq") == list(
        enumerate(["incident_opened", "note_logged", "incident_updated", "incident_closed"], 1)
    )

    chain = b""
    for body, stored in await recorder.sql("SELECT body, hash FROM commits WHERE incident = 'fire' ORDER BY seq"):
        chain = hashlib.sha256(chain + body.encode()).digest()
        assert stored == chain
    for tampering in ("UPDATE commits SET seq = seq + 100", "DELETE FROM commits", "TRUNCATE commits"):
        with pytest.raises(asyncpg.PostgresError, match="append-only"):
            await recorder.sql(tampering)


async def test_settings_are_kept_whole_and_their_history_has_no_secret(recorder):
    webhook = Webhook(district="d", id="cad", url="https://me:SECRET@cad.example/SECRET", secret="SECRET")
    removed = msgspec.structs.replace(webhook, removed=True, changed_by="Ada")
    await recorder.store(webhook)
    await recorder.store(Token(district="d", id="t", name="Tablet", role="viewer", hash="SECRET", created_at=START))
    await recorder.store(Roster(district="d", members=[RosterMember("1", "Kim", medical_notes="SECRET")]))
    await recorder.store(removed)
    recorder.start()

    await recorder.has("setting_changes", 4)

    history = await recorder.sql("SELECT kind, changed_by, removed, summary FROM setting_changes ORDER BY changed_at")
    assert "SECRET" not in str(history)
    assert history[-1][:3] == ("webhook", "Ada", True) and "cad.example" in history[-1][3]
    [(body,)] = await recorder.sql("SELECT body FROM settings WHERE kind = 'webhook'")
    assert msgspec.json.decode(body, type=Webhook) == removed


async def test_a_bad_row_is_set_aside_and_blocks_nothing(recorder):
    await recorder.open()
    await recorder.commit(events.NoteLogged("NUL \0"))
    await recorder.commit(events.NoteLogged("fine"))
    await recorder.store(msgspec.structs.replace(recorder.commits["fire"][-1], command_id="a fork"))
    await recorder.bus.store(journal_subject("d", "from_the_future", "x"), b"\xff")
    await recorder.frame("before", ("P1", 1, 4500))
    await recorder.frame("NUL", ("P\0", 2, 4500))
    await recorder.bus.store(telemetry_subject("d"), msgspec.msgpack.encode(Frame("nan", "d", "B1", float("nan"), [])))
    await recorder.frame("after", ("P1", 3, 4500))
    recorder.start()

    await recorder.has("set_aside", 5)
    await recorder.has("frames", 2)

    assert [commit.command_id for commit in await recorder.record.commits("fire")] == ["c1", "c3"]
    await recorder.says("parboard_recorder_rows_set_aside_total 5.0", "metrics")
    await recorder.says('parboard_recorder_rows_written_total{table="frames"} 2.0', "metrics")
    assert "already has a different commit 3" in recorder.log_file.read_text()


async def test_without_postgres_it_says_why_trims_nothing_and_catches_up(recorder, postgres_server):
    await recorder.open()
    await recorder.commit(events.IncidentClosed())
    # Enough to fill both of the writer's batches, so that the rest has to wait in NATS.
    readings = [(f"pack-{number:0100}", 1, 4500) for number in range(1000)]
    for number in range(100):
        last = await recorder.frame(f"f{number}", *readings)
    await recorder.bus.store(checkpoint_subject("d"), b"", {CHECKPOINT_SEQ_HEADER: str(last)})

    with postgres_server.stopped():
        recorder.start(retire_after_s=0)
        await recorder.says("cannot reach Postgres")
        with pytest.raises(Unavailable):
            await recorder.record.commits("fire")
        assert await recorder.subjects() == {journal_subject("d", "commit", "fire"): 2}
        assert await recorder.subjects(TELEMETRY) == {telemetry_subject("d"): 100}

    await recorder.has("frames", 100)
    await recorder.is_retired("fire")
    assert await recorder.record.commits("fire") == recorder.commits["fire"]


async def test_a_frozen_postgres_is_given_up_on_and_used_again_once_it_wakes(empty_database_url, postgres_server):
    database = Database(empty_database_url, "test")

    async def ask(timeout_s):
        async with database.transaction(timeout_s) as connection:
            return await connection.fetchval("SELECT 1")

    await ask(10)
    with postgres_server.frozen():
        for _ in ("on the open connection", "on a new one"):
            with pytest.raises(Unavailable, match="did not answer"):
                await ask(0.1)
    assert await ask(10) == 1
    database.close()


async def test_replicas_migrate_together_and_older_code_refuses_the_result(recorder):
    databases = [Database(recorder.database_url, "test") for _ in range(3)]
    newer = migrations() | {999: "CREATE TABLE later ()"}

    await asyncio.gather(*(Schema(database, newer).update() for database in databases))
    await recorder.open()
    recorder.start()

    await recorder.says("schema version 999")
    assert await recorder.sql("SELECT version FROM migrations ORDER BY 1") == [(version,) for version in newer]
    assert await recorder.record.commits("fire") == []
    for database in databases:
        database.close()


async def test_only_what_is_finished_is_trimmed(recorder):
    for incident in ("open", "owed", "done", "interrupted"):
        await recorder.open(incident)
    await recorder.change(1, "cleared", incident="owed", webhooks=["cad"])
    await recorder.change(1, "cleared", incident=NO_INCIDENT)
    for incident in ("owed", "done", "interrupted"):
        await recorder.commit(events.IncidentClosed(), incident=incident)
    await recorder.store(Retired(district="d", incident="interrupted"))
    frames = [await recorder.frame(f"f{number}", district="d") for number in range(3)]
    await recorder.frame("no checkpoint", district="other")
    await recorder.bus.store(checkpoint_subject("d"), b"", {CHECKPOINT_SEQ_HEADER: str(frames[1])})
    recorder.start(retire_after_s=0)

    for scope in ("done", "interrupted", NO_INCIDENT):
        await recorder.is_retired(scope)
    assert {journal_subject("d", "commit", "open"), journal_subject("d", "commit", "owed")} < set(
        await recorder.subjects()
    )
    marker = await recorder.bus.last_stored(JOURNAL, journal_subject("d", "retired", "done"))
    assert marker.headers["Nats-TTL"] == "24h"

    given_up = DeliveryAttempt("owed-1", "cad", "given_up", START, 9)
    await recorder.store(Deliveries(district="d", incident="owed", attempts=[given_up]))
    await recorder.change(2, "cleared", incident=NO_INCIDENT)
    # A commit that was in flight when its incident retired.
    await recorder.commit(events.NoteLogged("late"), incident="done")
    for scope in ("owed", NO_INCIDENT, "done"):
        await recorder.is_retired(scope)
    assert await recorder.record.commits("done") == recorder.commits["done"]
    assert await recorder.subjects(TELEMETRY) == {telemetry_subject("d"): 1, telemetry_subject("other"): 1}


async def test_an_incident_has_the_readings_of_its_packs_and_stations_while_it_had_them(recorder):
    await recorder.open()
    await recorder.commit(events.UnitCheckedIn("E1", Passport()), events.MemberCheckedIn("E1", Person("kim", "Kim")))
    await recorder.commit(events.PackAssigned("P9", "kim"), second=1)
    await recorder.commit(events.EntryStruck(4), events.PackAssigned("P1", "kim"), second=10)
    await recorder.commit(events.StationAttached("B2"), second=20)
    await recorder.commit(events.PackUnassigned("P1"), second=50)
    await recorder.commit(events.IncidentClosed(), second=100)
    await recorder.frame("before it was worn", ("P1", 5, 1))
    await recorder.frame("worn, beside a stranger", ("P1", 30, 4300), ("P9", 30, 2))
    await recorder.frame("heard twice", ("P1", 30.01, 4300), station="B2")
    await recorder.frame("backdated", ("P1", -600, 4500), second=40)
    await recorder.frame("another district's", ("P1", 35, 3), district="other")
    await recorder.frame("after it was taken off", ("P1", 60, 4))
    await recorder.frame("holding bin", ("P2", 70, 2216), ("P3", 70, 2200), station="B2")
    await recorder.frame("after the close", ("P2", 101, 5), station="B2")
    await recorder.frame("buffered for an hour", ("P1", 20, 4400), ("P1", 3600, 6))
    recorder.start()
    await recorder.has("frames", 9)
    log = IncidentLog.of(recorder.commits["fire"])

    async def pressures(pack=None, **page):
        return [reading.pressure_psi for reading in await recorder.record.readings(log, pack, **page)]

    assert await pressures() == [4500, 4400, 4300, 2216, 2200]
    assert await pressures("P1") == [4500, 4400, 4300]
    assert await pressures("P9") == await pressures("\0") == []
    assert await pressures(limit=2) == [4500, 4400]
    assert await pressures(after=at(20), limit=2) == [4300, 2216, 2200]
    assert await pressures(after=at(30)) == [2216, 2200]
