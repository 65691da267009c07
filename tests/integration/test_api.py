"""The HTTP API and the live feed, on the real services."""

import asyncio
import base64
from datetime import UTC, datetime, timedelta

import aiohttp
import pytest

from tests.support.api import Api, ApiError, fetch, until
from tests.support.station import new_station

CREW = [{"id": "m1", "name": "Ames", "role": "officer"}, {"id": "m2", "name": "Baca"}]


@pytest.fixture
async def incident(district):
    incident = await district.open_incident(name="Elm Street")
    await incident.command("check_in", unit="E23", members=CREW)
    return incident


async def next_message(socket, matches):
    async with asyncio.timeout(20):
        while not matches(message := await socket.receive_json()):
            pass
    return message


async def test_a_district_keeps_its_overrides_apart_from_its_profile(district):
    body = {"name": "North", "timezone": "Europe/Oslo", "policy": {"answer_s": 20}, "pressure_unit": "bar"}
    await district.api.put(district.path, body)

    shown = await district.api.get(district.path)
    board = await (await district.open_incident()).board()

    assert shown["policy_overrides"] == {"answer_s": 20}
    assert (shown["policy"]["answer_s"], shown["policy"]["par_interval_s"]) == (20, 900)
    assert (board["timezone"], board["pressure_unit"], board["policy"]) == ("Europe/Oslo", "bar", shown["policy"])


async def test_a_read_shows_every_acknowledged_command(incident):
    for number in range(10):
        answer = await incident.command("assign", unit="E23", task=f"task {number}")
        board = await incident.board()

        assert (board["seq"], board["units"][0]["task"]) == (answer["seq"], f"task {number}")


async def test_the_same_command_id_gives_the_same_answer_and_no_new_event(incident):
    first = await incident.command("log_note", id="note-1", text="Hydrant is dry")
    again = await incident.command("log_note", id="note-1", text="Hydrant is dry")

    assert again == first
    assert [event["type"] for event in await incident.events()].count("note_logged") == 1


async def test_a_rule_that_refuses_is_a_409(incident):
    with pytest.raises(ApiError) as refused:
        await incident.command("enter", unit="L9")

    assert (refused.value.status, refused.value.code) == (409, "unknown_unit")


async def test_events_come_in_pages_and_show_what_was_struck(incident):
    wrong = await incident.command("log_note", text="Wrong address")
    await incident.command("correct", seq=wrong["seq"])

    events, more = [], True
    while more:
        page = await incident.api.get(f"{incident.path}/events", params={"after": len(events), "limit": 2})
        events, more = events + page["events"], page["more"]

    assert [event["seq"] for event in events] == list(range(1, (await incident.board())["seq"] + 1))
    [struck] = [event for event in events if event["struck"]]
    assert (struck["type"], struck["text"], struck["by"]["name"]) == ("note_logged", "Wrong address", "admin")


async def test_a_member_on_two_open_incidents_is_flagged_until_one_lets_them_go(district, incident):
    other = await district.open_incident(name="Oak Street")
    await other.command("check_in", unit="E23", members=CREW[:1])

    also_on = {member["id"]: member["also_on"] for member in (await incident.board())["members"]}
    assert also_on == {"m1": [{"id": other.id, "name": "Oak Street"}], "m2": []}

    await other.command("release", unit="E23")
    assert not any(member["also_on"] for member in (await incident.board())["members"])


async def test_an_acknowledged_mayday_stays_on_the_board_and_the_list(district, incident):
    await incident.command("declare_mayday", member="m2")
    alert = await incident.alert("mayday")

    await (await district.api_as("dispatch", "Desk 2")).post(f"/alerts/{alert['id']}/acknowledge")

    shown = await incident.alert("mayday")
    assert (shown["state"], shown["acknowledged_by"]) == ("acknowledged", "Desk 2")
    [summary] = (await district.api.get(f"{district.path}/incidents"))["incidents"]
    assert shown in summary["alerts"]


