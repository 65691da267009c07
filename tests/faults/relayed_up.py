"""`parboard up`, except that each service reaches NATS and Postgres through the ports in RELAY_PORTS."""

import json
import os
from dataclasses import replace
from urllib.parse import urlsplit

from parboard_cli import up
from parboard_cli.main import app
from parboard_cli.stack.plan import plan_stack

VARIABLES = {"nats": "PARBOARD_NATS_URL", "postgres": "PARBOARD_DATABASE_URL"}


def relayed(program):
    ports = json.loads(os.environ["RELAY_PORTS"])
    (command,) = program.commands()
    environment = dict(command.environment)
    for server, variable in VARIABLES.items():
        if variable in environment:
            url = urlsplit(environment[variable])
            netloc = f"{url.netloc.rpartition(':')[0]}:{ports[f'{program.name}>{server}']}"
            environment[variable] = url._replace(netloc=netloc).geturl()
    return replace(program, commands=lambda: [replace(command, environment=environment)])


def relayed_plan(*arguments):
    plan = plan_stack(*arguments)
    return replace(plan, services=[relayed(program) for program in plan.services])


if __name__ == "__main__":
    up.plan_stack = relayed_plan
    app(prog_name="parboard")
