"""Runs heavy work, such as a report or an import, where it cannot delay a live board."""

import asyncio
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from parboard.messages.requests import Refusal, Unavailable

MAX_RUNNING = 2
MAX_WAITING = 16
WORK_TIMEOUT_S = 120.0

_running = asyncio.Semaphore(MAX_RUNNING)
_admitted = asyncio.Semaphore(MAX_RUNNING + MAX_WAITING)


async def run_apart(work: Callable[..., Any], *arguments: object) -> Any:
    """Runs a module-level function, plain or async, in a process of low priority, and returns its result.

    A thread would share the interpreter's lock with the live feed. Arguments and result are pickled, so the result
    should be bytes. A `Refusal` is raised again here.
    """
    if _admitted.locked():
        raise Unavailable(f"{MAX_WAITING} reports or imports are already waiting. Try again shortly.")
    try:
        async with _admitted, asyncio.timeout(WORK_TIMEOUT_S), _running:
            answer = await _ask_worker(pickle.dumps((work, arguments)))
    except TimeoutError:
        raise Unavailable(f"It was not ready in {WORK_TIMEOUT_S:.0f} s. Try again later.") from None
    refusal, result = pickle.loads(answer)
    if refusal:
        raise Refusal(*refusal)
    return result


async def _ask_worker(job: bytes) -> bytes:
    pipe = asyncio.subprocess.PIPE
    worker = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", "parboard_board.apart_process", stdin=pipe, stdout=pipe, stderr=pipe
    )
    try:
        answer, errors = await worker.communicate(job)
    finally:
        if worker.returncode is None:
            with suppress(ProcessLookupError):
                worker.kill()
    if worker.returncode:
        raise RuntimeError(f"The process ended with {worker.returncode}: {errors.decode(errors='replace')}")
    return answer
