"""Commands to an incident. The accountability service decides them."""

import secrets

from msgspec import Struct
from msgspec.structs import replace

from parboard.messages.commands import AddStandIn, AnyCommand, Correct, DeclareMayday, DispatchUnit
from parboard.messages.requests import CommandRequest, Refusal
from parboard.rules.lookup import find_unit
from parboard_board.api.access import require_role
from parboard_board.api.routing import OFFICERS, OPERATORS, Call, Routes
from parboard_board.region import air_is_stale

DISPATCH_COMMANDS = (DispatchUnit, DeclareMayday)

routes = Routes()


class CommandAnswer(Struct):
    """`seq` is that of the command's last event."""

    seq: int


@routes.add("POST", "/incidents/{incident}/commands", OPERATORS)
async def give_command(call: Call, body: AnyCommand) -> CommandAnswer:
    """Give a command.

    The same `id` again gives the same answer and no new event. Dispatch may give only `dispatch_unit` and
    `declare_mayday`.
    """
    # The exact type, because `update_mayday` is a subclass of `declare_mayday`.
    if type(body) not in DISPATCH_COMMANDS:
        require_role(call.token, OFFICERS, f"give `{body.__struct_config__.tag}`")
    command = replace(body, id=body.id or secrets.token_hex(12))
    if call.retired:
        if earlier := call.log.answered(command):
            return CommandAnswer(earlier.seq)
        raise Refusal("incident_closed", f"{call.log.incident.name} is closed. Open a new incident.")
    entry = command.replacement if isinstance(command, Correct) else command
    if isinstance(entry, AddStandIn) and entry.from_crew_lowest and entry.pressure_psi is None:
        entry.pressure_psi = await _lowest_pressure_psi(call, entry)
    request = CommandRequest(district=call.district, by=call.actor, incident=call.log.incident.id, command=command)
    return CommandAnswer((await call.backend.bus.ask(request)).seq)


async def _lowest_pressure_psi(call: Call, command: AddStandIn) -> float | None:
    """With None the rules refuse the command and say why, unless it repeats one that they have answered."""
    region = call.backend.region
    await call.backend.journal.catch_up()
    await region.air.reach(call.log.incident.id, call.log.incident.seq)
    incident = call.log.incident
    status = region.air.latest(incident.id)
    # An old figure is higher than the real one, and a countdown from it would promise air that is gone.
    if status is None or air_is_stale(region.stale(incident)):
        return None
    try:
        home = (call.district, region.directory.districts[call.district].name)
        unit = find_unit(incident, command.unit, command.agency, home)
    except Refusal:
        return None
    crew_air = [status.members[member] for member in unit.members if member in status.members]
    return min((air.pressure_psi for air in crew_air if air.pressure_psi is not None), default=None)
