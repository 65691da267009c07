"""`parboard up`."""

import asyncio
import signal
from contextlib import ExitStack, suppress
from typing import Annotated

import typer

from parboard_cli.connection import DataOption
from parboard_cli.data_folder import DEFAULT_DATA, DataFolder
from parboard_cli.failure import Failure
from parboard_cli.stack.discovery import serving_targets
from parboard_cli.stack.plan import Plan, plan_stack
from parboard_cli.stack.ports import LOOPBACK, USUAL_BOARD_PORT, Ports, reserve_ports
from parboard_cli.stack.process_group import ProcessGroup
from parboard_cli.stack.readiness import find_unready
from parboard_cli.stack.supervisor import Supervisor

# After this long the sign-in link is printed regardless: the live path works without Postgres and the recorder.
PATIENCE_S = 15.0


def up(
    data: DataOption = DEFAULT_DATA,
    host: Annotated[str, typer.Option(help="Where the board and ingest listen. 0.0.0.0 lets tablets in.")] = LOOPBACK,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The board's port. 0 picks a free one.")
    ] = USUAL_BOARD_PORT,
    ingest_port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port for base stations. 0 picks a free one.")
    ] = 8081,
    discovery_port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="The loopback port that Prometheus asks. By default, the same as last time."
        ),
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Play a scripted house fire once ready.")] = False,
) -> None:
    """Run NATS, Postgres and every service, restart any that dies, and print a sign-in link."""
    folder = DataFolder(data.absolute())
    with ExitStack() as held:
        try:
            lock = held.enter_context(folder.claimed())
            ports = held.enter_context(reserve_ports(folder, host, port, ingest_port, discovery_port))
            plan = plan_stack(folder, ports, lock)
        except OSError as error:
            raise Failure(f"Cannot set up the data folder {folder.path}: {error}") from None
        asyncio.run(_run(folder, plan, ports, lock, demo))


async def _run(folder: DataFolder, plan: Plan, ports: Ports, lock: int, demo: bool) -> None:
    stopping = asyncio.Event()
    for stop_signal in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup, closing the terminal must not stop the stack.
        if stop_signal != signal.SIGHUP or signal.getsignal(stop_signal) != signal.SIG_IGN:
            asyncio.get_running_loop().add_signal_handler(stop_signal, stopping.set)

    _say(f"Starting Parboard on {folder.path}")
    async with serving_targets(ports, _say), ProcessGroup(lock) as group, asyncio.TaskGroup() as tasks:
        supervisor = Supervisor(folder, plan, group, _say)
        supervising = tasks.create_task(supervisor.run())
        welcoming = tasks.create_task(_welcome(folder, plan, group, demo))
        await stopping.wait()
        _say("Stopping.")
        welcoming.cancel()
        supervising.cancel()
    _say("Stopped.")


async def _welcome(folder: DataFolder, plan: Plan, group: ProcessGroup, demo: bool) -> None:
    links = (
        f"  Sign in  {plan.record.board_url}/signin#{plan.admin_token}\n"
        f"  Ingest   {plan.record.ingest_url}\n"
        f"  Metrics  {plan.record.discovery_url}  (for Prometheus's http_sd_configs)\n"
        f"  Logs     {folder.logs}\n"
    )
    with suppress(TimeoutError):
        async with asyncio.timeout(PATIENCE_S):
            await _until_ready(folder, plan, poll_s=0.1)
    if unready := await find_unready(folder, plan.record):
        _say(f"Not ready after {PATIENCE_S:.0f} s, and still trying: {', '.join(unready)}.\n\n{links}")
        await _until_ready(folder, plan, poll_s=1.0)
    _say(f"Parboard is ready. Ctrl-C stops it.\n\n{links}")
    if demo:
        await _play_demo(plan, group)


async def _until_ready(folder: DataFolder, plan: Plan, poll_s: float) -> None:
    while await find_unready(folder, plan.record):  # noqa: ASYNC110 (other processes cannot set an event here)
        await asyncio.sleep(poll_s)


async def _play_demo(plan: Plan, group: ProcessGroup) -> None:
    demo = await group.start(plan.demo, output=None)
    try:
        if await demo.wait() != 0:
            _say("The demo ended early. Parboard is still running.")
    finally:
        with suppress(ProcessLookupError):
            demo.kill()
        await demo.wait()


def _say(message: str) -> None:
    # A closed terminal or pipe is no reason to stop watching a fire.
    with suppress(OSError):
        typer.echo(message)
