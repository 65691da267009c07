"""The `parboard` command. Each command's module imports heavy libraries only when it runs."""

import os

import typer

from parboard_cli import air, grafana, policy, roster
from parboard_cli.admin_token import replace_admin_token
from parboard_cli.backup import backup, restore
from parboard_cli.bridge import bridge
from parboard_cli.failure import Failure
from parboard_cli.serve import serve
from parboard_cli.simulate import simulate
from parboard_cli.status import status
from parboard_cli.up import up
from parboard_cli.verify import verify

app = typer.Typer(
    help="Fireground accountability: who is inside, where, and with how much air.",
    no_args_is_help=True,
    add_completion=False,
    # A decorated traceback can print local variables, and those hold tokens.
    pretty_exceptions_enable=False,
)


@app.callback()
def _check_authority() -> None:
    if authority := os.environ.get("PARBOARD_CA_FILE"):
        import ssl

        try:
            ssl.create_default_context(cafile=authority)
        except OSError as error:
            raise Failure(f"PARBOARD_CA_FILE: no PEM certificate in {authority} ({error.strerror}).") from None


app.command()(up)
app.command()(status)
app.command()(serve)
app.command()(simulate)
app.command()(bridge)
app.command()(verify)
app.command()(backup)
app.command()(restore)
app.command()(replace_admin_token)
app.add_typer(air.app, name="air")
app.add_typer(grafana.app, name="grafana")
app.add_typer(policy.app, name="policy")
app.add_typer(roster.app, name="roster")
