"""The rules under dropped, doubled and reordered messages and restarts. `make faults` runs a thousand seeds."""

import pytest

from parboard.messages.journal import AirConditions
from tests.support.simulated_incident import SimulatedIncident
from tests.support.simulated_services import World


@pytest.mark.parametrize("seed", range(15))
def test_every_alarm_that_is_due_fires_once_and_no_false_one(seed):
    assert SimulatedIncident(seed).play().faults() == []


def test_a_seed_replays_its_incident():
    first, second = (SimulatedIncident(7).play().world for _ in range(2))

    assert first.journal == second.journal
    assert first.restarts > 0


def test_a_planted_loss_is_caught():
    class LosesAirAlarms(World):
        def append(self, entry):
            if not isinstance(entry, AirConditions):
                super().append(entry)

    faults = [fault for seed in range(3) for fault in SimulatedIncident(seed, LosesAirAlarms).play().faults()]

    assert any("pass_manual" in fault and "never came" in fault for fault in faults)
