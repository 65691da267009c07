def crew(fire, unit):
    return fire.incident.units[unit].members


def test_a_unit_splits_into_teams_and_rejoins(working_fire):
    fire = working_fire
    fire.split_unit("E23", members=["cole", "diaz"])
    fire.add_stand_in("E23/B")

    team = fire.incident.units["E23/B"]
    assert (crew(fire, "E23"), team.members, team.division, team.task) == (
        ["ames", "bell"],
        ["cole", "diaz"],
        "2",
        "attack",
    )
    assert fire.alarms == set()

    fire.rejoin_unit("Engine 23 team B")

    assert crew(fire, "E23") == ["ames", "bell", "cole", "diaz"]
    assert [unit.id for unit in fire.incident.units_on_scene()] == ["E23", "T5", "R1"]
    assert [stand_in.unit for stand_in in fire.incident.stand_ins.values()] == ["E23"]


def test_a_split_needs_members_on_both_sides_and_a_rejoin_needs_a_split(working_fire):
    assert working_fire.refusal("split_unit", "T5", members=["eng", "ford"]).code == "nobody_left"
    assert working_fire.refusal("split_unit", "T5", members=["ames"]).code == "not_in_unit"
    assert working_fire.refusal("rejoin_unit", "T5").code == "not_split"


def test_teams_run_from_a_to_z(fire):
    fire.check_in("Crew 1", members=[{"id": str(number)} for number in range(27)])
    for number in range(25):
        fire.split_unit("Crew 1", members=[str(number)])

    assert fire.refusal("split_unit", "Crew 1", members=["25"]).code == "too_many_teams"


def test_a_team_that_is_not_responding_cannot_be_rejoined_away(working_fire):
    fire = working_fire
    fire.split_unit("E23", members=["cole", "diaz"])
    fire.request_location("E23/B")

    assert "E23/B is not responding" in fire.at("2:00").refusal("rejoin_unit", "E23").detail


def test_a_unit_lends_a_member(working_fire):
    working_fire.move_member("T5", member="diaz")
    working_fire.move_member("T5", member="diaz")

    assert (crew(working_fire, "E23"), crew(working_fire, "T5")) == (["ames", "bell", "cole"], ["eng", "ford", "diaz"])


def test_releasing_a_unit_returns_its_tags_packs_and_teams(fire):
    fire.check_in("E1", members=[{"id": "ames", "pack": "P1"}, {"id": "bell"}])
    fire.split_unit("E1", members=["bell"])
    fire.add_stand_in("E1")

    fire.release("E1")

    incident = fire.incident
    assert (incident.units_on_scene(), incident.members_on_scene(), incident.packs, incident.stand_ins) == (
        [],
        [],
        {},
        {},
    )
    assert fire.refusal("release", "E1").code == "already_released"
    assert "has been released" in fire.refusal("assign", "E1", task="attack").detail
    assert fire.refusal("report_air", "ames", pressure_psi=1).code == "member_released"


def test_a_released_unit_can_come_back(fire):
    fire.arrive("E1", "Ames", "Bell")
    fire.at("5:00").release("E1")
    fire.at("6:00").dispatch_unit("E1")

    fire.at("9:00").arrive("E1", "Ames")

    assert crew(fire, "E1") == ["ames"]


def test_one_member_can_be_released_and_a_dispatched_unit_cancelled(fire):
    fire.arrive("E1", "Ames", "Bell")
    fire.dispatch_unit("E2")

    fire.release("E1", members=["bell"])
    fire.release("E2")

    assert (crew(fire, "E1"), fire.incident.units["E2"].status) == (["ames"], "released")


def test_release_is_refused_by_name_while_anyone_is_inside_even_with_an_override(working_fire):
    working_fire.exit("E23", members=["ames", "bell"])

    refusal = working_fire.refusal("release", "E23", override_reason="they are needed elsewhere")

    assert refusal.detail == "E23 cannot be released (inside: Cole and Diaz). Record each as found and out first."


def test_closing_is_refused_by_name_while_anyone_is_missing_or_in_a_mayday(working_fire):
    fire = working_fire
    fire.declare_mayday("bell")
    fire.declare_mayday()
    fire.report_missing("cole")
    fire.answer_par("T5", count=1)

    detail = fire.refusal("close").detail

    for reason in ("in a mayday: Bell", "missing: Cole", "possibly missing: Eng and Ford", "mayday mayday-2 is open"):
        assert reason in detail


def test_a_closed_incident_has_no_alarms_or_timers_and_takes_nothing_more(fire):
    fire.arrive("E1", "Ames", "Bell")
    fire.at("15:00").evacuate()

    fire.close()

    assert fire.at("90:00").alarms == set()
    assert fire.refusal("enter", "E1").code == "incident_closed"


def test_a_long_list_of_names_is_cut_short_for_the_radio(fire):
    fire.check_in("Crew 1", head_count=20)
    fire.enter("Crew 1")

    assert "Crew 1 #12 and 8 more" in fire.refusal("close").detail