async def test_air_reaches_the_board_a_stand_in_and_the_record(stack, district, incident):
    station = await new_station(stack, district, "base-1")
    await incident.command("attach_station", station="base-1")
    for member, pressure_psi in (("m1", 4200), ("m2", 3100)):
        await incident.command("assign_pack", pack=f"pack-{member}", member=member)
        await station.send(f"pack-{member}", pressure_psi)
    await incident.until(lambda board: all(m["air"] and m["air"]["pressure_psi"] for m in board["members"]))

    await incident.command("add_stand_in", unit="E23", from_crew_lowest=True)

    [added] = [event for event in await incident.events() if event["type"] == "stand_in_added"]
    assert added["pressure_psi"] == 3100

    async def recorded():
        return (await incident.api.get(f"{incident.path}/readings", params={"pack": "pack-m2"}))["readings"]

    assert [reading["pressure_psi"] for reading in await until(recorded)] == [3100]


async def test_an_emergency_on_no_incident_shows_on_every_board_of_the_district(stack, district, incident):
    station = await new_station(stack, district, "base-1")

    await station.send("stray", 4000, alarms=["pass_manual"])

    assert (await incident.alert("pass_manual"))["pack"] == "stray"


async def test_the_live_feed_sends_the_board_then_changes_that_add_up_to_it(incident):
    async with incident.api.live(incident.id) as socket:
        first = await socket.receive_json()
        board = first["board"]
        await incident.command("declare_mayday", member="m2")
        while not any(alert["kind"] == "mayday" for alert in board["alerts"]):
            changes = (await next_message(socket, lambda message: message["type"] == "changes"))["changes"]
            assert "policy" not in changes
            board = board | changes
        heartbeat = await next_message(socket, lambda message: message["type"] == "heartbeat")

    read = await incident.board()
    assert first["type"] == "board"
    assert all(board[section] == read[section] for section in ("seq", "units", "maydays", "par"))
    assert heartbeat.keys() == {"type", "now", "stale"}


@pytest.mark.parametrize("ending", ["revoked", "expired"])
async def test_a_token_that_ends_closes_its_live_feed(district, incident, ending):
    life = timedelta(seconds=3 if ending == "expired" else 3600)
    body = {"name": "Wall", "role": "viewer", "expires_at": (datetime.now(UTC) + life).isoformat()}
    token = await district.api.post(f"{district.path}/tokens", body)
    viewer = Api(district.api.url, token["token"])

    async with viewer.live(incident.id) as socket, asyncio.timeout(20):
        if ending == "revoked":
            await district.api.delete(f"{district.path}/tokens/{token['id']}")
        while (last := await socket.receive()).type == aiohttp.WSMsgType.TEXT:
            pass

    assert (last.type, last.data) == (aiohttp.WSMsgType.CLOSE, aiohttp.WSCloseCode.POLICY_VIOLATION)
    assert (await viewer.send("GET", incident.path)).status == 401


async def test_secrets_are_shown_once(district, receiver):
    webhook = await district.api.post(f"{district.path}/webhooks", {"url": receiver.url})
    secret = await district.token("viewer")

    lists = [await district.api.get(f"{district.path}/{what}") for what in ("webhooks", "tokens")]
    await district.api.delete(f"{district.path}/webhooks/{webhook['id']}")

    assert len(base64.b64decode(webhook["secret"].removeprefix("whsec_"), validate=True)) == 32
    assert lists[0]["webhooks"][0]["url"] == receiver.url
    assert webhook["secret"] not in str(lists) and secret not in str(lists)
    assert await district.api.get(f"{district.path}/webhooks") == {"webhooks": []}


async def test_metrics_name_the_route_and_never_the_path(stack, incident):
    await incident.board()
    metrics_url = stack.status()["processes"]["board"]["metrics_url"]

    async with incident.api.live(incident.id):
        metrics = (await fetch("GET", metrics_url)).body.decode()

    assert 'parboard_board_requests_total{route="GET /api/v1/incidents/{incident}",status="200"}' in metrics
    assert "parboard_board_live_clients 0.0" not in metrics and "parboard_board_live_clients " in metrics
    assert not any(incident.id in line for line in metrics.splitlines() if line.startswith("parboard_board_"))
