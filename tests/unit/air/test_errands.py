from parboard.messages.entry import NO_INCIDENT
from parboard.messages.settings import RegisteredPack
from parboard_air.rules import errands


def entries(air, *registered):
    air.standing()
    return [entry for _, entry in errands.entries(air.rules, {pack.id: pack for pack in registered}, air.now)]


def test_a_reply_to_an_earlier_order_confirms_nothing(air):
    air.hear("P1", 4000, evacuation="confirmed").at("0:05").fire.evacuate()
    air.at("0:06").hear("P1", 4000, evacuation="confirmed")

    assert entries(air) == []
    assert [order.pack for order in errands.orders(air.rules).by_station["base"]] == ["P1"]
    assert [entry.reply for entry in entries(air.at("0:07").hear("P1", 4000, evacuation="received"))] == ["received"]


def test_a_pack_goes_to_its_seat_unless_a_person_decided(air):
    air.fire.unassign_pack(pack="P1")
    air.fire.incident.members["ames"].seat = "Nozzle"
    air.hear("P1", 4500).hear("P9", 4500)

    assert entries(air, RegisteredPack(id="P1", unit="E23", seat="nozzle")) == []
    (bound,) = entries(air, RegisteredPack(id="P9", unit="Engine 23", seat="nozzle"))
    assert (bound.pack, bound.member) == ("P9", "ames")


def test_a_cylinder_swap_is_logged_unless_someone_has_logged_it(air):
    air.at("0:05").hear("P1", 1000).at("0:25").hear("P1", 930).at("0:30").hear("P1", 0, off=True)
    air.at("1:00").hear("P1", 4500)

    assert [entry.members for entry in entries(air)] == [["ames"]]
    air.fire.change_cylinder(members=["ames"])
    assert entries(air) == []


def test_a_station_over_capacity_warns_and_drops_nothing(air):
    air.frame([air.reading(f"spare-{number}", 4500) for number in range(51)])

    assert air.at("0:02").alarms == {"capacity": "warning"}
    assert len(air.status().holding_bin) == 51


def test_a_drills_alarm_does_not_become_real_when_the_drill_closes(air):
    air.hear("P3", 4000, "pass_manual").at("0:02")
    air.fire.incident.drill, air.fire.incident.closed_at = True, air.fire.now
    air.rules.follow(air.fire.incident, air.now)

    assert air.at("0:04").hear("P3", 4000, "pass_manual").standing(NO_INCIDENT) == []
    air.at("0:06").hear("P3", 4000).at("0:08").hear("P3", 4000, "pass_manual")
    assert [condition.kind for condition in air.standing(NO_INCIDENT)] == ["pass_manual"]
