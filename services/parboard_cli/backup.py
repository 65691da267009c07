"""`parboard backup` and `parboard restore`."""

import asyncio
import errno
import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated

import typer

from parboard_cli.data_folder import DataFolder, read_secret, write_private
from parboard_cli.failure import Failure
from parboard_cli.record_access import RecordOption, Servers, describe, locate, reached, require_record, run_on_record

if TYPE_CHECKING:
    from parboard_recorder.archive import Manifest

CATCH_UP_TIMEOUT_S = 120.0


def backup(
    file: Annotated[Path, typer.Argument(help="The file to write. It must not exist yet.")], data: RecordOption = None
) -> None:
    """Save the settings and the whole record to one file, whether Parboard is running or stopped."""
    place = locate(data)
    require_record(place)
    if os.path.lexists(file):
        raise Failure(f"{file} already exists. Name a new file.")
    if isinstance(place, Servers) and not place.nats_url:
        typer.echo("PARBOARD_NATS_URL is not set, so whatever has yet to reach Postgres is left out.", err=True)
    try:
        # A temporary file is its owner's alone, and a backup that is cut short never takes the real name.
        descriptor, draft = tempfile.mkstemp(dir=file.parent, prefix=".parboard-backup-")
        try:
            with os.fdopen(descriptor, "wb") as opened:
                manifest = run_on_record(_save(place, opened))
                opened.flush()
                os.fsync(descriptor)
            Path(draft).replace(file)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise Failure(f"Cannot write {file}: {error.strerror}.") from None
    typer.echo(f"Saved {describe(place)} to {file}. {_contents(manifest)}")
    typer.echo("It holds secrets and medical notes, and is not encrypted.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file from `parboard backup`.")], data: RecordOption = None
) -> None:
    """Load a backup into an empty data folder or database."""
    place = locate(data)
    manifest = run_on_record(_load(place, file))
    typer.echo(f"Restored the backup of {manifest.made_at:%Y-%m-%d %H:%M:%S} UTC to {describe(place)}.")
    typer.echo(f"{_contents(manifest)} Open incidents carry on when Parboard starts there, and call their webhooks.")


async def _save(place: DataFolder | Servers, file: IO[bytes]) -> "Manifest":
    from parboard_recorder.archive import Unusable, write_archive

    async with reached(place, ("nats", "postgres", "recorder")) as servers:
        if servers.nats_url:
            await _until_recorded(servers.nats_url, external=isinstance(place, Servers))
        admin_token = read_secret(place.admin_token_file) if isinstance(place, DataFolder) else None
        async with servers.connection() as connection:
            try:
                return await write_archive(connection, file, admin_token)
            except OSError as error:
                if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                    raise
                # Left alone, this would be reported as trouble with Postgres.
                raise Unusable(f"Cannot write the backup: {error.strerror}.") from None


async def _until_recorded(nats_url: str, *, external: bool) -> None:
    from parboard.runtime.bus import Bus
    from parboard.runtime.config import Config, ConfigError
    from parboard_recorder.progress import until_recorded

    bus = Bus()
    # A backup leaves the streams' replicas as they are.
    settings = {key: value for key, value in os.environ.items() if external and key != "PARBOARD_NATS_REPLICAS"}
    connecting = asyncio.create_task(bus.connect(nats_url, "parboard-backup", Config(settings)))
    try:
        async with asyncio.timeout(CATCH_UP_TIMEOUT_S):
            while not (await asyncio.wait([connecting], timeout=1))[0]:
                if bus.refusal:
                    raise ConfigError(f"Parboard cannot use NATS: {bus.refusal}. No backup was made.")
            await connecting
            await until_recorded(bus)
    except TimeoutError:
        cause = "The recorder did not catch up" if bus.connected else "NATS did not answer"
        raise TimeoutError(f"{cause} within {CATCH_UP_TIMEOUT_S:.0f} s, so no backup was made.") from None
    finally:
        connecting.cancel()
        if bus.connected:
            await bus.client.close()


async def _load(place: DataFolder | Servers, file: Path) -> "Manifest":
    from parboard_recorder.archive import Unusable, check_archive, load_archive

    manifest = check_archive(file)
    if isinstance(place, DataFolder) and place.path.exists() and any(place.path.iterdir()):
        raise Unusable(f"{place.path} is not empty. Name a new or empty folder with --data.")
    with ExitStack() as on_failure:
        async with reached(place) as servers:
            if isinstance(place, DataFolder):
                on_failure.callback(_empty, place.path)
                if manifest.admin_token:
                    write_private(place.admin_token_file, f"{manifest.admin_token}\n")
            async with servers.connection() as connection:
                await load_archive(connection, file, manifest)
        on_failure.pop_all()
    return manifest


def _empty(folder: Path) -> None:
    for path in folder.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _contents(manifest: "Manifest") -> str:
    rows = manifest.rows
    return f"Incidents: {rows['incidents']}. Settings: {rows['settings']}. Frames: {rows['frames']}."
