"""Starts child processes so that none outlives this one, however it dies.

The children share a process group with a watchdog: a shell that waits on a pipe which only this process holds open.
The kernel closes that pipe even after `kill -9`, and the watchdog then kills the whole group, frozen members
included. A group of their own also keeps the terminal's Ctrl-C from the children, so they can be stopped in order.
"""

import asyncio
import os
import signal
from asyncio.subprocess import DEVNULL, PIPE, Process
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

_WATCHDOG = "trap '' HUP INT TERM; read -r line; kill -s KILL 0"
_GIVING_WAY_NICENESS = 7


@dataclass(frozen=True)
class Command:
    arguments: Sequence[str | Path]
    environment: Mapping[str, str]
    directory: Path | None = None
    user: int | None = None
    group: int | None = None
    inherited_descriptors: Sequence[int] = ()
    gives_way: bool = False  # no alarm waits for it, so on a busy machine it is the one that falls behind


class ProcessGroup:
    def __init__(self, lock: int) -> None:
        self._lock = lock
        self._id = 0

    async def __aenter__(self) -> Self:
        await self._start_watchdog()
        self._guarding = asyncio.create_task(self._replace_killed_watchdogs())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._guarding.cancel()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._id, signal.SIGKILL)
        await self._watchdog.wait()

    async def start(self, command: Command, output: IO[bytes] | int | None) -> Process:
        process = await asyncio.create_subprocess_exec(
            *command.arguments,
            env=command.environment,
            cwd=command.directory,
            user=command.user,
            group=command.group,
            extra_groups=None if command.user is None else [],
            pass_fds=command.inherited_descriptors,
            stdin=DEVNULL,
            stdout=output,
            stderr=output,
            process_group=self._id,
        )
        if command.gives_way:
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, process.pid, os.nice(0) + _GIVING_WAY_NICENESS)
        return process

    async def _start_watchdog(self) -> None:
        # It holds the data folder's lock, so the next stack cannot start before this one has been killed.
        self._watchdog = await asyncio.create_subprocess_exec(
            "/bin/sh",
            "-c",
            _WATCHDOG,
            stdin=PIPE,
            stdout=DEVNULL,
            stderr=DEVNULL,
            pass_fds=[self._lock],
            process_group=self._id,
        )
        self._id = self._id or self._watchdog.pid

    async def _replace_killed_watchdogs(self) -> None:
        while True:
            await self._watchdog.wait()
            try:
                await self._start_watchdog()
            except OSError as error:
                if isinstance(error, PermissionError):
                    self._id = 0  # The group died with its last member, so the next watchdog founds a new one.
                await asyncio.sleep(0.2)
