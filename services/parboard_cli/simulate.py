"""`parboard simulate`."""

import asyncio
import re
import signal
from collections.abc import Awaitable
from typing import Annotated

import typer

from parboard_cli.connection import Connection, DataOption, IngestUrlOption, TokenOption, UrlOption
from parboard_cli.data_folder import DEFAULT_DATA
from parboard_cli.failure import Failure


def simulate(
    scenario: Annotated[
        str | None, typer.Argument(help="A shipped scenario's name, or a TOML file. Leave it out to list the names.")
    ] = None,
    district: Annotated[str, typer.Option(help="Where to play it. A district that does not exist is made.")] = "demo",
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only read the scenario, and report any mistake.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 if a step is refused or an expected alert is missed.")
    ] = False,
    url: UrlOption = None,
    ingest_url: IngestUrlOption = None,
    token: TokenOption = None,
    data: DataOption = DEFAULT_DATA,
) -> None:
    """Play a scripted incident, as a drill, through the public API."""
    from parboard.messages.fields import DISTRICT_ID_PATTERN
    from parboard_simulator.client import Refused, SimulationError
    from parboard_simulator.player import play
    from parboard_simulator.scenario import ScenarioError, clock_text
    from parboard_simulator.scenario_file import load_scenario, shipped_names

    if scenario is None:
        for name in shipped_names():
            typer.echo(f"{name:24} {load_scenario(name).summary}")
        return
    if not re.match(DISTRICT_ID_PATTERN, district):
        raise Failure(f"--district must be 1 to 40 letters, digits, hyphens or underscores, not {district!r}.")
    try:
        script = load_scenario(scenario)
    except ScenarioError as error:
        raise Failure(str(error)) from None
    if dry_run:
        typer.echo(
            f"{script.incident.name}: {len(script.commands)} commands, {len(script.wearers)} packs and "
            f"{len(script.expectations)} expected alerts, live from {clock_text(script.now_s)} to "
            f"{clock_text(script.end_s)}."
        )
        return

    connection = Connection(url, ingest_url, token, data)
    playing = play(
        script,
        board_url=connection.board_url,
        ingest_url=connection.ingest_url if script.wearers else "",
        token=connection.token,
        district_id=district,
        say=typer.echo,
    )
    try:
        surprises = asyncio.run(_until_terminated(playing))
    except (KeyboardInterrupt, asyncio.CancelledError):
        raise typer.Exit(130) from None
    except SimulationError as error:
        needs_admin = isinstance(error, Refused) and error.status in (401, 403)
        raise Failure(f"{error}{' The simulator needs an admin token.' if needs_admin else ''}") from None
    outcome = f"with {len(surprises)} off script" if surprises else "as scripted"
    typer.echo(f"\nThe drill is over, {outcome}. To play it again: parboard simulate {scenario}")
    if surprises and strict:
        raise Failure("\n".join(surprises))


async def _until_terminated(playing: Awaitable[list[str]]) -> list[str]:
    # As with Ctrl-C, the player gets the chance to wind the drill up.
    task = asyncio.ensure_future(playing)
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
    return await task
