"""How far the recorder has got, so that a backup can wait for everything that has been acknowledged."""

import asyncio
import contextlib

import msgspec
import nats.errors
from nats.aio.msg import Msg

from parboard.messages.entry import journal_subject
from parboard.messages.requests import Unavailable
from parboard.messages.telemetry import telemetry_subject
from parboard.runtime.bus import JOURNAL, TELEMETRY, Bus
from parboard_recorder.writer import Writer

PROGRESS_SUBJECT = "parboard.recorded"
ASK_EVERY_S = 0.1

_SUBJECTS = {JOURNAL: journal_subject(), TELEMETRY: telemetry_subject()}


async def report_progress(bus: Bus, journal: Writer, telemetry: Writer) -> None:
    async def reply(message: Msg) -> None:
        await message.respond(msgspec.json.encode({JOURNAL: journal.recorded_seq, TELEMETRY: telemetry.recorded_seq}))

    await bus.client.subscribe(PROGRESS_SUBJECT, cb=reply)


async def until_recorded(bus: Bus) -> None:
    """Waits, without limit, until Postgres has all that NATS held at the call."""
    wanted: dict[str, int] = {}
    while True:
        with contextlib.suppress(Unavailable, nats.errors.Error):
            for stream, subject in _SUBJECTS.items():
                # Asked each time, because a recorder that restarts never meets what it had already trimmed.
                last = await bus.last_stored(stream, subject)
                last_seq = (last.seq or 0) if last else 0
                wanted[stream] = min(wanted.get(stream, last_seq), last_seq)
            reply = await bus.client.request(PROGRESS_SUBJECT, timeout=1)
            recorded = msgspec.json.decode(reply.data, type=dict[str, int])
            if all(recorded[stream] >= seq for stream, seq in wanted.items()):
                return
        await asyncio.sleep(ASK_EVERY_S)
