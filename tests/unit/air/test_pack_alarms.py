import pytest

from parboard.messages.entry import NO_INCIDENT
from parboard.messages.settings import Station


def test_low_air_says_who_where_what_and_what_to_do(air):
    air.hear("P1", 1500)

    low_air = next(condition for condition in air.standing() if condition.kind == "low_air")
    assert low_air.text == "Ames of E23, Division 2, rear: low air. Order the crew out."
    assert (low_air.member, low_air.unit, low_air.pack, low_air.severity) == ("ames", "E23", "P1", "urgent")


def test_a_gauge_that_wavers_at_the_threshold_raises_one_alert(air):
    for second, psi in enumerate((1550, 1500, 1550, 1500, 1550, 1450)):
        air.at(f"0:{5 * second}").hear("P1", psi)

    assert [condition.kind for condition in air.raised] == ["turn_back", "low_air"]


def test_the_packs_own_low_air_alarm_counts_at_any_pressure(air):
    assert air.hear("P1", 3000, "low_air").alarms == {"low_air": "urgent"}


@pytest.mark.parametrize(
    ("alarm", "severity"), [("pass_manual", "emergency"), ("thermal", "emergency"), ("low_battery", "warning")]
)
def test_a_critical_event_alarms_at_once_even_without_a_pressure(air, alarm, severity):
    assert air.hear("P1", None, alarm).alarms == {alarm: severity}
    assert air.at("0:05").hear("P1", 4000).alarms == {}


def test_a_motion_pass_becomes_an_emergency_after_its_grace(air):
    air.hear("P1", 4000, "pass_motion")

    assert air.at("0:14").alarms == {"pass_motion": "warning"}
    assert air.at("0:15").alarms == {"pass_motion": "emergency"}


def test_an_alarm_that_came_and_went_within_one_frame_is_raised(air):
    air.frame([air.reading("P1", 4000), air.reading("P1", 4000, "pass_manual", age_s=2)])

    assert [condition.kind for condition in air.raised] == ["pass_manual"]
    assert air.alarms == {}


def test_a_late_reading_replaces_nothing_but_its_alarm_is_raised_as_late(air):
    air.at("2:00").hear("P1", 3000).hear("P1", 3300, "pass_manual", age_s=60)

    assert air.status().members["ames"].pressure_psi == 3000
    assert [(condition.kind, condition.late) for condition in air.standing()] == [("pass_manual", True)]


def test_a_second_stations_copy_of_an_alarm_does_not_double_it(air):
    air.hear("P1", 4000, "pass_manual").at("0:05").hear("P1", 3990)

    air.hear("P1", 4000, "pass_manual", age_s=5, station="other")

    assert len(air.raised) == 1
    assert air.status().members["ames"].station == "base"


def test_an_alarm_that_only_the_second_station_carries_stands(air):
    for second in range(0, 20, 4):
        air.at(f"0:{second}").hear("P1", 4000)
        air.at(f"0:{second + 2}").hear("P1", 4000, "thermal", station="other")

    assert [condition.kind for condition in air.raised] == ["thermal"]


def test_a_lost_link_counts_the_air_down_and_is_never_more_than_urgent(air):
    air.beating.add("base")
    air.hear("P1", 2400)

    assert air.at("0:29").alarms == {}
    assert air.at("0:30").alarms == {"link_lost": "urgent"}
    shown = air.at("1:00").status().members["ames"]
    assert (shown.source, shown.link, shown.pressure_psi) == ("estimated", "lost", 2400 - 239)
    assert air.at("9:00").alarms["air_critical"] == "urgent"
    assert all(condition.estimated for condition in air.standing() if condition.kind != "link_lost")

    assert [each for each in air.hear("P1", 2400).standing() if each.member == "ames"] == []
    assert air.status().members["ames"].source == "telemetry"


def test_a_link_reported_lost_ends_no_alarm(air):
    air.hear("P1", 4000, "pass_manual").at("0:05").hear("P1", None, link_lost=True)

    assert air.alarms == {"pass_manual": "emergency", "link_lost": "urgent"}


def test_a_station_that_repeats_an_old_reading_does_not_hide_a_lost_link(air):
    for second in range(32):
        air.at(f"0:{second}").hear("P1", 4000, age_s=second)

    assert air.alarms == {"link_lost": "urgent"}


def test_a_silent_station_is_one_alert_that_names_its_wearers(air):
    air.hear("P1", 4000).at("0:10").hear("P2", 4000).at("1:00")

    (silent,) = air.raised
    assert silent.kind == "station_silent"
    assert "Ames of E23 and Bell of E23" in silent.text
    assert air.status().members["ames"].source == "estimated"
    assert not air.status().stations[0].linked


def test_a_pack_that_does_not_come_back_with_its_station_is_lost(air):
    air.hear("P1", 4000).hear("P2", 4000).at("1:00")

    air.beating.add("base")
    air.hear("P1", 3900).at("1:06")

    assert [(condition.kind, condition.pack) for condition in air.standing()] == [("link_lost", "P2")]


