"""Asks processes whether they are ready, each in its own protocol, so that a frozen one does not pass."""

import asyncio
import struct
from contextlib import closing

from parboard import SERVICES
from parboard_cli.data_folder import DataFolder, ProcessRecord, StackRecord
from parboard_cli.stack import postgres
from parboard_cli.stack.ports import LOOPBACK

ANSWER_WAIT_S = 2.0

# What to send, and how a ready process's answer starts. Postgres is asked for TLS, the one question that needs no
# password, and declines.
_NATS = (b"", (b"INFO",))
_POSTGRES = (struct.pack("!II", 8, 80877103), (b"N",))
_SERVICE = (b"GET /readyz HTTP/1.0\r\nHost: localhost\r\n\r\n", (b"HTTP/1.0 200", b"HTTP/1.1 200"))


async def find_unready(folder: DataFolder, stack: StackRecord) -> list[str]:
    answers = await asyncio.gather(*(_is_ready(folder, name, process) for name, process in stack.processes.items()))
    return [name for name, ready in zip(stack.processes, answers, strict=True) if not ready]


async def any_service_says(stack: StackRecord, problem: str) -> bool:
    answers = await asyncio.gather(*(_readiness_of(stack.processes[name]) for name in SERVICES))
    return any(problem.encode() in answer for answer in answers)


async def _readiness_of(service: ProcessRecord) -> bytes:
    try:
        async with asyncio.timeout(ANSWER_WAIT_S):
            reader, writer = await asyncio.open_connection(LOOPBACK, service.port)
            with closing(writer):
                writer.write(_SERVICE[0])
                return await reader.read()
    except OSError:
        return b""


async def _is_ready(folder: DataFolder, name: str, process: ProcessRecord) -> bool:
    if process.pid is None or (name == "postgres" and not postgres.has_recovered(folder)):
        return False
    question, good_answers = {"nats": _NATS, "postgres": _POSTGRES}.get(name, _SERVICE)
    try:
        async with asyncio.timeout(ANSWER_WAIT_S):
            reader, writer = await asyncio.open_connection(LOOPBACK, process.port)
            with closing(writer):
                writer.write(question)
                return await reader.readexactly(len(good_answers[0])) in good_answers
    except (OSError, EOFError):
        return False
