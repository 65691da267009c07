"""What the API does while parts of the stack are down, and after an incident has left the journal."""

import pytest

from tests.support.api import ApiError, new_district, until
from tests.support.stack import Stack
from tests.support.station import new_station


@pytest.fixture(scope="module")
def breakable(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("api") / "data", environment={"PARBOARD_RETIRE_AFTER_S": "0"}) as stack:
        yield stack


def stale(board):
    return {each["source"] for each in board["stale"]}


async def test_a_retired_incident_is_read_from_the_record_and_takes_no_command(breakable):
    district = await new_district(breakable)
    incident = await district.open_incident()
    await incident.command("log_note", text="Food on the stove")
    closed = await incident.command("close", id="the-end")
    events = await incident.events()

    async def retired():
        return not (await district.api.get(f"{district.path}/incidents"))["incidents"]

    await until(retired)

    board = await incident.board()
    assert (board["status"], board["seq"]) == ("closed", closed["seq"])
    assert await incident.events() == events
    assert await incident.command("close", id="the-end") == closed
    with pytest.raises(ApiError, match="409 incident_closed"):
        await incident.command("log_note", text="Too late")
    stranger = await (await new_district(breakable)).api_as("admin")
    assert (await stranger.send("GET", incident.path)).status == 404
    async with incident.api.live(incident.id) as socket:
        assert (await socket.receive_json())["board"]["status"] == "closed"


async def test_air_that_nobody_follows_is_marked_stale_and_starts_no_stand_in(breakable):
    district = await new_district(breakable)
    incident = await district.open_incident()
    await incident.command("check_in", unit="E23", members=[{"id": "m1", "name": "Ames", "pack": "P1"}])
    await (await new_station(breakable, district)).send("P1", 4000)
    await incident.until(lambda board: (board["members"][0]["air"] or {}).get("link") == "linked")

    with breakable.frozen("air"):
        air = (await incident.until(lambda board: "air" in stale(board)))["members"][0]["air"]
        assert (air["pressure_psi"], air["stale"], air["link"]) == (4000, True, None)
        with pytest.raises(ApiError, match="409 no_crew_pressure"):
            await incident.command("add_stand_in", unit="E23", from_crew_lowest=True)

    await incident.until(lambda board: not board["members"][0]["air"]["stale"])


async def test_the_board_starts_and_takes_commands_without_postgres(breakable):
    with breakable.frozen("postgres"):
        breakable.kill("board")
        breakable.wait_ready("board")
        incident = await (await new_district(breakable)).open_incident()
        assert (await incident.api.send("GET", f"{incident.path}/snapshot")).status == 200
        await incident.command("declare_mayday")

        assert (await incident.alert("mayday"))["state"] == "active"


async def test_without_nats_the_board_still_answers_and_says_that_it_is_stale(breakable):
    incident = await (await new_district(breakable)).open_incident()
    await incident.command("check_in", unit="E23", head_count=3)
    await incident.board()

    with breakable.frozen("nats"):
        board = await incident.board()

    assert "nats" in stale(board)
    assert len(board["members"]) == 3