def test_a_station_that_polls_slowly_has_its_own_limit(air):
    air.directory.apply(Station(district="metro", id="base", link_lost_s=90))
    air.rules.reconsider(air.now)

    assert air.hear("P1", 4000).at("1:29").alarms == {}
    assert air.at("1:30").alarms == {"station_silent": "urgent"}


def test_a_shutdown_is_clean_outside_and_a_lost_link_inside(air):
    air.beating.add("base")
    air.hear("P1", 4000).hear("P3", 4000).at("0:05").hear("P1", None, off=True).hear("P3", None, off=True)

    assert [(condition.kind, condition.pack) for condition in air.at("1:00").standing()] == [("link_lost", "P1")]


def test_bleeding_a_pack_down_outside_is_no_alarm_and_inside_is_an_emergency(air):
    air.fire.exit("E23", members=["ames"])
    for second, psi in enumerate((3000, 1400, 300, 0)):
        air.at(f"0:{3 * second}").hear("P1", psi).hear("P2", psi)

    assert {condition.pack for condition in air.raised} == {"P2"}
    assert air.alarms["rapid_air_loss"] == air.alarms["air_critical"] == "emergency"


def test_a_pack_being_turned_on_is_no_alarm_but_one_that_stays_empty_inside_is(air):
    assert air.hear("P1", 130).at("0:05").hear("P1", 130).alarms == {}
    assert air.at("0:20").hear("P1", 120).alarms["air_critical"] == "emergency"


def test_an_unworn_pack_waits_in_the_holding_bin_and_its_alarms_count(air):
    air.hear("SPARE", 4480, "pass_manual")
    assert [each.pack for each in air.status().holding_bin] == ["SPARE"]
    assert air.alarms == {"pass_manual": "emergency"}

    air.fire.assign_pack(pack="SPARE", member="cole")

    assert air.status().holding_bin == []
    assert [condition.member for condition in air.standing()] == ["cole"]


def test_a_worn_pack_belongs_to_its_wearers_incident_whatever_station_carries_it(air):
    assert air.hear("P1", 4000, "thermal", station="unattached").alarms == {"thermal": "emergency"}


def test_a_pack_on_no_incident_raises_only_emergencies(air):
    air.hear("STRAY", 1000, "pass_manual", "low_battery", station="unattached")

    assert [condition.kind for condition in air.standing(NO_INCIDENT)] == ["pass_manual"]


def test_closing_the_incident_ends_its_conditions_and_raises_none_elsewhere(air):
    air.hear("P1", 400).hear("P2", 4000, "pass_manual")
    air.fire.exit("E23")
    air.fire.exit("T5")

    air.fire.close()

    assert air.at("0:05").hear("P1", 400).standing() == air.standing(NO_INCIDENT) == []
    air.hear("P1", 400, "pass_manual")
    assert [condition.kind for condition in air.standing(NO_INCIDENT)] == ["pass_manual"]
    assert air.at("12:00").rules.packs == {}


def test_a_restart_repeats_nothing_and_still_finds_a_pack_that_went_quiet(air):
    air.beating.add("base")
    air.hear("P1", 1400, "pass_manual").at("0:10")
    before, shown = list(air.raised), air.status()

    assert air.restart().status() == shown
    assert air.raised == before
    assert "link_lost" in air.at("0:30").alarms


def test_stations_get_a_moment_to_retry_after_our_own_outage(air):
    air.hear("P1", 4000)
    air.now += 120
    air.rules.was_deaf(air.now)

    assert air.at("2:04").alarms == {}
    assert air.at("2:05").alarms == {"station_silent": "urgent"}


def test_a_failure_on_one_pack_does_not_cost_the_others(air):
    failed = []
    air.rules._on_failure = failed.append

    air.frame([air.reading("P1", float("nan")), air.reading("P2", 4000, "pass_manual")])

    assert failed == ["P1"]
    assert air.alarms == {"pass_manual": "emergency"}


@pytest.mark.parametrize(("then", "alerts"), [("1:01", 1), ("1:10", 2)])
def test_an_alarm_that_looked_over_behind_a_delayed_frame_is_one_alert_if_it_sounds_on_at_once(air, then, alerts):
    air.at("1:00").hear("P1", 4000).hear("P1", 4000, "pass_manual", age_s=2)

    air.at(then).hear("P1", 4000, "pass_manual")

    assert len({each.key for each in air.raised if each.kind == "pass_manual"}) == alerts
    assert air.alarms == {"pass_manual": "emergency"}
    assert air.at("1:11").hear("P1", 4000).alarms == {}


@pytest.mark.parametrize("frames_sounding", [1, 4, 30])
@pytest.mark.parametrize("first_sounding", range(10))
def test_one_sounding_is_one_alert_wherever_it_falls_in_the_frames_behind_a_stall(air, first_sounding, frames_sounding):
    air.hear("P1", 4000).at("0:04")

    for frame in range(44):
        air.at(f"0:{max(4, frame / 2)}")
        # The first was on its way throughout the stall, and so passes for new.
        age_s = max(0, 4 - frame / 2) if frame else 0
        sounds = first_sounding <= frame < first_sounding + frames_sounding
        air.hear("P1", 4000, *["pass_manual"] * sounds, age_s=age_s)

    assert [each.kind for each in air.raised].count("pass_manual") == 1
