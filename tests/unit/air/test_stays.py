import pytest

from parboard.cylinders import cylinder_named
from parboard.messages.policy import Policy
from parboard_air.rules.gauge import Gauge
from parboard_air.rules.placement import Placement
from parboard_air.rules.stay import Stay


def breathe(to_psi, inside, located_at_psi=None):
    stay, gauge, cylinder = Stay(), Gauge(), cylinder_named("4500/45", Policy())
    placed = Placement(Policy(), cylinder, inside=inside, outside=not inside, stay=("ames", inside, 1000))
    for step, psi in enumerate(range(4500, to_psi - 1, -100)):
        placed.located |= psi == located_at_psi
        gauge.read(psi, 1000 + 25 * step, placed.cylinder, 300, placed.outside)
        stay.follow(gauge, placed)
    return stay


def test_a_long_way_in_brings_the_turn_back_forward():
    assert breathe(2500, inside=True, located_at_psi=3000).turn_back
    assert not breathe(2500, inside=True, located_at_psi=4200).turn_back


def test_breathing_a_pack_down_outside_is_freelancing_and_checking_it_is_not():
    assert breathe(4000, inside=False).freelancing
    assert not breathe(4300, inside=False).freelancing


def test_a_crew_that_reports_its_place_after_a_long_way_in_is_turned_back_early(air):
    air.hear("P1", 4500).at("6:00").hear("P1", 3000)
    air.fire.report_location("E23", location="rear bedroom")

    air.at("6:05").hear("P1", 2990).at("8:00").hear("P1", 2500)

    assert air.alarms["turn_back"] == "warning"


@pytest.mark.parametrize("loss", ["a short count", "a short division", "a mayday"])
def test_a_burst_hose_alarms_when_a_crew_short_of_someone_unnamed_is_shown_outside(air, loss):
    fire = air.fire
    air.hear("P1", 3000)
    if loss == "a mayday":
        fire.declare_mayday(unit="E23")
    elif loss == "a short count":
        fire.start_par()
        fire.answer_par("E23", count=1)
    else:
        fire.assign("T5", division=fire.incident.units["E23"].division)
        fire.start_par()
        fire.answer_division(division=fire.incident.units["E23"].division, count=1)
    fire.exit("E23")

    air.at("0:05").hear("P1", 2200).at("0:10").hear("P1", 1400)

    assert air.alarms == {"rapid_air_loss": "emergency", "low_air": "urgent"}


def test_someone_named_as_out_may_bleed_their_pack_while_the_search_goes_on(air):
    air.hear("P1", 3000)
    air.fire.answer_par("E23", count=3)
    air.fire.exit("E23", members=["ames", "cole", "diaz"])

    air.at("0:05").hear("P1", 2200).at("0:10").hear("P1", 1400)

    assert air.alarms == {}
