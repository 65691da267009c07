import statistics

import pytest

from parboard_simulator import steps
from parboard_simulator.cylinder import free_litres_per_litre
from parboard_simulator.pack import Pack
from parboard_simulator.scenario import Wearer


def pack_on_air(member="ana", l_per_min=80):
    pack = Pack(Wearer(member, "01", "4500/45", 6.85, 4500, 4500, l_per_min))
    pack.apply(steps.OnAir(), 0)
    return pack


def litres_used(reading):
    return 6.85 * (free_litres_per_litre(4500) - free_litres_per_litre(reading["pressure_psi"]))


# Computed with CoolProp, for air at 21 °C.
@pytest.mark.parametrize(("psi", "litres"), [(500, 34.3), (1500, 103.1), (3000, 197.7), (4500, 274.3), (6000, 333.9)])
def test_a_cylinder_holds_real_gas(psi, litres):
    assert free_litres_per_litre(psi) == pytest.approx(litres, rel=0.003)


@pytest.mark.parametrize("member", ["ana", "tom", "joy", "sam"])
@pytest.mark.parametrize("l_per_min", [40, 80, 130])
def test_breathing_is_near_the_stated_rate_and_always_human(member, l_per_min):
    measured = litres_used(pack_on_air(member, l_per_min).read(600)) / 10

    assert measured == pytest.approx(l_per_min, rel=0.11)
    assert 39.5 < measured < 130.5


def test_a_pack_off_air_holds_its_pressure_within_sensor_noise():
    pack = pack_on_air()
    pack.apply(steps.OffAir(), 60)

    pressures = [pack.read(second)["pressure_psi"] for second in range(60, 260)]

    assert 2 < statistics.stdev(pressures) < 4


def test_a_leak_empties_the_cylinder_and_a_swap_ends_it():
    pack = pack_on_air()
    pack.apply(steps.Leak(l_per_min=900), 0)
    assert litres_used(pack.read(60)) == pytest.approx(980, abs=12)
    assert 0 <= pack.read(300)["pressure_psi"] < 15

    pack.apply(steps.SwapCylinder(), 300)

    assert litres_used(pack.read(360)) == pytest.approx(80, abs=14)


def test_an_unheard_pack_is_still_breathed_and_misses_orders():
    pack = pack_on_air()
    pack.apply(steps.DropLink(), 0)
    pack.hear_order("order-1")
    assert pack.read(60) is None

    pack.apply(steps.RestoreLink(), 120)

    reading = pack.read(120)
    assert litres_used(reading) == pytest.approx(160, abs=20)
    assert "evacuation" not in reading


def test_an_evacuation_order_is_received_and_then_confirmed():
    pack = pack_on_air()
    pack.hear_order("order-1")

    assert [pack.read(second).get("evacuation") for second in (1, 4, 5, 6)] == [
        "received",
        "received",
        "confirmed",
        None,
    ]


@pytest.mark.parametrize("step", [steps.IgnoreEvacuation(), steps.SoundAlarm(alarm="pass_motion")])
def test_a_wearer_who_is_down_never_confirms(step):
    pack = pack_on_air()
    pack.apply(step, 0)
    pack.hear_order("order-1")

    assert [pack.read(second)["evacuation"] for second in (1, 100)] == ["received", "received"]


def test_a_pack_says_that_it_is_off_and_then_nothing():
    pack = pack_on_air()
    pack.apply(steps.PackOff(), 10)

    assert pack.read(11)["off"]
    assert pack.read(12) is None
