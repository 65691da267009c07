"""`parboard serve`."""

from typing import Annotated

import typer

from parboard import SERVICES
from parboard_cli.failure import Failure
from parboard_cli.service_process import run_service


def serve(service: Annotated[str, typer.Argument(help=f"One of: {', '.join(SERVICES)}.")]) -> None:
    """Run one service against PARBOARD_NATS_URL and, where it needs one, PARBOARD_DATABASE_URL."""
    if service not in SERVICES:
        raise Failure(f"There is no service called {service!r}. Choose from: {', '.join(SERVICES)}.")
    run_service(service)
