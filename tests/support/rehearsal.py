"""A scenario's commands on the pure rules, with no waiting and no packs."""

from parboard_simulator.scenario import clock_text
from tests.support.fire import Fire


def rehearse(scenario):
    """The `Fire` as the scenario leaves it."""
    fire = Fire(kind=scenario.incident.kind, drill=True, **scenario.policy)
    for at_s, command in scenario.commands:
        fire.at(clock_text(at_s)).send(command)
    return fire.at(clock_text(scenario.end_s))
