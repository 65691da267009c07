"""`parboard bridge`."""

import asyncio
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from parboard_cli.connection import Connection, DataOption, IngestUrlOption
from parboard_cli.data_folder import DEFAULT_DATA
from parboard_cli.failure import Failure


def bridge(
    column_map: Annotated[Path, typer.Option("--map", help="The TOML file that says what the columns mean.")],
    file: Annotated[Path | None, typer.Argument(help="A file to follow. By default, standard input.")] = None,
    token: Annotated[str | None, typer.Option(envvar="PARBOARD_STATION_TOKEN", help="The station's token.")] = None,
    spool: Annotated[
        Path | None, typer.Option(help="Where unsent frames wait. By default, beside the map, ending in .spool.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the readings, send nothing, and stop.")] = False,
    ingest_url: IngestUrlOption = None,
    data: DataOption = DEFAULT_DATA,
) -> None:
    """Forward JSON lines or CSV as a base station, and write evacuation orders to standard output."""
    import msgspec

    from parboard_bridge.column_map import BridgeError, load_map
    from parboard_bridge.forwarding import forward
    from parboard_bridge.readings import Reader
    from parboard_bridge.source import read_stream

    say = partial(typer.echo, err=True)
    file = None if file == Path("-") else file
    try:
        columns = load_map(column_map)
        if dry_run:
            faults: list[str] = []
            reader = Reader(columns, faults.append)
            with file.open("rb") if file else typer.get_binary_stream("stdin") as source:
                for lines in read_stream(source.fileno(), columns.encoding):
                    for reading in filter(None, (reader.read(line, datetime.now(UTC)) for line in lines)):
                        typer.echo(msgspec.json.encode(reading))
            if faults:
                raise Failure("\n".join(faults))
            return
        if not token or not token.strip().isprintable():
            raise Failure("Give a station's token with --token or PARBOARD_STATION_TOKEN.")
        url = Connection(None, ingest_url, token, data).ingest_url
        if file and not file.exists():
            say(f"Waiting for {file} to appear.")
        spool = spool or column_map.with_suffix(".spool")
        asyncio.run(forward(columns, file, spool, url, token.strip(), say, typer.echo))
    except KeyboardInterrupt:
        raise typer.Exit(130) from None
    except (BridgeError, OSError) as error:
        raise Failure(str(error)) from None
