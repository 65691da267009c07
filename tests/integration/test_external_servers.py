"""Wrong settings for NATS, Postgres and TLS each get a message that names the cause and holds no password."""

import asyncio
import base64
import json
import os
import signal
import socket
import subprocess
from urllib.parse import urlparse

import nkeys
import pytest
from nacl.signing import SigningKey
from nats.aio.client import Srv
from nats.errors import StaleConnectionError

from parboard.messages.requests import Unavailable
from parboard.runtime.bus import JOURNAL, Bus
from parboard.runtime.config import Config, ConfigError
from parboard.runtime.database import Database
from parboard.runtime.tls import server_context
from parboard_cli.stack import nats
from tests.support.cluster import postgres_over_tls
from tests.support.servers import PASSWORD


@pytest.mark.parametrize(
    ("url", "settings", "message"),
    [
        ("nats://me:hush/hush@127.0.0.1:1", {}, "Percent-encode"),
        ("nats://me:hush,hush@127.0.0.1:1", {}, "Percent-encode"),
        (None, {"PARBOARD_NATS_REPLICAS": "2"}, "1, 3 or 5"),
        (None, {"PARBOARD_NATS_REPLICAS": "3"}, "not part of a cluster"),
        (None, {"PARBOARD_NATS_CA_FILE": __file__}, "no PEM certificate"),
        (None, {"PARBOARD_NATS_CERT_FILE": __file__}, "Set both"),
        (None, {"PARBOARD_NATS_CREDENTIALS_FILE": os.devnull}, "JWT and seed"),
    ],
)
async def test_a_wrong_nats_setting_is_named(nats_server, url, settings, message):
    bus = Bus()
    with pytest.raises(ConfigError, match=message) as raised:
        await asyncio.wait_for(bus.connect(url or nats_server.url, "test", Config(settings)), 20)
    assert "hush" not in str(raised.value)
    if bus.connected:
        await bus.client.close()


def test_a_key_that_is_not_the_certificates_is_named(certificates):
    with pytest.raises(ConfigError, match="KEY_VALUES_MISMATCH"):
        server_context(Config({"PARBOARD_TLS_CERT_FILE": certificates.ca, "PARBOARD_TLS_KEY_FILE": certificates.key}))


async def test_a_wrong_postgres_setting_is_named(postgres_server, certificates):
    async with postgres_over_tls(postgres_server.url, certificates) as url:
        for wrong, message in (
            (url.replace(PASSWORD, "hush"), "password authentication failed"),
            (url.replace(PASSWORD, "hush/hush"), "Percent-encode"),
            (url.replace(PASSWORD, "a@hush"), "Percent-encode"),
            (url.replace(f"{PASSWORD}@127.0.0.1:", "hush"), "cannot be read"),
            (url.replace(certificates.ca, certificates.other_ca), "certificate is not trusted"),
            (postgres_server.url.replace("disable", "require"), "rejected SSL"),
        ):
            with pytest.raises((ConfigError, Unavailable), match=message) as raised:
                async with Database(wrong, "test").connection():
                    pass
            assert "hush" not in str(raised.value) and PASSWORD not in str(raised.value)


def new_key(prefix):
    return nkeys.from_seed(bytearray(nkeys.encode_seed(bytes(SigningKey.generate()), prefix)))


def jwt(issuer, subject, kind, **claims):
    def encode(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=")

    body = {"iss": issuer.public_key.decode(), "sub": subject.public_key.decode(), "iat": 1}
    body["nats"] = {"type": kind, "version": 2, **claims}
    signed = b".".join(encode(json.dumps(part).encode()) for part in ({"typ": "JWT", "alg": "ed25519-nkey"}, body))
    return (signed + b"." + encode(issuer.sign(signed))).decode()


async def test_a_credentials_file_signs_in(tmp_path):
    operator, user = new_key(nkeys.PREFIX_BYTE_OPERATOR), new_key(nkeys.PREFIX_BYTE_USER)
    system, account = new_key(nkeys.PREFIX_BYTE_ACCOUNT), new_key(nkeys.PREFIX_BYTE_ACCOUNT)
    unlimited = dict.fromkeys(("subs", "data", "payload"), -1)
    limits = unlimited | dict.fromkeys(("conn", "mem_storage", "disk_storage", "streams", "consumer"), -1)
    accounts = {
        system.public_key.decode(): jwt(operator, system, "account"),
        account.public_key.decode(): jwt(operator, account, "account", limits=limits),
    }
    (tmp_path / "user.creds").write_text(
        f"-----BEGIN NATS USER JWT-----\n{jwt(account, user, 'user', **unlimited)}\n------END NATS USER JWT------\n\n"
        f"-----BEGIN USER NKEY SEED-----\n{user.seed.decode()}\n------END USER NKEY SEED------\n"
    )
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{holder.getsockname()[1]}"
        (tmp_path / "nats.conf").write_text(
            f'listen: "{address}"\njetstream {{ store_dir: "{tmp_path}" }}\n'
            f'operator: "{jwt(operator, operator, "operator")}"\nsystem_account: "{system.public_key.decode()}"\n'
            f"resolver: MEMORY\nresolver_preload: {json.dumps(accounts)}\n"
        )
        with subprocess.Popen([nats._binary(), "--config", tmp_path / "nats.conf"]) as server:
            try:
                bus, config = Bus(), Config({"PARBOARD_NATS_CREDENTIALS_FILE": str(tmp_path / "user.creds")})
                await asyncio.wait_for(bus.connect(f"nats://{address}", "test", config), 10)
                assert (await bus.stream_info(JOURNAL)).config.name == JOURNAL
                await bus.client.close()
            finally:
                server.kill()


async def test_a_tls_link_that_goes_silent_is_dropped_without_waiting_for_a_goodbye(cluster):
    bus, reconnected = Bus(), asyncio.Event()
    bus.on_reconnect.add(reconnected.set)
    await asyncio.wait_for(bus.connect(cluster.url, "test", cluster.config()), 60)
    node = cluster.processes[bus.client._server_info["server_name"]]
    node.send_signal(signal.SIGSTOP)

    await bus.client._process_op_err(StaleConnectionError())  # what missed pings lead to

    # Waiting for TLS to close politely takes 30 s.
    await asyncio.wait_for(reconnected.wait(), 25)
    await bus.client.close()


async def test_a_node_that_goes_silent_just_after_its_tls_handshake_does_not_hold_up_the_next(cluster, certificates):
    held = []

    async def greet_and_freeze(_, writer):
        writer.write(b'INFO {"tls_required": true, "max_payload": 1024}\r\n')
        await writer.start_tls(certificates.serving)
        writer.transport.pause_reading()
        held.append(writer)

    silent = await asyncio.start_server(greet_and_freeze, "127.0.0.1", 0)
    bus, reconnected = Bus(), asyncio.Event()
    bus.on_reconnect.add(reconnected.set)
    await asyncio.wait_for(bus.connect(cluster.url, "test", cluster.config()), 60)
    bus.client.options["dont_randomize"] = True
    bus.client._server_pool.insert(0, Srv(urlparse(f"tls://127.0.0.1:{silent.sockets[0].getsockname()[1]}")))

    await bus.client.force_reconnect()

    await asyncio.wait_for(reconnected.wait(), 25)
    assert held
    await bus.client.close()
    silent.close()
    for writer in held:
        writer.transport.abort()
