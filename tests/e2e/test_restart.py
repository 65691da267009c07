"""Stopping everything, or only Postgres, in the middle of a fire."""

import asyncio
import signal

import asyncpg

from tests.support.api import ApiError, new_district, until
from tests.support.stack import Stack
from tests.support.station import new_station

CREW = [{"id": "kim", "name": "Kim", "pack": "P1"}, {"id": "lee", "name": "Lee", "pack": "P2"}]


async def working_fire(stack):
    district = await new_district(stack)
    station = await new_station(stack, district)
    incident = await district.open_incident()
    await incident.command("check_in", unit="E23", members=CREW)
    await incident.command("assign", unit="E23", division="2", task="attack")
    await incident.command("enter", unit="E23")
    return district, station, incident


async def pressures(incident, pack):
    try:
        page = await incident.api.get(f"{incident.path}/readings?pack={pack}")
    except ApiError as error:
        return error.status
    return [reading["pressure_psi"] for reading in page["readings"]]


async def has_recorded(incident, pack, expected):
    async def recorded():
        return await pressures(incident, pack) == expected

    await until(recorded, what=f"{expected} to be on the record")


def picture(board):
    """What a restart must leave alone. A pack that is silent for that long rightly adds an alert of its own."""
    return {
        "units": [(unit["id"], unit["division"], unit["task"], unit["members"]) for unit in board["units"]],
        "members": [
            (each["id"], each["in_hazard_zone"], each["air"] and (each["air"]["pressure_psi"], each["air"]["source"]))
            for each in board["members"]
        ],
        "next par": board["par"]["due_at"],
        "open par": [(each["unit"], each["status"]) for each in (board["par"]["open"] or {"units": []})["units"]],
        "maydays": [mayday["id"] for mayday in board["maydays"]],
        "alerts": sorted(
            (alert["kind"], alert["id"], alert["state"], alert["raised_at"])
            for alert in board["alerts"]
            if alert["kind"] in ("mayday", "pass_manual", "low_air")
        ),
    }


async def test_after_everything_is_killed_the_board_is_as_it_was(own_stack, receiver):
    district, station, incident = await working_fire(own_stack)
    await receiver.subscribe(district, kinds=["mayday"])
    receiver.status = 503
    await station.send("P1", 3800, ["pass_manual"])
    await station.send("P2", 1200, ["low_air"])
    await incident.command("declare_mayday", member="kim")
    low_air, mayday, _ = [await incident.alert(kind) for kind in ("low_air", "mayday", "pass_manual")]
    await incident.api.post(f"/alerts/{low_air['id']}/acknowledge")
    before = picture(await incident.until(lambda board: "1200" in str(picture(board)["members"])))
    events = await incident.events()
    assert len(before["alerts"]) == 3 and all(before.values())

    await asyncio.to_thread(own_stack.stop, signal.SIGKILL)
    receiver.status = 204
    await asyncio.to_thread(own_stack.start)

    after = await incident.until(lambda board: all(member["air"] for member in board["members"]))
    assert picture(after) == before
    assert (await incident.events())[: len(events)] == events
    await receiver.wait("alert.raised", id=mayday["id"])
    await station.send("P1", 3750)
    await has_recorded(incident, "P1", [3800, 3750])


async def test_the_live_path_needs_no_postgres_and_the_record_catches_up(tmp_path, receiver):
    with Stack(tmp_path / "data", environment={"PARBOARD_RETIRE_AFTER_S": "1"}) as stack:
        with stack.frozen("postgres"):
            for service in ("recorder", "board"):
                stack.kill(service)
            await asyncio.to_thread(stack.wait_ready, "board")
            district, station, incident = await working_fire(stack)
            await receiver.subscribe(district, kinds=["pass_manual"])
            await station.send("P1", 3800, ["pass_manual"])
            alarm = (await receiver.wait("alert.raised", kind="pass_manual")).data
            assert await pressures(incident, "P1") == 503
            assert not stack.status()["processes"]["recorder"]["ready"]

            await station.send("P1", 3790)
            await incident.command("exit", unit="E23")
            await incident.api.post(f"/alerts/{alarm['id']}/acknowledge")
            await incident.command("close", override_reason="Everyone is out.")
            events = await incident.events()

        await until(lambda: f'"incident": "{incident.id}", "event": "retired"' in stack.logs("recorder"))

        # NATS no longer has the incident, so these come from Postgres.
        assert await incident.events() == events
        assert (await incident.board())["status"] == "closed"
        await has_recorded(incident, "P1", [3800, 3790])
        database = await asyncpg.connect(stack.database_url)
        assert await database.fetchval("SELECT state FROM alerts WHERE id = $1", alarm["id"]) == "cleared"
        assert await database.fetchval("SELECT count(*) FROM deliveries WHERE outcome = 'delivered'") == 3
        assert await database.fetchval("SELECT count(*) FROM set_aside") == 0
        await database.close()
