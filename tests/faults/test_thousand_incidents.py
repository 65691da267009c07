"""The in-memory simulation at length. `make faults ARGS="-k test_seed[123]"` replays one incident."""

import pytest

from tests.support.simulated_incident import SimulatedIncident


@pytest.mark.parametrize("seed", range(1000))
def test_seed(seed):
    assert SimulatedIncident(seed).play().faults() == []
