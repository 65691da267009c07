import asyncio
import itertools
import secrets
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime

import aiohttp
import pytest
from aiohttp import test_utils, web

from parboard.messages.commands import Enter
from parboard_simulator import base_station, player
from parboard_simulator.client import Client, SimulationError
from parboard_simulator.drill import Drill
from parboard_simulator.scenario_file import load_scenario, parse_scenario
from tests.support.api import Api, District, Incident, until

CELLAR = """
now = "02:00"
incident = { name = "Cellar fire" }
crew = [
  { unit = "E1", packs = true, members = [{ id = "ana", role = "officer" }, { id = "tom" }] },
  { unit = "R1", head_count = 2 },
]
step = [
  { at = "00:10", do = "name_rescue_team", unit = "R1" },
  { at = "00:20", do = "assign", unit = "E1", hazard_zone = true },
  { at = "00:30", do = "enter", unit = "E1" },
  STEPS
]
"""
IMPATIENT = "policy = { answer_s = 0.2, unit_missing_s = 0.2 }"


@pytest.fixture
def demo_district(stack):
    """One that does not exist yet, so the simulator makes it."""
    return District(Api(stack.board_url, stack.admin_token), f"demo{secrets.token_hex(4)}")


@asynccontextmanager
async def playing(stack, district, scenario):
    """Gives the incident once it is live. Leaving is like Ctrl-C."""
    log = []
    addresses = {"board_url": stack.board_url, "ingest_url": stack.ingest_url}
    task = asyncio.create_task(
        player.play(scenario, **addresses, token=stack.admin_token, district_id=district.id, say=log.append)
    )
    try:
        link = await until(
            lambda: (task.done() and task.result()) or [line for line in log if line.startswith("  http")]
        )
        yield Incident(district.api, link[0].strip().rpartition("/")[2])
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task


def kinds(board):
    return {alert["kind"] for alert in board["alerts"]}


def psi_inside(board):
    return [member["air"]["pressure_psi"] for member in board["members"] if member["in_hazard_zone"]]


def par_statuses(board):
    return {call["status"] for call in board["par"]["open"]["units"]} if board["par"]["open"] else set()


async def assert_left_tidy(district, incident):
    board = await incident.until(lambda board: board["status"] == "closed" and not board["alerts"])
    assert not any(member["in_hazard_zone"] for member in board["members"])
    assert (await district.api.get(f"{district.path}/incidents"))["alerts"] == []


async def test_a_newcomer_sees_air_falling_a_par_being_answered_and_an_alarm(stack, demo_district):
    demo = load_scenario("house-fire")
    # The opening scene, from just before the PAR until the alarm, told eight times as fast.
    cues = [replace(cue, at_s=min(cue.at_s, 601 + (cue.at_s - 600) / 8)) for cue in demo.cues if cue.at_s <= 616]
    scene = replace(demo, now_s=600, cues=[*cues, replace(cues[-1], at_s=900, action=None)])

    async with playing(stack, demo_district, scene) as incident:
        first = await incident.until(lambda board: sum(bool(member["air"]) for member in board["members"]) == 15)
        await incident.until(lambda board: sum(psi_inside(board)) < sum(psi_inside(first)) - 40)
        alarmed = await incident.until(lambda board: "pass_manual" in kinds(board) and "par" in par_statuses(board))

    assert first["drill"]
    assert "fictional" in first["name"]
    assert kinds(alarmed) <= {"par_due", "announcement", "pass_manual"}
    after = [member["air"] for member in alarmed["members"] if member["in_hazard_zone"]]
    assert [air["source"] for air in after] == ["telemetry"] * 9
    assert all(2250 < air["pressure_psi"] < 3900 and air["seconds_to_empty"] for air in after)
    assert par_statuses(alarmed) == {"par", "pending"}
    await assert_left_tidy(demo_district, incident)
    assert (await demo_district.api.get(f"{demo_district.path}/tokens"))["tokens"] == []


async def test_a_second_run_closes_a_drill_killed_mid_mayday_and_no_other(stack, demo_district, monkeypatch):
    mayday = '{ at = "02:00", do = "declare_mayday" }, { at = "02:00", do = "answer_par", unit = "E1", count = 1 },'
    scenario = parse_scenario(CELLAR.replace("STEPS", mayday + '{ at = "09:00", say = "The end." }') + IMPATIENT)
    with monkeypatch.context() as killed:
        killed.setattr(Drill, "wind_up", lambda *_: asyncio.sleep(0))
        async with playing(stack, demo_district, scenario) as abandoned:
            await abandoned.until(lambda board: {"member_missing", "unit_missing"} <= kinds(board))
    someone_elses = await demo_district.open_incident(name="Cellar fire", drill=True)
    assert (await abandoned.board())["status"] == "open"

    async with playing(stack, demo_district, scenario):
        await assert_left_tidy(demo_district, abandoned)

    assert (await someone_elses.board())["status"] == "open"


