"""NATS and Postgres as `parboard up` runs them, but without the services, so that a test can play those itself."""

import asyncio
import os
import secrets
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import asyncpg
import pytest

from parboard.runtime.bus import Bus
from parboard_cli.data_folder import DataFolder
from parboard_cli.stack import nats, postgres
from parboard_cli.stack.ports import reserve_ports
from tests.support.stack import STOP_WAIT_S, children_of, wait_until

PASSWORD = "only-for-tests"


class Server:
    def __init__(self, program, url, log_file, is_ready):
        self.url = url
        self._program = program
        self._log_file = log_file
        self._is_ready = is_ready
        self._process = None

    def start(self):
        with self._log_file.open("a") as log:
            for command in self._program.commands():
                self._process = subprocess.Popen(
                    command.arguments,
                    env=command.environment,
                    cwd=command.directory,
                    user=command.user,
                    group=command.group,
                    stdout=log,
                    stderr=log,
                )
                wait_until(lambda: self._process.poll() is not None or self._is_ready(), self._program.name)
                assert not self._process.returncode, self._log_file.read_text()

    def stop(self):
        self._process.send_signal(self._program.stop_signal)
        self._process.wait(STOP_WAIT_S)

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def frozen(self):
        self._signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._signal(signal.SIGCONT)

    def _signal(self, number):
        self._process.send_signal(number)
        for child in children_of(self._process.pid):
            with suppress(ProcessLookupError):
                os.kill(child, number)


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _running(name, path):
    folder = DataFolder(path)
    with ExitStack() as held:
        lock = held.enter_context(folder.claimed())
        port = held.enter_context(reserve_ports(folder, "127.0.0.1", 0, 0)).internal[name]
        environment = {"PATH": os.environ["PATH"]}
        if name == "nats":
            program = nats.program(folder, port, PASSWORD, environment, lock)
            server = Server(program, nats.url(port, PASSWORD), folder.log_file(name), lambda: _listens(port))
        else:
            program = postgres.program(folder, port, PASSWORD, environment)
            url = postgres.url(port, PASSWORD)
            server = Server(program, url, folder.log_file(name), lambda: postgres.has_recovered(folder))
        held.callback(server.stop)
        server.start()
        yield server


@pytest.fixture
def nats_server(tmp_path):
    with _running("nats", tmp_path / "nats-only") as server:
        yield server


@pytest.fixture(scope="session")
def postgres_server(tmp_path_factory):
    with _running("postgres", tmp_path_factory.mktemp("postgres-only")) as server:
        yield server


@pytest.fixture
async def empty_database_url(postgres_server):
    name = f"test_{secrets.token_hex(6)}"
    connection = await asyncpg.connect(postgres_server.url)
    await connection.execute(f"CREATE DATABASE {name}")
    await connection.close()
    return postgres_server.url.replace("/postgres?", f"/{name}?")


@pytest.fixture
async def bus(nats_server):
    connected = Bus()
    await asyncio.wait_for(connected.connect(nats_server.url, "test"), 30)
    yield connected
    await connected.client.close()
