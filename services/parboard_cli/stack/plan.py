"""Decides what runs: each process's command and environment, and the secrets that they share."""

import os
import secrets
import sys
from collections.abc import Callable
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

from parboard import SERVICES
from parboard_cli.data_folder import DataFolder, ProcessRecord, StackRecord, read_secret, write_private
from parboard_cli.stack import nats, postgres
from parboard_cli.stack.discovery import discovery_url
from parboard_cli.stack.ports import LOOPBACK, Ports
from parboard_cli.stack.process_group import Command
from parboard_cli.stack.program import Program

# -P keeps the current directory off the import path, where a stray file could stand in for a module.
_PYTHON_MODULE = (sys.executable, "-P", "-m")

# Set here for the services that need them. A value left over in the caller's shell must reach no other.
_OWN_VARIABLES = {
    "PARBOARD_ADMIN_TOKEN",
    "PARBOARD_DATABASE_URL",
    "PARBOARD_HOST",
    "PARBOARD_INGEST_URL",
    "PARBOARD_NATS_CA_FILE",
    "PARBOARD_NATS_CERT_FILE",
    "PARBOARD_NATS_CREDENTIALS_FILE",
    "PARBOARD_NATS_KEY_FILE",
    "PARBOARD_NATS_REPLICAS",
    "PARBOARD_PORT",
    "PARBOARD_TOKEN",
}


@dataclass(frozen=True)
class Plan:
    servers: list[Program]
    services: list[Program]
    demo: Command
    record: StackRecord
    admin_token: str


def plan_stack(folder: DataFolder, ports: Ports, lock: int) -> Plan:
    from parboard.messages.settings import new_token

    admin_token = _lasting_secret(folder.admin_token_file, new_token)
    nats_password = _lasting_secret(folder.path / "nats-password", _new_password)
    postgres_password = _lasting_secret(folder.path / "postgres-password", _new_password)
    nats_url = nats.url(ports.internal["nats"], nats_password)
    database_url = postgres.url(ports.internal["postgres"], postgres_password)
    write_private(folder.server_urls_file, f"PARBOARD_NATS_URL={nats_url}\nPARBOARD_DATABASE_URL={database_url}\n")

    record = StackRecord(
        board_url=ports.url(ports.board),
        ingest_url=ports.url(ports.ingest),
        processes={name: ProcessRecord(port) for name, port in ports.internal.items()},
        discovery_url=discovery_url(ports),
    )
    # Postgres and its driver both obey PG variables, which would have been meant for some other database.
    inherited = {
        key: value for key, value in os.environ.items() if key not in _OWN_VARIABLES and not key.startswith("PG")
    }
    particular = {
        "ingest": {"PARBOARD_HOST": ports.address, "PARBOARD_PORT": str(ports.ingest)},
        "alerting": {"PARBOARD_DISK_PATH": str(folder.nats)},
        "recorder": {"PARBOARD_DATABASE_URL": database_url},
        "board": {
            "PARBOARD_HOST": ports.address,
            "PARBOARD_PORT": str(ports.board),
            "PARBOARD_DATABASE_URL": database_url,
            "PARBOARD_ADMIN_TOKEN": admin_token,
            "PARBOARD_INGEST_URL": _ingest_url_for_stations(ports),
        },
    }

    def service(name: str) -> Program:
        environment = {
            **inherited,
            "PARBOARD_NATS_URL": nats_url,
            "PARBOARD_INTERNAL_HOST": LOOPBACK,
            "PARBOARD_INTERNAL_PORT": str(ports.internal[name]),
            **particular.get(name, {}),
        }
        arguments = [*_PYTHON_MODULE, "parboard_cli.service_process", name]
        return Program(name, lambda: [Command(arguments, environment, gives_way=name == "recorder")])

    addresses = ("--url", record.board_url, "--ingest-url", record.ingest_url)
    return Plan(
        servers=[
            nats.program(folder, ports.internal["nats"], nats_password, inherited, lock),
            postgres.program(folder, ports.internal["postgres"], postgres_password, inherited),
        ],
        services=[service(name) for name in SERVICES],
        demo=Command(
            [*_PYTHON_MODULE, "parboard_cli", "simulate", "house-fire", *addresses],
            inherited | {"PARBOARD_TOKEN": admin_token, "PYTHONUNBUFFERED": "1"},
        ),
        record=record,
        admin_token=admin_token,
    )


def _ingest_url_for_stations(ports: Ports) -> str:
    """When it listens on every address, only the caller can say which of them the stations reach."""
    stated = os.environ.get("PARBOARD_INGEST_URL") if ip_address(ports.address).is_unspecified else None
    return stated or ports.url(ports.ingest)


def _lasting_secret(path: Path, generate: Callable[[], str]) -> str:
    secret = read_secret(path)
    if secret is None:
        secret = generate()
        write_private(path, f"{secret}\n")
    return secret


def _new_password() -> str:
    return secrets.token_hex(24)
