"""Frames through the real ingest and air services."""

import asyncio

import msgspec
import pytest

from parboard.messages.journal import Order, Orders
from parboard.runtime.bus import Bus
from tests.support.api import ApiError, new_district, until
from tests.support.station import BaseStation, new_station, reading


async def crew_inside(district):
    incident = await district.open_incident()
    crew = [{"id": "m1", "name": "Ames", "pack": "P1"}, {"id": "m2", "name": "Bell", "pack": "P2"}]
    await incident.command("check_in", unit="E23", members=crew)
    await incident.command("enter", unit="E23")
    return incident


def air_of(board, member):
    return next(each["air"] for each in board["members"] if each["id"] == member) or {}


async def test_frames_become_pressure_time_left_and_alerts(stack, district):
    incident, station = await crew_inside(district), await new_station(stack, district)
    await incident.command("attach_station", station=station.name)

    answer = await station.frame([reading("P1", 1400), reading("P2", -5, ["pass_manual"]), reading("a.b >", 4480)])

    assert (answer["accepted"], [each["index"] for each in answer["rejected"]], answer["orders"]) == (2, [1], [])
    assert (await incident.alert("low_air"))["member"] == "m1"
    assert (await incident.alert("pass_manual"))["member"] == "m2"
    board = await incident.until(lambda board: board["holding_bin"])
    assert board["holding_bin"][0]["pack"] == "a.b >"
    assert air_of(board, "m1")["pressure_psi"] == 1400 and 400 < air_of(board, "m1")["seconds_to_empty"] < 600


async def test_only_a_station_token_may_send_frames(stack, district):
    for token, status in (("pb_unknown", 401), (await district.token("command"), 403)):
        with pytest.raises(ApiError) as refused:
            await BaseStation(stack.ingest_url, "base", token).frame()
        assert refused.value.status == status


async def test_an_answer_carries_the_stations_own_orders(stack, district):
    station, bus = await new_station(stack, district, "base"), Bus()
    await bus.connect(stack.nats_url, "test")
    mine, theirs = Order("o1", "evacuate", "P1"), Order("o2", "evacuate", "P2")
    orders = Orders(district=district.id, by_station={"base": [mine], "other": [theirs]})
    await bus.store(orders.subject, msgspec.json.encode(orders))
    await bus.client.close()

    async def handed_back():
        return (await station.frame())["orders"]

    assert await until(handed_back) == [{"id": "o1", "type": "evacuate", "pack": "P1"}]


async def test_a_station_that_stops_is_silent_and_the_estimate_takes_over(stack):
    district = await new_district(stack, link_lost_s=0.5)
    incident, station = await crew_inside(district), await new_station(stack, district)

    await station.frame([reading("P1", 4000), reading("P2", 4000)])

    assert "Ames of E23 and Bell of E23" in (await incident.alert("station_silent"))["text"]
    board = await incident.until(lambda board: air_of(board, "m1").get("source") == "estimated")
    assert air_of(board, "m1")["pressure_psi"] < 4000
    assert "link_lost" not in {alert["kind"] for alert in board["alerts"]}


async def test_a_fast_replay_reaches_low_air_and_is_not_taken_for_a_leak(stack, district, tmp_path):
    incident, log = await crew_inside(district), tmp_path / "log.csv"
    log.write_text("seconds,pressure_psi\n" + "".join(f"{5 * n},{2400 - 20 * n}\n" for n in range(50)))
    arguments = ("air", "replay", str(log), "--pack", "P1", "--speed", "500", "--district", district.id)

    replay = await asyncio.to_thread(stack.run, *arguments)

    assert replay.returncode == 0, replay.stderr
    assert (await incident.alert("low_air"))["member"] == "m1"
    board = await incident.until(lambda board: air_of(board, "m1").get("pressure_psi") == 1420)
    assert {alert["kind"] for alert in board["alerts"] if alert["pack"]} == {"low_air"}
    assert (await district.api.get(f"{district.path}/tokens"))["tokens"] == []


async def test_a_pass_that_came_and_went_while_air_was_down_alarms_and_nothing_doubles(own_stack):
    district = await new_district(own_stack)
    incident, station = await crew_inside(district), await new_station(own_stack, district)
    await station.send("P1", 1400, ["thermal"])
    thermal, low_air = await incident.alert("thermal"), await incident.alert("low_air")
    await station.send("P1", 1400)
    await district.api.post(f"/alerts/{thermal['id']}/acknowledge")
    await incident.until(lambda board: thermal["id"] not in {alert["id"] for alert in board["alerts"]})

    own_stack.freeze("air")
    await station.send("P2", 4000, ["pass_manual"])
    await station.send("P2", 3990)
    own_stack.kill("air")

    missed = await incident.alert("pass_manual")
    assert (missed["member"], missed["late"]) == ("m2", True)
    board = await incident.until(lambda board: air_of(board, "m2").get("pressure_psi") == 3990)
    assert sorted(alert["kind"] for alert in board["alerts"] if alert["pack"]) == [
        "low_air",
        "pass_manual",
    ]
    assert (await incident.alert("low_air"))["id"] == low_air["id"]

    with own_stack.frozen("nats"), pytest.raises(ApiError) as refused:
        await station.send("P2", 3980)
    assert refused.value.status == 503
