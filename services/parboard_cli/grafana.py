"""`parboard grafana`: the wallboards, sent to a Grafana or written as files."""

from pathlib import Path
from typing import Annotated

import typer

from parboard_cli.failure import Failure

app = typer.Typer(help="Put Parboard's wallboards in a Grafana.", no_args_is_help=True)


@app.command()
def sync(
    url: Annotated[str, typer.Option(envvar="GRAFANA_URL", help="Grafana's address, with its sub-path if any.")],
    token: Annotated[str, typer.Option(envvar="GRAFANA_TOKEN", help="A service account token with the Admin role.")],
    prometheus_url: Annotated[
        str | None, typer.Option(help="Prometheus's address as Grafana reaches it. Needed the first time.")
    ] = None,
    ca_file: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="The authority that signed Grafana's certificate.")
    ] = None,
) -> None:
    """Create or update the data source, the folder and the dashboards, and print their kiosk links."""
    from parboard_grafana.dashboards import dashboards
    from parboard_grafana.sync import Grafana, SyncFailed

    try:
        for step in Grafana(url, token.strip(), ca_file).sync(dashboards().values(), prometheus_url):
            typer.echo(f"{step.outcome:<10}{step.what:<38}{step.kiosk_url or ''}".rstrip())
    except SyncFailed as error:
        raise Failure(str(error)) from None


@app.command()
def export(folder: Annotated[Path, typer.Argument(help="Where to write. It is created if missing.")]) -> None:
    """Write the dashboards as JSON files, for Grafana's provisioning or its import page."""
    from parboard_grafana.dashboards import files

    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files().items():
            (folder / name).write_text(text, encoding="utf-8")
            typer.echo(folder / name)
    except OSError as error:
        raise Failure(f"Could not write to {folder}: {error.strerror}.") from None
