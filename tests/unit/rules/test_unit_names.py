import pytest

from parboard.rules.unit_names import UnitNames
from tests.support.fire import Fire

NAMES = UnitNames({})


@pytest.mark.parametrize("spelling", ["E23", "E-23", "e 23", "E023", "Engine 23", " ENG. 23 ", "engine #23", "Ｅ２３"])  # noqa: RUF001
def test_every_spelling_of_engine_23_is_one_unit(fire, spelling):
    fire.arrive("Engine 23", "Ames", "Bell")

    fire.assign(spelling, task="attack")

    assert list(fire.incident.units) == ["E23"]
    assert fire.incident.units["E23"].task == "attack"


@pytest.mark.parametrize(
    ("one", "other"),
    [("R1", "R1A"), ("T1", "L1"), ("E1", "E10"), ("51", "051"), ("RS1", "RC1"), ("R1/B", "R1B"), ("AM120", "A120")],
)
def test_units_that_only_look_alike_stay_apart(one, other):
    assert NAMES.key(one) != NAMES.key(other)


@pytest.mark.parametrize("typed", ["KM03", "007", "Red Cross", "Tender 4"])
def test_unknown_prefixes_and_bare_numbers_are_kept_as_typed(fire, typed):
    fire.check_in(typed)

    assert list(fire.incident.units) == [typed]


def test_an_unknown_prefix_is_still_found_by_its_other_spellings(fire):
    fire.check_in("KM03")
    fire.check_in("km-3")

    assert list(fire.incident.units) == ["KM03"]


def test_a_district_adds_aliases_for_a_prefix_and_for_a_whole_unit():
    fire = Fire(unit_aliases={"Wagon": "E", "Tender": "WT", "The Tower": "T1"})

    for name in ("Wagon 4", "the tower", "Tender 02", "E4", "Truck 1"):
        fire.check_in(name)

    assert list(fire.incident.units) == ["E4", "T1", "WT2"]
    assert fire.incident.units["T1"].passport.kind == "ladder"


def test_two_agencies_engine_1_are_two_units(fire):
    fire.arrive("E1", "Ames", "Bell", agency="Metro")
    fire.arrive("Engine 1", "Cole", "Diaz", agency="County")

    fire.assign("E1", task="attack")
    fire.assign("e-1", agency="county", task="water supply")
    fire.report_location("County Engine 1", location="hydrant")

    home, county = fire.incident.units["E1"], fire.incident.units["County E1"]
    assert (home.task, county.task, county.location) == ("attack", "water supply", "hydrant")


def test_a_guest_unit_needs_no_agency_until_it_has_a_namesake(fire):
    fire.arrive("E1", "Cole", "Diaz", agency="County")
    fire.assign("E1", task="exposure")
    fire.arrive("E1", "Eng", "Ford", agency="Lakeside")

    refusal = fire.refusal("assign", "E1", task="attack")

    assert fire.incident.units["County E1"].task == "exposure"
    assert (refusal.code, refusal.detail) == ("ambiguous_unit", "E1 could be County E1 or Lakeside E1. Say which.")


def test_an_unknown_unit_gets_the_nearest_names(working_fire):
    refusal = working_fire.refusal("assign", "E32", task="attack")

    assert refusal.code == "unknown_unit"
    assert refusal.detail.startswith("E32 is not on this incident. Did you mean E23")


def test_an_empty_incident_has_nothing_to_suggest(fire):
    assert "There are none yet. Or check it in." in fire.refusal("enter", "E1").detail
