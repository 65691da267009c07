"""A fire outlives a restore into an empty folder, and then the loss of NATS's store."""

import asyncio
import shutil
import signal

import asyncpg

from parboard_cli.data_folder import DataFolder
from tests.e2e.test_restart import has_recorded, picture, working_fire
from tests.support.api import Api, Incident, until
from tests.support.stack import Stack


async def settings_of(district):
    return [await district.api.get(district.path + part) for part in ("", "/tokens", "/members")]


async def count(stack, rows):
    connection = await asyncpg.connect(stack.database_url)
    try:
        return await connection.fetchval(f"SELECT count(*) FROM {rows}")
    finally:
        await connection.close()


async def test_a_fire_carries_on_after_a_restore_and_after_nats_loses_its_store(own_stack, receiver, tmp_path):
    district, station, incident = await working_fire(own_stack)
    await receiver.subscribe(district, kinds=["mayday", "low_air", "pass_manual"])
    await district.api.put(f"{district.path}/members/007", {"name": "Zoë"})
    viewer = Api(own_stack.board_url, await district.token("command"))
    closed = await district.open_incident()
    await closed.command("close")
    await station.send("P2", 1200, ["low_air"])
    await incident.command("declare_mayday", member="kim")
    for kind in ("low_air", "mayday"):
        await incident.api.post(f"/alerts/{(await incident.alert(kind))['id']}/acknowledge")
    await until(lambda: count(own_stack, "deliveries HAVING count(*) = 4"))
    # What follows is acknowledged, and is not in Postgres when the stack dies.
    own_stack.freeze("recorder")
    await station.send("P1", 3800)
    before = picture(await incident.until(lambda board: "3800" in str(picture(board)["members"])))
    settings, events, closed_events = await settings_of(district), await incident.events(), await closed.events()
    own_stack.stop(signal.SIGKILL)
    await until(lambda: not DataFolder(own_stack.data).running_stack())
    file = tmp_path / "fire.zip"
    saved = own_stack.run("backup", file)
    assert saved.returncode == 0, saved.stderr
    assert file.stat().st_mode & 0o777 == 0o600
    assert "not empty" in own_stack.run("restore", file).stderr

    async def is_as_it_was():
        await incident.until(lambda board: picture(board)["members"] == before["members"])
        assert picture(await Incident(viewer, incident.id).board()) == before
        assert await settings_of(district) == settings
        assert (await incident.events())[: len(events)] == events
        assert await closed.events() == closed_events
        await has_recorded(incident, "P1", [3800])

    restored = Stack(tmp_path / "restored")
    restored.board_url, restored.ingest_url = own_stack.board_url, own_stack.ingest_url
    assert restored.run("restore", file).returncode == 0
    with restored:
        await is_as_it_was()

        with restored.frozen("nats"):
            shutil.rmtree(restored.data / "nats/jetstream")
            services = {name: restored.pid(name) for name in ("board", "air", "alerting", "recorder", "ingest")}
            restored.kill("nats")
        await until(lambda: all(restored.pid(name) != pid for name, pid in services.items()), 60)
        await asyncio.to_thread(restored.wait_ready)
        await is_as_it_was()

        await station.send("P2", 1150, ["low_air", "pass_manual"])
        await receiver.wait(kind="pass_manual")
        raised = [call.data["kind"] for call in receiver.calls if call.type == "alert.raised"]
        assert sorted(raised) == ["low_air", "mayday", "pass_manual"]
        assert len({call.id for call in receiver.calls}) == len(receiver.calls)
        assert restored.run("backup", tmp_path / "running.zip").returncode == 0
        assert "is intact. Incidents: 2." in restored.run("verify", "--against", file).stdout
        assert await count(restored, "set_aside") == 0
