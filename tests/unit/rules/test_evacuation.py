def statuses(fire, *members):
    return [fire.incident.members[member].evacuation for member in members]


def test_an_order_is_sent_then_received_then_confirmed_and_confirmed_is_not_out(working_fire):
    fire = working_fire
    fire.evacuate(units=["T5"])
    assert statuses(fire, "eng", "ford", "ames") == ["sent", "sent", None]

    fire.record_evacuation_reply("eng", reply="received")
    fire.record_evacuation_reply("ford", reply="confirmed")
    assert fire.record_evacuation_reply("ford", reply="received") is None

    assert statuses(fire, "eng", "ford") == ["received", "confirmed"]
    assert {"eng", "ford"} <= fire.inside


def test_whoever_has_not_confirmed_in_30_seconds_is_named(working_fire):
    fire = working_fire
    fire.at("5:00").evacuate()
    fire.at("5:10").confirm_evacuation("E23")
    fire.confirm_evacuation("T5", members=["eng"])
    assert fire.at("5:29").alarms == {"evacuation"}

    assert fire.at("5:30").said("evacuation_unconfirmed") == [
        "Ford of T5, Division 1, has not confirmed the evacuation. Call them by name."
    ]

    fire.exit("T5")
    assert fire.alarms == {"evacuation"}


def test_repeating_the_order_puts_off_no_alarm_and_asks_those_still_inside_again(working_fire):
    fire = working_fire
    fire.at("5:00").evacuate()
    fire.confirm_evacuation("E23")

    fire.at("5:25").evacuate()

    assert (len(fire.said("evacuation")), statuses(fire, "ames")) == (1, ["sent"])
    assert fire.at("5:55").times_raised("evacuation_unconfirmed") == ["5:30"] * 2 + ["5:55"] * 4


def test_a_general_evacuation_prompts_the_signal_and_reaches_those_who_come_later(working_fire):
    fire = working_fire
    fire.evacuate()
    fire.at("0:10").exit("E23")
    fire.exit("T5")

    fire.at("1:00").arrive("E9", "Ito", "Jung")
    fire.at("1:10").enter("E9")

    assert "three 10-second air-horn blasts, then send emergency traffic" in fire.said("evacuation")[0]
    assert statuses(fire, "ito") == ["sent"]
    assert fire.at("1:50").times_raised("evacuation_unconfirmed") == ["1:40", "1:40"]


def test_those_leaving_need_not_pass_entry_control(working_fire):
    fire = working_fire
    fire.open_entry_point("Front door")
    fire.evacuate()

    fire.exit("E23", entry_point="window")
    fire.exit("T5")

    assert (fire.inside, fire.alarms) == (set(), {"evacuation"})


def test_an_order_to_some_ends_when_they_are_out_and_an_order_to_all_when_lifted(working_fire):
    fire = working_fire
    fire.split_unit("E23", members=["cole", "diaz"])
    fire.evacuate(units=["E23"])
    fire.evacuate(members=["eng"])
    fire.exit("E23")
    assert len(fire.found("evacuation")) == 2

    fire.exit("E23/B")
    assert [(found.member, found.unit) for found in fire.found("evacuation")] == [("eng", "T5")]

    fire.evacuate()
    fire.end_evacuation()
    assert (fire.alarms, statuses(fire, "eng")) == (set(), [None])


def test_a_member_in_a_mayday_is_not_confirmed_by_their_crew(working_fire):
    working_fire.declare_mayday("bell")
    working_fire.evacuate()

    working_fire.confirm_evacuation("E23")

    assert statuses(working_fire, "ames", "bell") == ["confirmed", "sent"]


def test_a_new_pack_has_not_received_the_old_packs_order(working_fire):
    working_fire.evacuate()
    working_fire.record_evacuation_reply("eng", reply="received")

    working_fire.assign_pack("SPARE-1", member="eng")

    assert statuses(working_fire, "eng") == ["sent"]


def test_there_must_be_an_order_to_confirm_or_lift_and_someone_to_order_out(working_fire):
    working_fire.check_in("E9")

    assert working_fire.refusal("confirm_evacuation", "T5").code == "not_evacuating"
    assert working_fire.refusal("end_evacuation").code == "not_evacuating"
    assert working_fire.refusal("evacuate", units=["E9"]).code == "nobody_to_evacuate"


def test_ordering_everyone_out_again_sounds_again(working_fire):
    (first,) = [found for found in working_fire.evacuate().raised if found.kind == "evacuation"]

    again = working_fire.at("0:20").evacuate()

    assert (again.ended, again.raised) == ([first.key], [first])
    assert working_fire.found("evacuation") == [first]
