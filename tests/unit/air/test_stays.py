from datetime import UTC, datetime
from types import SimpleNamespace

from parboard.cylinders import cylinder_named
from parboard.messages.policy import Policy
from parboard_air.rules.gauge import Gauge
from parboard_air.rules.stay import Stay


def breathe(to_psi, inside, located_at_psi=None):
    stay, gauge, unit = Stay(), Gauge(), SimpleNamespace(located_at=None)
    placed = SimpleNamespace(
        wearer=SimpleNamespace(id="ames", unit="E23"),
        incident=SimpleNamespace(units={"E23": unit}),
        cylinder=cylinder_named("4500/45", Policy()),
        inside=inside,
        outside=not inside,
        entered_at=1000,
        came_out_at=None,
    )
    for step, psi in enumerate(range(4500, to_psi - 1, -100)):
        if psi == located_at_psi:
            unit.located_at = datetime.fromtimestamp(1000 + 25 * step, UTC)
        gauge.read(psi, 1000 + 25 * step, placed.cylinder, 300, placed.outside)
        stay.follow(gauge, placed)
    return stay


def test_a_long_way_in_brings_the_turn_back_forward():
    assert breathe(2500, inside=True, located_at_psi=3000).turn_back
    assert not breathe(2500, inside=True, located_at_psi=4200).turn_back


def test_breathing_a_pack_down_outside_is_freelancing_and_checking_it_is_not():
    assert breathe(4000, inside=False).freelancing
    assert not breathe(4300, inside=False).freelancing
