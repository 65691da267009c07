"""`parboard up`, `status` and `serve`, as whoever runs the stack meets them."""

import json
import os
import signal
import socket
import stat
import urllib.request
from urllib.parse import urlsplit

import asyncpg
import nats
import pytest

from parboard import SERVICES
from parboard_cli.connection import Connection
from parboard_cli.failure import Failure
from parboard_cli.stack.supervisor import LOG_LIMIT_BYTES
from tests.support.stack import Stack, children_of, living_processes, wait_until

ANY_PORTS = ("--port", "0", "--ingest-port", "0")
LIVE_PATH = [name for name in SERVICES if name != "recorder"]


def fetch(url):
    with urllib.request.urlopen(url, timeout=10) as response:
        return response.read().decode()


def refusal(result):
    """The message of a command that gave up, which has to be one plain line."""
    assert result.returncode == 1
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr


def descendants_of(pid):
    return {each for child in children_of(pid) for each in (child, *descendants_of(child))}


def metrics_urls(stack):
    return {name: process["metrics_url"] for name, process in stack.status()["processes"].items()}


@pytest.fixture
def unstarted(tmp_path):
    return Stack(tmp_path / "data")


def test_status_names_every_process_and_where_its_metrics_are(stack):
    result = stack.run("status", "--json")

    status = json.loads(result.stdout)
    assert result.returncode == 0
    assert (status["board_url"], status["ingest_url"]) == (stack.board_url, stack.ingest_url)
    assert set(status["processes"]) == {*SERVICES, "nats", "postgres"}
    assert {process["pid"] for process in status["processes"].values()} <= set(children_of(stack.process.pid))
    for name in SERVICES:
        assert f'parboard_service_ready{{service="{name}"}} 1' in fetch(status["processes"][name]["metrics_url"])


def test_up_prints_a_sign_in_link_and_keeps_its_secrets_private(stack):
    assert f"{stack.board_url}/signin#{stack.admin_token}\n" in stack.output
    for name in ("admin-token", "servers.env", "nats-password", "postgres-password", "nats/nats.conf"):
        assert stat.S_IMODE((stack.data / name).stat().st_mode) == 0o600


def test_services_log_json_and_no_log_holds_a_secret(stack):
    secrets = (stack.admin_token, urlsplit(stack.nats_url).password, urlsplit(stack.database_url).password)
    for name in SERVICES:
        assert {json.loads(line)["service"] for line in stack.logs(name).splitlines()} == {name}
    for name in (*SERVICES, "nats", "postgres"):
        assert not any(secret in stack.logs(name) for secret in secrets)


async def test_postgres_syncs_listens_on_loopback_and_wants_its_password(stack):
    database = await asyncpg.connect(stack.database_url)
    settings = [await database.fetchval(f"SHOW {name}") for name in ("fsync", "listen_addresses", "server_encoding")]
    await database.close()

    assert settings == ["on", "127.0.0.1", "UTF8"]
    with pytest.raises(asyncpg.InvalidPasswordError):
        await asyncpg.connect(stack.database_url, password="a guess")


async def test_nats_takes_large_messages_and_wants_its_password(stack):
    async with await nats.connect(stack.nats_url) as client:
        assert client.max_payload == 8 * 1024 * 1024
    with pytest.raises(nats.errors.Error, match="Authorization"):
        await nats.connect(f"nats://127.0.0.1:{urlsplit(stack.nats_url).port}", allow_reconnect=False)


def test_a_second_up_on_the_same_folder_is_refused_and_harms_nothing(stack):
    assert "already running" in refusal(stack.run("up", *ANY_PORTS))
    assert stack.run("status").returncode == 0


def test_commands_find_the_running_stack_but_never_lend_its_token_to_another(stack):
    local = Connection(None, None, None, stack.data)
    assert (local.board_url, local.ingest_url, local.token) == (stack.board_url, stack.ingest_url, stack.admin_token)

    elsewhere = Connection("http://127.0.0.1:1", None, None, stack.data)
    with pytest.raises(Failure, match="--token"):
        _ = elsewhere.token
    with pytest.raises(Failure, match="--ingest-url"):
        _ = elsewhere.ingest_url


def test_a_port_in_use_is_named_with_the_option_that_moves_it(unstarted):
    with socket.create_server(("127.0.0.1", 0)) as occupant:
        port = occupant.getsockname()[1]
        message = refusal(unstarted.run("up", "--port", "0", "--ingest-port", str(port)))

    assert message == f"Port {port} is already in use. Choose another with --ingest-port.\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["status"], "not running"),
        (["up", "--port", "8080", "--ingest-port", "8080"], "both 8080"),
        (["up", *ANY_PORTS, "--data", f"{os.devnull}/data"], "Cannot set up the data folder"),
        (["serve", "pumps"], "Choose from: ingest"),
        (["serve", "air"], "PARBOARD_NATS_URL is not set"),
    ],
)
def test_a_command_that_cannot_work_says_why(unstarted, arguments, cause):
    assert cause in refusal(unstarted.run(*arguments))


def test_whatever_dies_comes_back_on_its_port_and_ctrl_c_ends_it_all(own_stack):
    ports = metrics_urls(own_stack)
    with (own_stack.data / "logs/par.log").open("ab") as log:
        log.write(b"an old line\n" * (LOG_LIMIT_BYTES // 10))

    with own_stack.frozen("air"):
        frozen = own_stack.run("status", "--json")
    assert frozen.returncode == 1
    assert json.loads(frozen.stdout)["processes"]["air"]["ready"] is False

    for name in ports:
        own_stack.kill(name)
    own_stack.wait_ready()
    assert metrics_urls(own_stack) == ports
    wait_until(lambda: "an old line" not in own_stack.logs("par"), "the log to be rotated")
    assert 0 < (own_stack.data / "logs/par.log.1").stat().st_size <= LOG_LIMIT_BYTES

    family = descendants_of(own_stack.process.pid)
    assert own_stack.stop(signal.SIGINT) == 0
    assert not family & set(living_processes())
    assert "database system is shut down" in own_stack.logs("postgres")


def test_kill_9_leaves_nothing_running_and_it_starts_again_even_without_postgres(own_stack):
    before = (own_stack.admin_token, own_stack.board_url, metrics_urls(own_stack))
    family = descendants_of(own_stack.process.pid)
    own_stack.freeze("nats")

    own_stack.stop(signal.SIGKILL)

    wait_until(lambda: not family & set(living_processes()), "every process to end")
    assert "not running" in refusal(own_stack.run("status"))

    settings = own_stack.data / "postgres/cluster/postgresql.auto.conf"
    settings.write_text("not a setting")
    own_stack.start(wait=False).wait_ready(*LIVE_PATH)
    wait_until(lambda: "postgres keeps failing" in own_stack.output, "the failure to be reported")
    assert own_stack.status()["processes"]["postgres"]["ready"] is False

    settings.write_text("")
    own_stack.wait_ready()
    assert (own_stack.admin_token, own_stack.board_url, metrics_urls(own_stack)) == before
    assert own_stack.stop(signal.SIGTERM) == 0
