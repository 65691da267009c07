"""Three NATS nodes on loopback from the shipped configuration, with a password and TLS, and services to run on them."""

import asyncio
import os
import secrets
import socket
import ssl
import subprocess
from contextlib import ExitStack, asynccontextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import trustme

from parboard.runtime.config import Config
from parboard_cli.stack import nats
from tests.support.stack import PARBOARD

SHIPPED = Path(__file__).parents[2] / "deploy" / "nats"


class Certificates:
    """A private authority, and one certificate from it that serves for loopback servers and for clients."""

    def __init__(self, folder):
        self.ca, self.cert, self.key, self.other_ca = (str(folder / f"{n}.pem") for n in ("ca", "cert", "key", "other"))
        authority = trustme.CA()
        issued = authority.issue_cert("127.0.0.1")
        authority.cert_pem.write_to_path(self.ca)
        issued.cert_chain_pems[0].write_to_path(self.cert)
        issued.private_key_pem.write_to_path(self.key)
        trustme.CA().cert_pem.write_to_path(self.other_ca)
        self.trusting = ssl.create_default_context(cafile=self.ca)
        self.serving = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        issued.configure_cert(self.serving)


@pytest.fixture
def certificates(tmp_path):
    return Certificates(tmp_path)


class Cluster:
    def __init__(self, folder, certificates, held):
        self.folder = folder
        self.password = f"p{secrets.token_hex(8)}"
        self.processes = {}
        self._certificates = certificates
        self._held = held
        self._nodes = {name: (self.free_port(), self.free_port()) for name in ("n1", "n2", "n3")}
        self.url = ",".join(f"tls://parboard:{self.password}@127.0.0.1:{port}" for port, _ in self._nodes.values())
        self.settings = {
            "PARBOARD_NATS_URL": self.url,
            "PARBOARD_NATS_CA_FILE": certificates.ca,
            "PARBOARD_NATS_CERT_FILE": certificates.cert,
            "PARBOARD_NATS_KEY_FILE": certificates.key,
        }
        for name in self._nodes:
            self.start_node(name)

    def config(self, **changes):
        return Config(self.settings | {f"PARBOARD_{name}": value for name, value in changes.items()})

    def free_port(self):
        """Stays bound, and never listens, so that nothing else is given the port while its server is down."""
        holder = self._held.enter_context(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        return holder.getsockname()[1]

    def start_node(self, name):
        port, route_port = self._nodes[name]
        home, files = self.folder / name, self._certificates
        home.mkdir(exist_ok=True)
        tls = f'tls {{ cert_file: "{files.cert}", key_file: "{files.key}", ca_file: "{files.ca}", verify: true }}'
        changes = {
            "nats.conf": {"port: 4222": f'listen: "127.0.0.1:{port}"\n{tls}', ":8222": ":-1", '"/data"': f'"{home}"'},
            "cluster.conf": {"port: 6222": f'listen: "127.0.0.1:{route_port}"'},
        }
        for file, replacements in changes.items():
            text = (SHIPPED / file).read_text()
            for shipped, local in replacements.items():
                assert shipped in text
                text = text.replace(shipped, local)
            (home / file).write_text(text)
        routes = ",".join(f'"nats://route:{self.password}@127.0.0.1:{each}"' for _, each in self._nodes.values())
        environment = {
            "NATS_SERVER_NAME": name,
            "NATS_PASSWORD": self.password,
            "NATS_ROUTE_PASSWORD": self.password,
            "NATS_ROUTES": f"[{routes}]",
        }
        self._start(name, [nats._binary(), "--config", home / "cluster.conf"], environment)

    def start_service(self, name, settings):
        self._start(name, [*PARBOARD, "serve", name], self.settings | settings)

    async def run(self, *arguments, settings):
        """A `parboard` command's exit status, and all that it printed."""
        process = await asyncio.create_subprocess_exec(
            *PARBOARD,
            *arguments,
            env={"PATH": os.environ["PATH"]} | self.settings | settings,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        try:
            output, _ = await asyncio.wait_for(process.communicate(), 60)
        finally:
            with suppress(ProcessLookupError):
                process.kill()
        return process.returncode, output.decode()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def _start(self, name, command, environment):
        with (self.folder / f"{name}.log").open("a") as log:
            process = subprocess.Popen(command, env=environment, cwd=self.folder, stdout=log, stderr=log)
        self._held.callback(process.wait)
        self._held.callback(process.kill)
        self.processes[name] = process


@pytest.fixture
def cluster(tmp_path, certificates):
    with ExitStack() as held:
        yield Cluster(tmp_path, certificates, held)


@asynccontextmanager
async def postgres_over_tls(url, certificates):
    """Gives a URL. The embedded Postgres is built without TLS, so this ends TLS in front of it, as a pooler would."""
    parts = urlsplit(url)
    writers = []

    async def copy(reader, writer):
        with suppress(OSError):
            while data := await reader.read(65_536):
                writer.write(data)
        writer.close()

    async def relay(reader, writer):
        writers.append(writer)
        with suppress(OSError, asyncio.IncompleteReadError):
            await reader.readexactly(8)  # the request for TLS
            writer.write(b"S")
            await writer.start_tls(certificates.serving)
            from_postgres, to_postgres = await asyncio.open_connection(parts.hostname, parts.port)
            await asyncio.gather(copy(reader, to_postgres), copy(from_postgres, writer))

    server = await asyncio.start_server(relay, "127.0.0.1", 0)
    secured = url.replace(f":{parts.port}/", f":{server.sockets[0].getsockname()[1]}/")
    try:
        yield secured.replace("sslmode=disable", f"sslmode=verify-full&sslrootcert={certificates.ca}")
    finally:
        server.close()
        for writer in writers:
            writer.transport.abort()
