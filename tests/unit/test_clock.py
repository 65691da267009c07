import pytest

from parboard.runtime.clock import tick_after


@pytest.mark.parametrize(("woke_at_s", "next_s"), [(100.0, 101), (100.4, 101), (100.98, 101), (100.999, 102)])
def test_a_timer_that_fires_a_hair_early_does_not_fire_twice_for_one_tick(woke_at_s, next_s):
    assert tick_after(woke_at_s) == next_s
