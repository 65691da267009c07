import random

import pytest

from parboard.cylinders import cylinder_named, fill_at, pressure_at
from parboard.messages.fields import PSI_PER_BAR
from parboard.messages.policy import Policy
from parboard_air.analysis import analyze
from parboard_air.pressure_log import Sample
from parboard_air.rules import outlook


def in_bar(*pressures):
    return list(analyze([Sample(5 * n, bar * PSI_PER_BAR) for n, bar in enumerate(pressures)], "4500/45"))


def test_a_full_cylinder_holds_less_than_the_ideal_gas_law_says():
    assert fill_at(4500) == pytest.approx(4500 / 14.696 / 1.12, rel=0.01)
    assert [pressure_at(fill_at(psi)) for psi in (0, 730, 4500, 7000)] == pytest.approx([0, 730, 4500, 7000])


@pytest.mark.parametrize(("name", "water_l", "low_air_psi"), [("2216/30", 8.57, 730), ("5500/45", 5.74, 1825)])
def test_steady_work_is_predicted_a_little_on_the_safe_side(name, water_l, low_air_psi):
    full, fill_per_s = fill_at(int(name[:4])), 90 / 60 / water_l
    last = list(analyze([Sample(t, pressure_at(full - fill_per_s * t)) for t in range(0, 121, 5)], name))[-1]

    assert 0.9 < last.seconds_to_low_air / ((full - fill_at(low_air_psi)) / fill_per_s - 120) < 1
    assert 0.9 < last.seconds_to_empty / (full / fill_per_s - 120) < 1


@pytest.mark.parametrize("seed", range(20))
def test_an_untidy_gauge_raises_no_leak_and_starts_no_cylinder(seed):
    chance, seconds, samples = random.Random(seed), 0, []
    while (fill := fill_at(4500) - 130 / 60 / 4.67 * seconds) > 0:
        samples.append(Sample(seconds, max(0, round((pressure_at(fill) + chance.gauss(0, 10)) / 50) * 50)))
        seconds += chance.choice([1] * 30 + [5, 20, 60])

    lines = list(analyze(samples, "4500/30"))

    assert not any("rapid_air_loss" in line.alerts for line in lines)
    assert lines[-1].cylinder_number == 1


def test_a_rapid_loss_alarms_and_then_recovers_on_one_cylinder():
    lines = in_bar(140, 139, 105, 70, 30, 25, 60, 138, 138)

    assert ["rapid_air_loss" in line.alerts for line in lines] == [False] * 2 + [True] * 5 + [False] * 2
    assert {line.cylinder_number for line in lines} == {1}
    assert "low_air" not in lines[-1].alerts
    assert lines[2].seconds_to_empty < 30 and lines[-1].seconds_to_low_air > 120


def test_a_slow_leak_beyond_breathing_alarms():
    samples = [Sample(t, pressure_at(fill_at(4000) - 450 / 60 / 6.85 * t)) for t in range(30)]

    assert list(analyze(samples, "4500/45"))[-1].alerts == ["rapid_air_loss"]


def test_a_pack_being_turned_on_is_one_cylinder_and_no_alarm():
    lines = in_bar(9, 9, 207, 205)

    assert [(line.cylinder_number, line.alerts) for line in lines] == [(1, [])] * 4
    assert lines[0].seconds_to_empty is None


@pytest.mark.parametrize("pressures", [(62, 60, 300), (62, 60, 0, 0, 300), (62, 60, 0, 150, 300)])
def test_a_swap_starts_one_new_cylinder_and_ends_the_alerts(pressures):
    last = in_bar(*pressures)[-1]

    assert (last.cylinder_number, last.alerts) == (2, [])


def test_warmth_is_not_a_new_cylinder():
    assert in_bar(280, 279, 295)[-1].cylinder_number == 1


def test_an_estimate_takes_the_worst_of_its_three_rates():
    def after_a_minute(name, from_psi, own_l_per_min):
        return outlook.estimated(from_psi, 60, own_l_per_min, cylinder_named(name, Policy()), Policy()).pressure_psi

    assert after_a_minute("4500/60", 2000, 70) == 2000 - 239
    assert fill_at(after_a_minute("4500/30", 4500, 70)) == pytest.approx(274.3 - 100 / 4.67, abs=0.01)
    assert fill_at(after_a_minute("4500/30", 4500, 140)) == pytest.approx(274.3 - 140 / 4.67, abs=0.01)
