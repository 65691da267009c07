from parboard.messages.commands import AssignPack, ChangeCylinder
from parboard.messages.settings import PackRegistry, RegisteredPack
from parboard_air.rules import errands
from tests.support.air import AirDesk
from tests.support.fire import Fire


def register(air, *packs):
    air.directory.apply(PackRegistry(district="metro", packs=list(packs)))
    air.rules.reconsider(air.now)


def run_errands(air):
    """Gives the log what the air service would send it, and returns the commands' types."""
    air.standing()
    commands = [entry for _, entry in errands.entries(air.rules, air.directory.of("metro").packs, air.now)]
    assert all(air.fire.send(command) for command in commands)
    return [type(command) for command in commands]


def test_history_stays_with_the_person_when_packs_are_swapped(air):
    air.at("0:05").hear("P1", 4000).at("0:25").hear("P1", 3930).fire.exit("E23")
    air.fire.assign_pack("SPARE-1", member="ames")
    air.at("0:30").fire.assign_pack("P1", member="hale")

    air.hear("SPARE-1", 4500).hear("P1", 3930)

    shown = {member: (each.pack, each.cylinder_number) for member, each in air.status().members.items() if each.pack}
    assert (shown["ames"], shown["hale"]) == (("SPARE-1", 2), ("P1", 1))


def test_a_swap_that_both_the_pack_and_the_officer_report_counts_once(air):
    air.at("0:05").hear("P1", 1000).at("0:25").hear("P1", 930).fire.exit("E23")
    air.at("0:30").hear("P1", 0, off=True).at("1:00").hear("P1", 4500)
    assert run_errands(air) == [ChangeCylinder]

    air.at("1:10").fire.change_cylinder(["ames"])

    assert air.status().members["ames"].cylinder_number == 2


def test_a_spare_waits_in_the_holding_bin_until_it_is_re_tagged_to_a_seat(air):
    air.fire.check_in("R1", members=[{"id": "hale", "seat": "irons"}])
    register(air, RegisteredPack("S1", spare=True))
    assert run_errands(air.hear("S1", 4500)) == []
    assert [each.pack for each in air.status().holding_bin] == ["S1"]

    register(air, RegisteredPack("S1", "Rescue 1", "irons", "4500/60"))

    assert run_errands(air) == [AssignPack]
    assert (air.status().members["hale"].cylinder, air.status().holding_bin) == ("4500/60", [])


def test_a_repeater_is_not_a_pack(air):
    register(air, RegisteredPack("RPT", repeater=True))

    air.hear("RPT", 0).at("0:20").hear("RPT", 0)

    assert (air.status().holding_bin, air.alarms) == ([], {})


def test_a_pack_may_have_its_own_low_air_threshold(air):
    register(air, RegisteredPack("P1", low_air_psi=1125))

    assert "low_air" not in air.hear("P1", 1160).alarms
    assert "low_air" in air.at("0:10").hear("P1", 1120).alarms


def test_a_company_over_its_limit_of_packs_warns_and_drops_nothing():
    fire = Fire("air-monitoring")
    fire.check_in("E1", members=[{"id": f"m{number}", "pack": f"P{number}"} for number in range(7)])
    air = AirDesk(fire)

    air.frame([air.reading(f"P{number}", 4500) for number in range(7)])

    assert (air.at("0:02").alarms, len(air.status().members)) == ({"capacity": "warning"}, 7)


def test_a_gauge_read_out_by_radio_corrects_a_lost_packs_countdown(air):
    air.hear("P1", 4000).at("0:05").hear("P1", 4000, link_lost=True)

    air.at("0:20").fire.report_air("ames", pressure_psi=1400)

    assert (air.status().members["ames"].pressure_psi, air.alarms["low_air"]) == (1400, "urgent")


def test_an_order_is_repeated_across_a_restart_until_it_is_received(air):
    air.hear("P1", 4000).fire.evacuate(members=["ames"])
    before = errands.orders(air.at("0:02").rules).by_station

    assert errands.orders(air.restart().rules).by_station == before != {}
    assert errands.orders(air.at("0:03").hear("P1", 4000, evacuation="received").rules).by_station == {}


def test_a_critical_gauge_reading_given_by_radio_is_no_estimate(air):
    air.at("0:05").fire.report_air("cole", pressure_psi=400)

    (found,) = air.standing()

    assert (found.kind, found.severity, found.estimated) == ("air_critical", "emergency", False)
