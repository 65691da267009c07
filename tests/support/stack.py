"""A real `parboard up` on free loopback ports.

`stack` is shared by the whole run: give each test a district of its own, and kill nothing.
`own_stack` belongs to one test, which may kill, freeze and restart whatever it likes.
"""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from parboard_cli.data_folder import DataFolder

PARBOARD = (sys.executable, "-m", "parboard_cli")
READY_WAIT_S = 90
STOP_WAIT_S = 30
LOG_LINES_SHOWN = 15


def wait_until(condition, what, timeout_s=30):
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {timeout_s} s for {what}")
        time.sleep(0.05)
    return result


class Stack:
    def __init__(self, data, *, options=(), environment=None, command=PARBOARD):
        self.data = Path(data)
        self.board_url = self.ingest_url = None
        self.process = None
        self._options = options
        self._command = command
        self._environment = {key: value for key, value in os.environ.items() if not key.startswith("PARBOARD_")}
        self._environment |= environment or {}
        self._folder = DataFolder(self.data)
        self._output_file = self.data.with_name(f"{self.data.name}-output.txt")
        self._killed_pids = set()
        self._frozen_children = {}

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.stop()
            raise

    def __exit__(self, *_):
        self.stop()

    @property
    def admin_token(self):
        return self._folder.admin_token_file.read_text().strip()

    @property
    def nats_url(self):
        return self._server_urls()["PARBOARD_NATS_URL"]

    @property
    def database_url(self):
        return self._server_urls()["PARBOARD_DATABASE_URL"]

    @property
    def output(self):
        """What `parboard up` has printed since it last started."""
        return self._output_file.read_text()

    def start(self, *, wait=True):
        """Starts the stack, or starts it again on the same data and ports."""
        board_port, ingest_port = (str(urlsplit(url).port) if url else "0" for url in (self.board_url, self.ingest_url))
        ports = ("--port", board_port, "--ingest-port", ingest_port)
        with self._output_file.open("w") as output:
            self.process = subprocess.Popen(
                [*self._command, "up", "--data", self.data, *ports, *self._options],
                env=self._environment,
                cwd=self.data.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        record = self._wait(lambda: "Starting" in self.output and self._folder.running_stack(), "the stack to start")
        self.board_url, self.ingest_url = record.board_url, record.ingest_url
        if wait:
            self._wait(lambda: "Parboard is ready" in self.output, "the stack to be ready")
        return self

    def stop(self, stop_signal=signal.SIGTERM):
        """Signals `parboard up` itself, and returns its exit status."""
        for name in list(self._frozen_children):
            self._thaw_children(name)
        self.process.send_signal(stop_signal)
        try:
            return self.process.wait(STOP_WAIT_S)
        finally:
            self.process.kill()

    def run(self, *arguments, timeout_s=60):
        """Runs a `parboard` command that finds this stack through PARBOARD_DATA."""
        return subprocess.run(
            [*self._command, *arguments],
            env=self._environment | {"PARBOARD_DATA": str(self.data)},
            cwd=self.data.parent,
            capture_output=True,
            text=True,
            timeout=timeout_s,
            check=False,
        )

    def status(self):
        """What `parboard status --json` prints."""
        return json.loads(self.run("status", "--json").stdout)

    def wait_ready(self, *names):
        """Waits for the named processes, or for all. One that was killed counts only once it has been replaced."""

        def ready():
            processes = self.status()["processes"]
            awaited = [process for name, process in processes.items() if not names or name in names]
            return awaited and all(each["ready"] and each["pid"] not in self._killed_pids for each in awaited)

        self._wait(ready, f"{', '.join(names) or 'every process'} to be ready")

    def pid(self, name):
        def current_pid():
            pid = self._folder.running_stack().processes[name].pid
            return pid not in self._killed_pids and pid

        return self._wait(current_pid, f"{name} to have a process")

    def kill(self, name):
        """`kill -9`. The stack then restarts the process by itself."""
        pid = self.pid(name)
        os.kill(pid, signal.SIGKILL)
        self._killed_pids.add(pid)
        self._thaw_children(name)

    def freeze(self, name):
        pid = self.pid(name)
        os.kill(pid, signal.SIGSTOP)
        # Postgres answers each connection from a child process, which would carry on if only the parent froze.
        self._frozen_children[name] = children_of(pid)
        _signal_each(self._frozen_children[name], signal.SIGSTOP)

    def thaw(self, name):
        self._thaw_children(name)
        os.kill(self.pid(name), signal.SIGCONT)

    @contextmanager
    def frozen(self, name):
        self.freeze(name)
        try:
            yield
        finally:
            self.thaw(name)

    def logs(self, name):
        return self._folder.log_file(name).read_text(errors="replace")

    def recent_errors(self):
        sections = [f"--- parboard up\n{self.output}"]
        for log in sorted(self._folder.logs.glob("*.log")):
            # A successful initdb is a page of chatter.
            text = self.logs(log.stem).rpartition("syncing data to disk ... ok")[2].strip()
            if lines := [line for line in text.splitlines() if not _is_routine(line)]:
                sections.append("\n".join([f"--- {log.stem}", *lines[-LOG_LINES_SHOWN:]]))
        return "\n".join(sections)

    def _thaw_children(self, name):
        """Left frozen, they could never notice that their parent has gone."""
        _signal_each(self._frozen_children.pop(name, ()), signal.SIGCONT)

    def _server_urls(self):
        return dict(line.split("=", 1) for line in self._folder.server_urls_file.read_text().splitlines())

    def _wait(self, condition, what):
        try:
            result = wait_until(lambda: self.process.poll() is not None or condition(), what, READY_WAIT_S)
        except TimeoutError as error:
            raise TimeoutError(f"{error}\n{self.recent_errors()}") from None
        assert self.process.returncode is None, f"`parboard up` exited\n{self.recent_errors()}"
        return result


def living_processes():
    """Each process's parent, by pid. A zombie has ended, whether or not anything has collected it."""
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True).stdout
    return {int(pid): int(parent) for pid, parent, state in map(str.split, table.splitlines()) if state[0] != "Z"}


def children_of(pid):
    return [child for child, parent in living_processes().items() if parent == pid]


def _signal_each(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def _is_routine(line):
    try:
        return json.loads(line)["level"] in ("debug", "info")
    except (ValueError, KeyError, TypeError):
        return "[INF]" in line or " LOG: " in line or "Plaintext passwords" in line


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack") / "data") as running:
        yield running


@pytest.fixture
def own_stack(tmp_path):
    with Stack(tmp_path / "data") as running:
        yield running


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed:
        for name, value in (getattr(item, "funcargs", None) or {}).items():
            if isinstance(value, Stack):
                report.sections.append((f"Recent errors in {name} ({value.data}/logs)", value.recent_errors()))
    return report
