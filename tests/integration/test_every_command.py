"""One incident in which every public command is given through the API and leaves its mark on the log."""

from typing import get_args

from parboard.messages.commands import AnyCommand
from tests.support.api import new_district


async def test_every_command_is_reachable(stack, district):
    incident = await district.open_incident()
    given, seq = set(), 1

    async def give(type, /, **fields):
        nonlocal seq
        answer = await incident.command(type, **fields)
        assert answer["seq"] > seq, f"{type} recorded nothing"
        seq = answer["seq"]
        given.add(type)

    await give("update_incident", address="12 Elm Street")
    await give("establish_command", commander="Battalion 1")
    await give("offer_command", to="Deputy 2")
    await give("accept_command")
    await give("move_command_post", location="side A")
    await give("assign_role", role="safety", holder="Safety 1")
    await give("set_division", division="2", supervisor="Battalion 3")
    await give("open_entry_point", entry_point="front", officer="Ford")
    neighbour = await new_district(stack)
    await give("invite_district", district=neighbour.id)
    await give("withdraw_invitation", district=neighbour.id)
    await give("dispatch_unit", unit="E1")
    for unit in ("E1", "L1", "R1"):
        await give("check_in", unit=unit, members=[{"id": f"{unit}-{n}", "name": f"{unit} seat {n}"} for n in range(4)])
    await give("move_member", member="L1-3", unit="R1")
    await give("split_unit", unit="E1", members=["E1-2", "E1-3"])
    await give("rejoin_unit", unit="E1")
    await give("attach_station", station="base")
    await give("assign_pack", pack="P1", member="E1-0")
    await give("unassign_pack", pack="P1")
    await give("detach_station", station="base")
    await give("name_rescue_team", unit="R1")
    await give("assign", unit="L1", task="ventilation")
    await give("stage", unit="L1")
    await give("assign", unit="E1", division="1", hazard_zone=True)
    await give("enter", unit="E1", entry_point="front")
    await give("assign", unit="E1", division="2", hazard_zone=True)
    await give("confirm_arrival", unit="E1")
    await give("report_air", member="E1-0", pressure_psi=4000)
    await give("add_stand_in", unit="E1", pressure_psi=4000)
    stand_in = (await incident.board())["stand_ins"][0]["id"]
    await give("adjust_stand_in", stand_in=stand_in, pressure_psi=3500)
    await give("remove_stand_in", stand_in=stand_in)
    await give("set_site_plan", floors=["1", "2"])
    await give("draw_stroke", floor="2", points=[[0, 0], [10, 10]])
    await give("place_marker", unit="E1", floor="2", x=5, y=5)
    await give("clear_sketch", floor="2")
    await give("request_location", unit="E1")
    await give("report_location", unit="E1", location="rear bedroom")
    await give("report_conditions", unit="E1", conditions="Heavy smoke")
    await give("start_par")
    await give("call_unit", unit="L1")
    await give("answer_par", unit="L1", count=3)
    await give("answer_division", division="2", count=4)
    await give("log_note", text="Wind from the north")
    await give("correct", seq=seq, reason="Misheard")
    await give("set_timer", timer="par", running=False)
    await give("extend_accountability")
    await give("report_hazard", hazard="collapse")
    await give("report_missing", member="E1-1")
    await give("locate_member", member="E1-1")
    await give("declare_mayday", member="E1-2")
    mayday = (await incident.board())["maydays"][0]["id"]
    await give("update_mayday", mayday=mayday, location="stairs")
    await give("tick_checklist", mayday=mayday, step="next_alarm")
    await give("deploy_rescue_team", unit="R1", mayday=mayday, entry_point="front")
    await give("locate_member", member="E1-2")
    await give("evacuate")
    await give("confirm_evacuation", unit="E1")
    await give("end_evacuation")
    for unit in ("E1", "R1"):
        await give("exit", unit=unit)
    await give("set_strategy", strategy="defensive")
    await give("mark_benchmark", benchmark="under_control")
    await give("change_cylinder", members=["E1-0"])
    await give("send_to_rehab", unit="E1")
    await give("close_entry_point", entry_point="front")
    for unit, count in (("E1", 4), ("L1", 3), ("R1", 5)):
        await give("answer_par", unit=unit, count=count)
    await give("release", unit="L1")
    await give("close")

    assert given == {command.__struct_config__.tag for command in get_args(AnyCommand)}
    assert (await incident.board())["status"] == "closed"