async def test_only_a_webhook_for_drills_hears_of_a_simulated_alarm_and_it_is_marked(stack, demo_district, receiver):
    await demo_district.api.put(demo_district.path, {"name": "Demo district (fictional)"})
    await receiver.subscribe(demo_district, url=f"{receiver.url}/dispatch")
    await receiver.subscribe(demo_district, url=f"{receiver.url}/training", drills=True)
    steps = """
        { at = "02:00", do = "sound_alarm", member = "tom", alarm = "pass_manual" },
        { at = "02:00", do = "declare_mayday", member = "tom" },
        { at = "09:00", say = "The end." },"""

    async with playing(stack, demo_district, parse_scenario(CELLAR.replace("STEPS", steps))) as incident:
        await incident.until(lambda board: {"pass_manual", "mayday"} <= kinds(board))

    await receiver.wait("alert.cleared", kind="pass_manual")
    await assert_left_tidy(demo_district, incident)
    heard = {(call.path, call.data["drill"]) for call in receiver.calls if call.type != "heartbeat"}
    assert heard == {("/hook/training", True)}


async def test_packs_are_kept_out_of_a_real_district_that_has_a_webhook(stack, district, receiver):
    await receiver.subscribe(district)

    with pytest.raises(SimulationError, match="Test district has webhooks"):
        async with playing(stack, district, load_scenario("house-fire")):
            pass

    assert (await district.api.get(f"{district.path}/incidents"))["incidents"] == []


async def test_the_command_explains_a_refusal_and_leaves_a_real_districts_policy_alone(stack, district, tmp_path):
    steps = """
        { at = "02:00", do = "close" },
        { at = "02:00", do = "expect", alert = "mayday", within_s = 0 },"""
    (tmp_path / "cellar.toml").write_text(CELLAR.replace("STEPS", steps) + "[policy]\nanswer_s = 7")

    run = stack.run("simulate", str(tmp_path / "cellar.toml"), "--district", district.id, "--strict")

    assert run.returncode == 1
    assert "00:30  E1: enter" in run.stdout
    assert f"{stack.board_url}/incidents/" in run.stdout
    assert "The board refused step 4 (at 02:00):" in run.stderr
    assert "No mayday alert within 0 s of step 5 (at 02:00)." in run.stderr
    assert (await district.api.get(district.path))["policy_overrides"] == {}


async def test_a_command_is_repeated_with_the_same_id_until_it_is_stored():
    bodies = []

    async def restarting_board(request):
        bodies.append(await request.json())
        if len(bodies) == 1:
            request.transport.close()
        return web.json_response({"code": "unavailable"}, status=200 if len(bodies) == 3 else 503)

    app = web.Application()
    app.router.add_post("/api/v1/incidents/elm/commands", restarting_board)
    async with test_utils.TestServer(app) as server, aiohttp.ClientSession() as session:
        await Drill(Client(session, str(server.make_url("")), "token", print), "elm").send(Enter(unit="E1"))

    assert bodies[0]["id"]
    assert bodies == [bodies[0]] * 3


async def test_the_base_station_answers_an_order_as_received_and_then_confirmed(monkeypatch):
    monkeypatch.setattr(base_station, "FRAME_INTERVAL_S", 0.01)
    replies = []

    async def ingest(request):
        replies.append((await request.json())["readings"][0].get("evacuation"))
        orders = [] if "received" in replies else [{"id": "order-1", "type": "evacuate", "pack": "DRILL-01"}]
        return web.json_response({"rejected": [], "orders": orders})

    app = web.Application()
    app.router.add_post("/ingest/v1/frames", ingest)
    async with test_utils.TestServer(app) as server, aiohttp.ClientSession() as session:
        client = Client(session, str(server.make_url("")), "token", print)
        packs = base_station.Packs(parse_scenario(CELLAR.replace("STEPS", "")), "DRILL")
        station = base_station.BaseStation(client, packs, datetime.now(UTC), itertools.count(120).__next__)
        running = asyncio.gather(station.listen(), station.report())
        await until(lambda: "confirmed" in replies)
        running.cancel()
        await asyncio.gather(running, return_exceptions=True)

    assert [reply for reply, _ in itertools.groupby(replies)][:3] == [None, "received", "confirmed"]
