"""The bus, the follower and the journal, against a real NATS server."""

import asyncio
import shutil
from datetime import UTC, datetime

import pytest

from parboard.messages.entry import journal_subject
from parboard.messages.fields import Actor
from parboard.messages.journal import AirConditions, Retired
from parboard.messages.requests import Accepted, AcknowledgeRequest, Refusal, Unavailable
from parboard.messages.settings import Station
from parboard.messages.telemetry import telemetry_subject
from parboard.runtime.bus import JOURNAL, TELEMETRY, Conflict
from parboard.runtime.follower import Follower, StreamReplaced
from parboard.runtime.journal import Journal
from tests.support.api import until


def entry(number, incident="fire"):
    return AirConditions(district="d", incident=incident, at=datetime.now(UTC), telemetry_seq=number)


@pytest.fixture
async def spawn(bus):
    tasks = []
    yield lambda work: tasks.append(asyncio.create_task(work)) or tasks[-1]
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


@pytest.fixture
def new_writer(bus, spawn):
    def new():
        applied = []

        def apply(each, _):
            applied.append(getattr(each, "telemetry_seq", each))

        journal = Journal(bus, [AirConditions, Station], apply)
        spawn(journal.follower.run())
        return journal, applied

    return new


async def test_the_slower_of_two_writers_is_refused_and_then_sees_what_won(new_writer):
    (first, seen_by_first), (second, seen_by_second) = new_writer(), new_writer()

    outcomes = await asyncio.gather(first.append(entry(1)), second.append(entry(2)), return_exceptions=True)

    assert outcomes[0] == 1 and isinstance(outcomes[1], Conflict)
    assert seen_by_second == [1]
    await second.append(entry(3))
    await first.catch_up()
    assert seen_by_first == seen_by_second == [1, 3]


async def test_writers_that_race_never_fork_a_log(new_writer):
    async def count_to_forty(journal, applied):
        while len(applied) < 40:
            try:
                await journal.append(entry(len(applied) + 1))
            except Conflict:
                continue
        return applied

    logs = await asyncio.gather(*(count_to_forty(*new_writer()) for _ in range(3)))

    assert logs == [list(range(1, 41))] * 3


async def test_a_new_reader_gets_only_the_latest_of_a_setting(new_writer):
    writer, _ = new_writer()
    for vehicle in ("B1", "B2"):
        await writer.append(Station(district="d", id="a.b >", vehicle=vehicle))

    reader, applied = new_writer()
    await reader.catch_up()

    assert [station.vehicle for station in applied] == ["B2"]


async def test_an_unreadable_entry_holds_up_neither_readers_nor_writers(bus, new_writer):
    journal, applied = new_writer()
    await bus.store(entry(0).subject, b"\xff not JSON")
    await journal.catch_up()

    await journal.append(entry(1))

    assert applied == [1]


async def test_a_restart_of_nats_loses_and_doubles_nothing(bus, nats_server, new_writer):
    journal, applied = new_writer()
    await journal.append(entry(1))

    with nats_server.stopped():
        await until(lambda: not bus.connected)
        with pytest.raises(Unavailable):
            await journal.append(entry(2))
    await until(lambda: bus.connected)
    await journal.follower.catch_up_at_length()
    await journal.append(entry(3))

    assert applied == [1, 3]


async def test_a_follower_stops_when_nats_has_lost_its_store(bus, nats_server, spawn, tmp_path):
    follower = Follower(bus, TELEMETRY, telemetry_subject(), lambda _: None)
    following = spawn(follower.run())
    await bus.store(telemetry_subject("d"), b"frame")
    await follower.catch_up()

    with nats_server.stopped():
        shutil.rmtree(tmp_path / "nats-only/nats/jetstream")

    with pytest.raises(StreamReplaced):
        await asyncio.wait_for(following, 30)


@pytest.mark.parametrize("retired", [True, False])
@pytest.mark.parametrize("purged", [True, False])
async def test_a_subject_can_be_written_to_at_every_stage_of_its_retirement(bus, new_writer, retired, purged):
    journal, applied = new_writer()
    await journal.append(entry(1))
    if retired:
        await journal.append(Retired(district="d", incident="fire"), guarded=False)
    if purged:
        await bus.jetstream.purge_stream(JOURNAL, seq=2, subject=journal_subject("d", "*", "fire"))

    await journal.append(entry(2))

    assert applied == [1, 2]


async def test_a_purge_costs_a_slow_follower_nothing_of_other_subjects(bus, spawn):
    gate, seen = asyncio.Event(), []

    async def handle(stored):
        await gate.wait()
        seen.append((stored.subject, stored.seq))

    follower = Follower(bus, TELEMETRY, telemetry_subject(), handle)
    spawn(follower.run())
    for district in "ab" * 100:
        await bus.store(telemetry_subject(district), bytes(100_000))

    await bus.jetstream.purge_stream(TELEMETRY, seq=190, subject=telemetry_subject("a"))
    gate.set()
    await follower.catch_up_at_length()

    assert [seq for subject, seq in seen if subject.endswith("b")] == list(range(2, 201, 2))
    assert [seq for subject, seq in seen if subject.endswith("a")][-5:] == [191, 193, 195, 197, 199]


async def test_a_large_backlog_waits_in_nats_for_a_slow_follower_and_arrives_in_order(bus, spawn):
    count, size = 600, 100_000
    for _ in range(count):
        await bus.store(telemetry_subject("d"), bytes(size))
    gate, seen = asyncio.Event(), []

    def handle(stored):
        seen.append(stored.seq)
        return None if gate.is_set() else gate.wait()

    received_before = bus.client.stats["in_bytes"]
    follower = Follower(bus, TELEMETRY, telemetry_subject(), handle)
    spawn(follower.run())

    async def nats_has_stalled():
        received = bus.client.stats["in_bytes"]
        for _ in range(20):
            await bus.client.flush()
        return seen and bus.client.stats["in_bytes"] == received

    await until(nats_has_stalled)
    assert seen == [1]
    assert bus.client.stats["in_bytes"] - received_before < count * size / 4

    gate.set()
    await follower.catch_up_at_length()
    assert seen == list(range(1, count + 1))
    assert follower.lag_s == 0


async def test_a_request_gets_its_answer_its_refusal_or_word_that_nobody_is_there(bus):
    def request(alert):
        return AcknowledgeRequest(district="d", by=Actor("Chief", "command"), alert=alert)

    async def handle(asked):
        if asked.alert == "unknown":
            raise Refusal("not_found", "No such alert.", 404)
        return Accepted(7)

    with pytest.raises(Unavailable):
        await bus.ask(request("known"))
    await bus.answer(AcknowledgeRequest, handle)

    assert await bus.ask(request("known")) == Accepted(7)
    with pytest.raises(Refusal) as refused:
        await bus.ask(request("unknown"))
    assert (refused.value.status, refused.value.code) == (404, "not_found")


async def test_a_task_that_is_cancelled_while_it_talks_to_nats_ends(bus):
    async def talk():
        while True:
            await bus.last_stored(JOURNAL, journal_subject())
            await bus.client.publish("nobody.listens")

    for turns in range(60):
        tasks = [asyncio.create_task(talk()) for _ in range(20)]
        for _ in range(turns * 3):
            await asyncio.sleep(0)
        for task in tasks:
            task.cancel()
        _, running = await asyncio.wait(tasks, timeout=2)
        survivors = len(running)
        while running := [task for task in running if task.cancel()]:
            await asyncio.sleep(0)
        assert survivors == 0
