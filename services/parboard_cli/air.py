"""`parboard air`: pressure logs, analysed offline or streamed to a running stack."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from parboard_cli.connection import Connection, DataOption, IngestUrlOption, TokenOption, UrlOption
from parboard_cli.data_folder import DEFAULT_DATA
from parboard_cli.failure import Failure

if TYPE_CHECKING:
    from parboard_air.pressure_log import Sample

MIN_SPEED, MAX_SPEED = 0.1, 10_000

app = typer.Typer(help="Analyse or replay an SCBA pressure log.", no_args_is_help=True)

LogArgument = Annotated[
    Path, typer.Argument(metavar="LOG", help="A CSV, TSV or xlsx file with a time and a pressure column.")
]
Unit = Literal["psi", "bar", "kpa", "mpa"]
UnitOption = Annotated[
    Unit | None, typer.Option("--pressure-unit", case_sensitive=False, help="The pressure's unit, if the log has none.")
]
DecimalMark = Literal["point", "comma"]
DecimalOption = Annotated[DecimalMark | None, typer.Option(help="The decimal mark, if 4.500 could be read two ways.")]


@app.command()
def analyze(
    log: LogArgument,
    cylinder: Annotated[str, typer.Option(help="Rated psi and minutes.")] = "4500/45",
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object for each reading.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a chart to this .svg file.")] = None,
    unit: UnitOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Run the live air rules over a log, offline."""
    import msgspec

    from parboard.messages.fields import CylinderName
    from parboard_air import analysis

    try:
        msgspec.convert(cylinder, CylinderName)
    except msgspec.ValidationError:
        raise Failure(f"--cylinder must be rated psi and minutes, such as 4500/45, not {cylinder!r}.") from None
    if plot and plot.suffix.lower() != ".svg":
        raise Failure(f"--plot writes SVG, so give a name that ends in .svg, not {plot.name!r}.")
    lines = list(analysis.analyze(_read(log, unit, decimal), cylinder))
    if plot:
        try:
            plot.write_text(analysis.chart(lines, cylinder, log.name), encoding="utf-8")
        except OSError as error:
            raise Failure(f"Cannot write {plot}: {error.strerror}.") from None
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
    unit: UnitOption = None,
    decimal: DecimalOption = None,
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
    samples = _read(log, unit, decimal)
    asyncio.run(Replay(Connection(url, ingest_url, token, data), station, district).play(samples, pack, speed))


def _read(log: Path, unit: Unit | None, decimal: DecimalMark | None) -> "list[Sample]":
    from parboard_air.pressure_log import LogError, read_log

    try:
        samples, skipped = read_log(log, unit, decimal)
    except LogError as error:
        raise Failure(str(error)) from None
    if skipped:
        typer.echo(f"Rows skipped for having no pressure: {len(skipped)}, starting at row {skipped[0]}.", err=True)
    return samples
