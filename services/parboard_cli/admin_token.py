"""`parboard replace-admin-token`: for a first admin token that is lost or has been seen by others."""

import asyncio
import contextlib
import os
from pathlib import Path

import typer

from parboard_cli.data_folder import DEFAULT_DATA, DataFolder, write_private
from parboard_cli.failure import Failure
from parboard_cli.record_access import RecordOption, require_record, run_on_record

NATS_WAIT_S = 30
MAX_LOST_HASHES = 1000


def replace_admin_token(data: RecordOption = None) -> None:
    """Revoke the first admin token and print a new one. With no data folder, it uses PARBOARD_NATS_URL."""
    from parboard.messages.settings import new_token

    secret = new_token()
    if data is None and (url := os.environ.get("PARBOARD_NATS_URL")):
        run_on_record(_register(url, secret, dict(os.environ)))
        typer.echo(secret)
        typer.echo("The old token is revoked. Put this one in PARBOARD_ADMIN_TOKEN.", err=True)
    else:
        _replace_in(data or DEFAULT_DATA, secret)


def _replace_in(data: Path, secret: str) -> None:
    folder = DataFolder(data.absolute())
    require_record(folder)
    stack = folder.running_stack()
    try:
        if stack:
            run_on_record(_register(folder.server_urls()["PARBOARD_NATS_URL"], secret, {}))
        # The lock keeps a stack from starting with the old token meanwhile.
        with contextlib.nullcontext() if stack else folder.claimed():
            write_private(folder.admin_token_file, f"{secret}\n")
    except OSError as error:
        raise Failure(f"Cannot use the data folder {folder.path}: {error}") from None
    typer.echo(secret)
    if stack:
        typer.echo(f"The old token is revoked. Sign in at {stack.board_url}/signin with this one.", err=True)
    else:
        typer.echo("This token replaces the old one when Parboard next starts.", err=True)


async def _register(url: str, secret: str, environment: dict[str, str]) -> None:
    import secrets

    import msgspec
    import structlog

    from parboard.messages.audit import AuditEntry
    from parboard.messages.entry import NO_DISTRICT
    from parboard.messages.fields import Actor
    from parboard.messages.settings import Token, first_admin_token
    from parboard.runtime import clock
    from parboard.runtime.bus import JOURNAL, Bus
    from parboard.runtime.config import Config

    # Standard output is for the token alone.
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())
    by = Actor("command line", "admin")
    token = first_admin_token(secret, clock.now())
    token.changed_by = by.name
    entry = AuditEntry(
        district=NO_DISTRICT,
        id=secrets.token_hex(12),
        at=token.created_at,
        by=by,
        token_id=None,
        action="replace_admin_token",
        details={},
    )
    bus = Bus()
    try:
        async with asyncio.timeout(NATS_WAIT_S):
            await bus.connect(url, "cli", Config(environment))
            last = await bus.last_stored(JOURNAL, token.subject)
            if last and last.data:
                lost = msgspec.json.decode(last.data, type=Token)
                token.lost_hashes = [*lost.lost_hashes, lost.hash][-MAX_LOST_HASHES:]
            await bus.store(entry.subject, msgspec.json.encode(entry), {})
            await bus.store(token.subject, msgspec.json.encode(token), {"Nats-Rollup": "sub"})
    except TimeoutError:
        cause = bus.refusal or f"it did not answer in {NATS_WAIT_S} seconds"
        raise Failure(f"Cannot use NATS: {cause}. Run this again when it is up.") from None
    finally:
        if bus.connected:
            await bus.client.close()
