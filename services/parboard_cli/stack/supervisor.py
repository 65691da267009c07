"""Keeps every process of the stack running, and stops them in order."""

import asyncio
import shutil
import signal
import time
from asyncio.subprocess import DEVNULL, Process
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import IO

from parboard_cli.data_folder import DataFolder
from parboard_cli.stack.plan import Plan
from parboard_cli.stack.process_group import Command, ProcessGroup
from parboard_cli.stack.program import Program
from parboard_cli.stack.readiness import any_service_says

# The wait before a restart, by how many short lives came in a row. Even the longest leaves time for alarms to flow
# again within five seconds.
RESTART_DELAYS_S = (0.0, 0.0, 0.0, 0.5, 1.0, 2.0)
SHORT_LIFE_S = 5.0
STOP_WAIT_S = 5.0
LOG_LIMIT_BYTES = 10_000_000
LOG_CHECK_INTERVAL_S = 2.0
STORE_CHECK_INTERVAL_S = 5.0
STORE_RESTART_INTERVAL_S = 30.0
ROOM_TO_RESTART_BYTES = 16_000_000


class Supervisor:
    def __init__(self, folder: DataFolder, plan: Plan, group: ProcessGroup, say: Callable[[str], None]) -> None:
        self._folder = folder
        self._plan = plan
        self._group = group
        self._say = say
        self._running: dict[str, Process] = {}
        self._pids_changed = asyncio.Event()

    async def run(self) -> None:
        """Runs until cancelled, and then stops every process."""
        try:
            async with asyncio.TaskGroup() as tasks:
                for program in (*self._plan.servers, *self._plan.services):
                    tasks.create_task(self._keep_running(program))
                tasks.create_task(self._keep_record())
                tasks.create_task(self._keep_logs_small())
                tasks.create_task(self._keep_store_writable())
        finally:
            # Services go first, so that they can finish their writes while the servers still answer.
            for programs in (self._plan.services, self._plan.servers):
                await asyncio.gather(*(self._stop(program) for program in programs))

    async def _keep_running(self, program: Program) -> None:
        short_lives = 0
        longest_wait = len(RESTART_DELAYS_S) - 1
        while True:
            started = time.monotonic()
            try:
                ending = _describe_ending(await self._run_once(program))
            except OSError as error:
                ending = f"could not start ({error})"
            short_lives = short_lives + 1 if time.monotonic() - started < SHORT_LIFE_S else 0
            log = self._folder.log_file(program.name)
            if short_lives < longest_wait:
                self._say(f"{program.name} {ending}. Restarting it; see {log}")
            elif short_lives == longest_wait:
                self._say(f"{program.name} keeps failing. Trying again every {RESTART_DELAYS_S[-1]:.0f} s; see {log}")
            await asyncio.sleep(RESTART_DELAYS_S[min(short_lives, longest_wait)])

    async def _run_once(self, program: Program) -> int:
        for command in program.commands():
            if exit_code := await self._run_command(program.name, command):
                return exit_code
        return 0

    async def _run_command(self, name: str, command: Command) -> int:
        # A process writes straight to its file, so it can never be held up by this one.
        with ExitStack() as opened:
            log: IO[bytes] | int = DEVNULL
            with suppress(OSError):  # Running without a log is better than not running.
                log = opened.enter_context(self._folder.log_file(name).open("ab"))
            process = self._running[name] = await self._group.start(command, log)
        self._set_pid(name, process.pid)
        exit_code = await process.wait()
        self._set_pid(name, None)
        return exit_code

    async def _stop(self, program: Program) -> None:
        process = self._running.get(program.name)
        if process is None:
            return
        with suppress(ProcessLookupError):
            process.send_signal(program.stop_signal)
            process.send_signal(signal.SIGCONT)
            try:
                await asyncio.wait_for(process.wait(), STOP_WAIT_S)
            except TimeoutError:
                self._say(f"{program.name} did not stop within {STOP_WAIT_S:.0f} s, so it was killed.")
                process.kill()
        await process.wait()

    def _set_pid(self, name: str, pid: int | None) -> None:
        self._plan.record.processes[name].pid = pid
        self._pids_changed.set()

    async def _keep_record(self) -> None:
        while True:
            await self._pids_changed.wait()
            self._pids_changed.clear()
            try:
                await asyncio.to_thread(self._folder.record_stack, self._plan.record)
            except OSError:  # Most likely a full disk, which must not stop the restarts.
                self._pids_changed.set()
                await asyncio.sleep(1)

    async def _keep_store_writable(self) -> None:
        """After a write that a full disk refused, NATS takes no more until it is restarted."""
        from parboard.messages.live import CANNOT_STORE

        while True:
            await asyncio.sleep(STORE_CHECK_INTERVAL_S)
            with suppress(OSError):
                # Without room it might not come back, and while it runs the boards can at least say what is wrong.
                has_room = shutil.disk_usage(self._folder.nats).free >= ROOM_TO_RESTART_BYTES
                if has_room and await any_service_says(self._plan.record, CANNOT_STORE):
                    self._say("nats cannot store although its disk has room.")
                    self._running["nats"].kill()
                    await asyncio.sleep(STORE_RESTART_INTERVAL_S)

    async def _keep_logs_small(self) -> None:
        while True:
            await asyncio.sleep(LOG_CHECK_INTERVAL_S)
            for name in self._plan.record.processes:
                log = self._folder.log_file(name)
                with suppress(OSError):
                    if log.stat().st_size > LOG_LIMIT_BYTES:
                        await asyncio.to_thread(self._rotate_log, name)

    def _rotate_log(self, name: str) -> None:
        """Copies and truncates, because the writer keeps the file open. Only the newest part is kept."""
        log = self._folder.log_file(name)
        with log.open("r+b") as current:
            try:
                current.seek(-LOG_LIMIT_BYTES, 2)
                current.readline()
                with log.with_suffix(".log.1").open("wb") as previous:
                    shutil.copyfileobj(current, previous)
            finally:
                current.truncate(0)


def _describe_ending(exit_code: int) -> str:
    return f"was killed by signal {-exit_code}" if exit_code < 0 else f"exited with status {exit_code}"
