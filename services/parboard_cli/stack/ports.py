"""Chooses the stack's ports, and keeps them while the processes that listen on them restart."""

import errno
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from ipaddress import ip_address
from typing import Annotated

import msgspec

from parboard import SERVICES
from parboard_cli.data_folder import DataFolder, write_private
from parboard_cli.failure import Failure

LOOPBACK = "127.0.0.1"
PROCESSES = ("nats", "postgres", *SERVICES)
USUAL_BOARD_PORT = 8080
USUAL_DISCOVERY_PORT = 8082


@dataclass(frozen=True)
class Ports:
    address: str
    """The IP address on which the two public ports listen."""
    board: int
    ingest: int
    internal: dict[str, int]
    """One loopback port for each process."""
    discovery: int
    """On loopback: where Prometheus asks for its targets."""

    def url(self, port: int) -> str:
        address = ip_address(self.address)
        scheme = "https" if os.environ.get("PARBOARD_TLS_CERT_FILE") else "http"
        if address.version == 6:
            return f"{scheme}://[{'::1' if address.is_unspecified else address}]:{port}"
        return f"{scheme}://{LOOPBACK if address.is_unspecified else address}:{port}"


@contextmanager
def reserve_ports(
    folder: DataFolder, host: str, board_port: int, ingest_port: int, discovery_port: int | None = None
) -> Iterator[Ports]:
    if board_port == ingest_port != 0:
        raise Failure(f"--port and --ingest-port are both {board_port}. Give each its own.")
    address = _resolve(host)
    with ExitStack() as reservations:
        taken: set[int] = set()

        def reserve(on_address: str, port: int) -> int:
            if port in taken:
                raise OSError(errno.EADDRINUSE, "Address already in use")
            family = socket.AF_INET6 if ":" in on_address else socket.AF_INET
            reservation = reservations.enter_context(socket.socket(family))
            reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            reservation.bind((on_address, port))
            bound: int = reservation.getsockname()[1]
            taken.add(bound)
            return bound

        def reserve_chosen(option: str, on_address: str, port: int) -> int:
            try:
                return reserve(on_address, port)
            except OSError as error:
                if error.errno == errno.EADDRINUSE:
                    raise Failure(f"Port {port} is already in use. Choose another with {option}.") from None
                shown = host if on_address == address else on_address
                raise Failure(f"Cannot listen on {shown} port {port}: {error.strerror}.") from None

        board = reserve_chosen("--port", address, board_port)
        ingest = reserve_chosen("--ingest-port", address, ingest_port)
        # Last time's ports come first, so that a Prometheus that scrapes them carries on after a restart.
        wanted = _remembered_ports(folder)
        internal = {}
        if discovery_port is not None:
            internal["discovery"] = reserve_chosen("--discovery-port", LOOPBACK, discovery_port)
            wanted.pop("discovery", None)
        elif board_port == USUAL_BOARD_PORT:
            wanted.setdefault("discovery", USUAL_DISCOVERY_PORT)
        for name, port in wanted.items():
            with suppress(OSError):
                internal[name] = reserve(LOOPBACK, port)
        internal = {name: internal.get(name) or reserve(LOOPBACK, 0) for name in (*PROCESSES, "discovery")}
        write_private(folder.ports_file, msgspec.json.encode(internal).decode())
        discovery = internal.pop("discovery")

        # Linux lets a server listen on a port that is only bound, and never hands that port to an outgoing
        # connection, which would keep a restarting server off it. Other systems would refuse the server.
        if sys.platform != "linux":
            reservations.close()
        yield Ports(address, board, ingest, internal, discovery)


def _resolve(host: str) -> str:
    try:
        found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise Failure(f"--host {host!r} is not an address or a name of this machine.") from None
    return str(min(found, key=lambda entry: entry[0] != socket.AF_INET)[4][0])


def _remembered_ports(folder: DataFolder) -> dict[str, int]:
    try:
        ports = msgspec.json.decode(
            folder.ports_file.read_bytes(), type=dict[str, Annotated[int, msgspec.Meta(ge=1, le=65535)]]
        )
    except (FileNotFoundError, UnicodeError, msgspec.DecodeError):
        return {}
    return {name: port for name, port in ports.items() if name in (*PROCESSES, "discovery")}
