"""`parboard air`: pressure logs, analysed offline or streamed to a running stack."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from parboard_cli.connection import DEFAULT_DATA, Connection, DataOption, IngestUrlOption, TokenOption, UrlOption
from parboard_cli.failure import Failure

if TYPE_CHECKING:
    from parboard_air.pressure_log import Sample

MIN_SPEED, MAX_SPEED = 0.1, 10_000

app = typer.Typer(help="Analyse or replay an SCBA pressure log.", no_args_is_help=True)

LogArgument = Annotated[
    Path, typer.Argument(metavar="LOG", help="A CSV file of seconds,pressure_psi or seconds,pressure_bar.")
]


@app.command()
def analyze(
    log: LogArgument,
    cylinder: Annotated[str, typer.Option(help="Rated psi and minutes.")] = "4500/45",
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object for each reading.")] = False,
) -> None:
    """Run the live air rules over a log, offline."""
    import msgspec

    from parboard.messages.fields import CylinderName
    from parboard_air import analysis

    try:
        msgspec.convert(cylinder, CylinderName)
    except msgspec.ValidationError:
        raise Failure(f"--cylinder must be rated psi and minutes, such as 4500/45, not {cylinder!r}.") from None
    lines = list(analysis.analyze(_read(log), cylinder))
    if as_json:
        typer.echo(msgspec.json.Encoder().encode_lines(lines), nl=False)
    else:
        typer.echo("\n".join(analysis.summary(lines, cylinder)))


@app.command()
def replay(
    log: LogArgument,
    pack: Annotated[str, typer.Option(metavar="ID", help="The pack that the readings come from.")],
    speed: Annotated[
        float,
        typer.Option(help="Times faster than life. Readings keep their true spacing, so a fast replay is backdated."),
    ] = 1,
    station: Annotated[str, typer.Option(help="The base station's name, if a token has to be made.")] = "replay",
    district: Annotated[
        str | None, typer.Option(help="The station's district, if a token has to be made and there are several.")
    ] = None,
    url: UrlOption = None,
    ingest_url: IngestUrlOption = None,
    token: TokenOption = None,
    data: DataOption = DEFAULT_DATA,
) -> None:
    """Stream a log to a running stack, as a base station would. Given an admin token, it makes a station token."""
    import asyncio

    from parboard_cli.air_replay import Replay

    if not MIN_SPEED <= speed <= MAX_SPEED:
        raise Failure(f"--speed must be from {MIN_SPEED} to {MAX_SPEED}, not {speed:g}.")
    samples = _read(log)
    asyncio.run(Replay(Connection(url, ingest_url, token, data), station, district).play(samples, pack, speed))


def _read(log: Path) -> "list[Sample]":
    from parboard_air.pressure_log import LogError, read_log

    try:
        return read_log(log)
    except LogError as error:
        raise Failure(str(error)) from None
