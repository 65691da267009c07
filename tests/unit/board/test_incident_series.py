"""Which series an incident exports, and when they go."""

from datetime import timedelta

import pytest

from parboard.messages.live import StationStatus
from parboard.runtime import clock
from parboard.runtime.presence import Outage
from parboard_board import air_watch
from parboard_board.metrics.series import MEANINGS
from tests.support.scrape import ScrapedRegion, breathing

EVERYTHING = {name.removeprefix("parboard_") for name in MEANINGS}
AIR = {name for name in EVERYTHING if name.startswith(("pack", "station"))}
PAR = {name for name in EVERYTHING if name.startswith("par_")}


def values(samples):
    return [value for _, value in samples]


def packs(page):
    return [(labels["unit"], labels["seat"], labels["slot"]) for labels, _ in page["pack_pressure_psi"]]


@pytest.fixture
def scraped(working_fire):
    scraped = ScrapedRegion()
    scraped.follow(working_fire)
    scraped.hear(members={"ames": breathing()}, stations=[StationStatus("base-1", False, 1, None)])
    return scraped


async def test_a_quiet_district_says_none():
    page = await ScrapedRegion().scrape()

    assert values(page["incidents_open"]) == [0, 0]
    assert set(values(page["alerts_open"])) == {0}


async def test_an_incident_gives_its_counts_and_zeros(scraped):
    page = await scraped.scrape()

    assert set(page) == EVERYTHING
    assert (values(page["people_inside"]), values(page["people_on_scene"])) == ([6], [8])
    assert values(page["par_open"]) == values(page["station_linked"]) == values(page["incident_stale"]) == [0]
    assert {labels["source"]: n for labels, n in page["packs_on_air"]} == {
        "telemetry": 1,
        "reported": 0,
        "estimated": 0,
    }
    thresholds = {labels["threshold"]: psi for labels, psi in page["pack_threshold_psi"]}
    assert thresholds == {"rated": 4500, "turn_back": 2250, "low_air": 1485, "air_critical": 450}


async def test_a_par_falls_due_opens_and_goes_overdue(scraped, working_fire):
    (due_s,) = values((await scraped.scrape())["par_due_timestamp_seconds"])
    working_fire.until(working_fire.now + timedelta(seconds=due_s - working_fire.now.timestamp()))
    scraped.follow(working_fire)
    page = await scraped.scrape()
    assert [values(page[name]) for name in ("par_open", "par_overdue", "par_units_waiting")] == [[1], [0], [3]]

    scraped.follow(working_fire.until(working_fire.now + timedelta(minutes=5)))
    assert values((await scraped.scrape())["par_overdue"]) == [1]


async def test_times_count_down_from_the_reading_and_unknown_is_not_zero(scraped):
    old = breathing(as_of=clock.now() - timedelta(seconds=500))
    scraped.hear(members={"ames": old, "bell": breathing(seconds_to_low_air=None, seconds_to_empty=None)})
    page = await scraped.scrape()

    assert values(page["pack_time_to_low_air_seconds"]) == [0]
    assert values(page["pack_time_to_empty_seconds"]) == [pytest.approx(300, abs=30)]


async def test_a_still_pack_stays_while_its_wearer_is_inside(scraped, working_fire):
    scraped.hear(members={"ames": breathing(on_air=False), "gray": breathing(on_air=False)})
    assert packs(await scraped.scrape()) == [("E23", "#1", "1")]

    working_fire.exit("E23")
    scraped.follow(working_fire)
    page = await scraped.scrape()
    assert "pack_pressure_psi" not in page and values(page["packs_on_air"]) == [0, 0, 0]


async def test_every_pack_has_a_series_of_its_own_and_none_names_a_person(fire):
    seat = 'a "b" \\n'
    fire.check_in("E1", members=[{"id": name.lower(), "name": name, "seat": seat} for name in ("Ames", "Bell")])
    fire.add_stand_in("E1", name="Cole")
    (stand_in,) = fire.incident.stand_ins
    scraped = ScrapedRegion()
    scraped.follow(fire)
    scraped.hear(
        members={"ames": breathing(), "bell": breathing()},
        stand_ins={stand_in: breathing(source="estimated")},
        holding_bin=[breathing(pack="P9"), breathing(pack="P8", on_air=False)],
    )
    page = await scraped.scrape()

    assert packs(page) == [("E1", seat, "1"), ("E1", seat, "2"), ("E1", "stand-in", stand_in), ("", "unassigned", "P9")]
    assert not any(name in str(page).lower() for name in ("ames", "bell", "cole"))


@pytest.mark.parametrize(
    ("service", "withheld"),
    [
        ("air", AIR),
        ("alerting", {"alerts_open"}),
        ("par", PAR),
        ("accountability", PAR | {"people_inside", "people_on_scene"}),
        ("recorder", set()),
    ],
)
async def test_what_rests_on_a_service_goes_with_it(scraped, monkeypatch, service, withheld):
    monkeypatch.setattr(scraped.region.presence, "outages", lambda: [Outage(service, clock.now(), "not running")])
    page = await scraped.scrape()

    assert set(page) == EVERYTHING - withheld
    assert values(page["incident_stale"]) == [bool(withheld)]


async def test_air_that_stops_coming_is_withheld(scraped, monkeypatch):
    monkeypatch.setattr(air_watch, "LIVE_FOR_S", -1)

    assert set(await scraped.scrape()) == EVERYTHING - AIR


async def test_a_board_service_that_is_cut_off_claims_nothing(scraped):
    scraped.problem = "cannot reach NATS"

    assert await scraped.scrape() == {}
