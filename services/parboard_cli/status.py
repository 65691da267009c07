"""`parboard status`."""

import asyncio
import json
from typing import Annotated

import typer

from parboard import SERVICES
from parboard_cli.connection import DataOption
from parboard_cli.data_folder import DEFAULT_DATA, DataFolder
from parboard_cli.failure import Failure
from parboard_cli.stack.ports import LOOPBACK
from parboard_cli.stack.readiness import find_unready


def status(
    data: DataOption = DEFAULT_DATA,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Ask each process of a running stack whether it is ready. Exits 0 when all are."""
    folder = DataFolder(data)
    stack = folder.running_stack()
    if stack is None:
        if as_json:
            typer.echo(json.dumps({"board_url": None, "ingest_url": None, "discovery_url": None, "processes": {}}))
        raise Failure(f"Parboard is not running on {data}. Start it with `parboard up`.")

    unready = asyncio.run(find_unready(folder, stack))
    processes = {
        name: {
            "pid": process.pid,
            "ready": name not in unready,
            "metrics_url": f"http://{LOOPBACK}:{process.port}/metrics" if name in SERVICES else None,
        }
        for name, process in stack.processes.items()
    }
    if as_json:
        urls = {"board_url": stack.board_url, "ingest_url": stack.ingest_url, "discovery_url": stack.discovery_url}
        typer.echo(json.dumps({**urls, "processes": processes}))
    else:
        typer.echo(f"Board   {stack.board_url}\nIngest  {stack.ingest_url}\nMetrics {stack.discovery_url}\n")
        for name, row in processes.items():
            state = "ready" if row["ready"] else "NOT READY"
            detail = row["metrics_url"] if row["ready"] else f"see {folder.log_file(name)}"
            typer.echo(f"{name:<15} {state:<10} pid {row['pid'] or '-':<8} {detail or ''}".rstrip())
    if unready:
        raise typer.Exit(1)
