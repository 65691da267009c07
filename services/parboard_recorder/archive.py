"""The backup file: a zip of one snapshot, with each table as Postgres's COPY text and a manifest."""

import zipfile
import zlib
from collections.abc import AsyncIterator
from datetime import datetime
from pathlib import Path
from typing import IO, Literal

import msgspec

from parboard.runtime import clock
from parboard.runtime.database import Connection
from parboard_recorder.chain import Head
from parboard_recorder.schema import migrations

MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 256 << 20
CHUNK_BYTES = 1 << 20
# Not `journals` or `migrations`, which describe one installation.
TABLES = (
    "incidents", "commits", "air_conditions", "alert_changes", "deliveries", "settings", "setting_changes", "frames",
    "set_aside",
)  # fmt: skip
_NUMBERED = ("air_conditions", "alert_changes")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class Unusable(Exception):
    """The file or the database is not fit for this. The message says why."""


class Manifest(msgspec.Struct):
    format: Literal["parboard-backup/1"]
    made_at: datetime
    schema_version: int
    rows: dict[str, int]
    heads: dict[str, Head]
    admin_token: str | None = None


async def write_archive(connection: Connection, file: IO[bytes], admin_token: str | None) -> Manifest:
    await connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL datestyle = ISO")
    version = await connection.fetchval("SELECT max(version) FROM migrations")
    if version > max(migrations()):
        raise Unusable("The database is newer than this Parboard, which might leave part of it out. Upgrade Parboard.")
    last = await connection.fetch("SELECT DISTINCT ON (incident) incident, seq, hash FROM commits ORDER BY 1, 2 DESC")
    heads = {incident: Head(seq, digest.hex()) for incident, seq, digest in last}
    manifest = Manifest("parboard-backup/1", clock.now(), version, {}, heads, admin_token)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for table in TABLES:
            with archive.open(f"{table}.tsv", "w", force_zip64=True) as member:
                status = await connection.copy_from_table(table, output=member)  # type: ignore[arg-type]
            manifest.rows[table] = int(status.split()[-1])
        archive.writestr(MANIFEST, msgspec.json.encode(manifest))
    await connection.execute("COMMIT")
    return manifest


def check_archive(path: Path) -> Manifest:
    """Reads the whole file, so that damage is found before anything is changed."""
    if not path.is_file():
        raise Unusable(f"There is no file at {path}.")
    try:
        with zipfile.ZipFile(path) as archive:
            # Python unpacks bzip2 and LZMA with no limit on what one read gives.
            if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
                raise ValueError("it is compressed with something other than deflate")
            if (manifest_bytes := archive.getinfo(MANIFEST).file_size) > MAX_MANIFEST_BYTES:
                raise ValueError(f"its manifest is over the limit of {MAX_MANIFEST_BYTES >> 20} MiB")
            with archive.open(MANIFEST) as member:
                manifest = msgspec.json.decode(member.read(manifest_bytes), type=Manifest)
            if manifest.schema_version > max(migrations()):
                raise Unusable(f"{path} was made by a newer Parboard. Upgrade this one first.")
            for table in TABLES:
                with archive.open(f"{table}.tsv") as member:
                    rows = sum(chunk.count(b"\n") for chunk in iter(lambda: member.read(CHUNK_BYTES), b""))
                if rows != manifest.rows[table]:
                    raise ValueError(f"{table} has {rows} rows and should have {manifest.rows[table]}")
    except PermissionError as error:
        raise Unusable(f"Cannot read {path}: {error.strerror}.") from None
    except (*_DAMAGE, msgspec.DecodeError) as error:
        raise Unusable(f"{path} is damaged, or is not a Parboard backup ({error}).") from None
    return manifest


async def load_archive(connection: Connection, path: Path, manifest: Manifest) -> None:
    """One transaction builds the schema of the backup's day and fills it. The recorder migrates it from there."""
    await connection.execute("BEGIN")
    if await connection.fetchval("SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = current_schema())"):
        raise Unusable("The database already has tables. Restore into an empty one, before starting Parboard on it.")
    await connection.execute("CREATE TABLE migrations (version integer PRIMARY KEY, applied_at timestamptz NOT NULL)")
    for version, sql in migrations().items():
        if version <= manifest.schema_version:
            await connection.execute(sql)
            await connection.execute("INSERT INTO migrations VALUES ($1, now())", version)
    # The trigger would hash each commit afresh, and so make an altered record look sound.
    await connection.execute("ALTER TABLE commits DISABLE TRIGGER chain")
    with zipfile.ZipFile(path) as archive:
        for table in TABLES:
            await connection.copy_to_table(table, source=_chunks(archive, table))
    await connection.execute("ALTER TABLE commits ENABLE TRIGGER chain")
    for table in _NUMBERED:
        await connection.execute(
            f"SELECT setval(pg_get_serial_sequence('{table}', 'position'), max(position)) FROM {table}"
        )
    await connection.execute("COMMIT")


async def _chunks(archive: zipfile.ZipFile, table: str) -> AsyncIterator[bytes]:
    with archive.open(f"{table}.tsv") as member:
        while chunk := member.read(CHUNK_BYTES):
            yield chunk
