"""What a cluster may say for a moment, which real nodes cannot be made to say on cue."""

import asyncio
from types import SimpleNamespace as Fake
from unittest.mock import AsyncMock

import pytest
from nats.js.errors import NotFoundError

from parboard.runtime import follower as following
from parboard.runtime.follower import Follower, StreamReplaced


def info(last_seq=5, leader="n1", identity="a"):
    config = Fake(metadata={"parboard.identity": identity})
    return Fake(config=config, state=Fake(last_seq=last_seq), cluster=Fake(name="parboard", leader=leader))


class Following:
    """A follower that has read up to 5. NATS gives it these answers in turn, and then the last for ever."""

    def __init__(self, *answers):
        answers = list(answers)

        async def stream_info(_):
            answer = answers.pop(0) if len(answers) > 1 else answers[0]
            if isinstance(answer, Exception):
                raise answer
            return answer

        self.handled, self.consumers = [], asyncio.Queue()
        self.bus = AsyncMock(clustered=True, connected=True, on_reconnect=set(), stream_info=stream_info)
        self.bus.jetstream.stream_info = stream_info
        self.bus.jetstream.add_consumer = lambda _, config: self.consumers.put(config)
        self.bus.client.new_inbox = lambda: "inbox"
        self.follower = Follower(self.bus, "S", "s", lambda stored: self.handled.append(stored.seq), after=5)

    async def __aenter__(self):
        self.task = asyncio.create_task(self.follower.run())
        await asyncio.wait_for(self.consumers.get(), 10)
        self.deliver = self.bus.client.subscribe.call_args.kwargs["cb"]
        return self

    async def __aexit__(self, *_):
        self.task.cancel()


async def test_a_stream_that_is_briefly_missing_or_behind_is_the_same_stream():
    async with Following(NotFoundError(), info(2, leader=None), info(4), info()) as run:
        assert not run.task.done()


@pytest.mark.parametrize("answer", [NotFoundError(), info(4)])
async def test_a_stream_that_stays_missing_or_behind_was_replaced(monkeypatch, answer):
    monkeypatch.setattr(following, "DOUBT_S", 0.1)
    with pytest.raises(StreamReplaced):
        await asyncio.wait_for(Following(answer).follower.run(), 10)


async def test_a_replica_that_starts_too_early_doubles_nothing():
    async with Following(info()) as run:
        for delivered, seq in enumerate((4, 5, 6), 1):
            await run.deliver(Fake(reply=f"$JS.ACK.S.c.1.{seq}.{delivered}.0.0", subject="s", data=b"", headers=None))
        assert run.handled == [6]


async def test_a_replica_that_sends_only_heartbeats_while_the_stream_grows_is_left(monkeypatch):
    monkeypatch.setattr(following, "SILENCE_S", 0.2)
    monkeypatch.setattr(following, "HEARTBEAT_S", 0.02)
    run = Following(info(9))
    run.bus.last_stored.return_value = Fake(seq=9)
    async with run, asyncio.timeout(10):
        while run.consumers.empty():
            await run.deliver(Fake(reply="", headers={"Nats-Last-Consumer": "0"}))
            await asyncio.sleep(0.01)
        assert run.consumers.get_nowait().opt_start_seq == 6
