"""NATS loses its store while dispatch is owed calls, and a new fire starts before the old one is back."""

import asyncio
import shutil

import asyncpg

from parboard import SERVICES
from tests.e2e.test_keeping import count
from tests.e2e.test_restart import CREW, working_fire
from tests.support.api import new_district, until


async def test_a_rebuild_keeps_owed_calls_and_the_incidents_opened_while_it_runs(own_stack, receiver):
    stack = own_stack
    district, station, old = await working_fire(stack)
    await receiver.subscribe(district, kinds=["mayday", "pass_manual"])
    await station.send("P1", 3800, ["pass_manual"])
    delivered = await receiver.wait(kind="pass_manual")
    receiver.status = 503
    await old.command("declare_mayday", member="kim")
    mayday = await old.alert("mayday")
    await old.api.post(f"/alerts/{mayday['id']}/acknowledge")
    await until(lambda: count(stack, "alerts WHERE kind = 'mayday' AND state = 'acknowledged'"))
    await until(lambda: count(stack, "deliveries HAVING count(DISTINCT outcome) = 2"))
    events, settings = await old.events(), await district.api.get(district.path)

    # The rebuild stops at this lock when it comes to read the old fire, with the district's settings half put back.
    database = await asyncpg.connect(stack.database_url)
    await database.execute("BEGIN; LOCK frames")
    with stack.frozen("nats"):
        shutil.rmtree(stack.data / "nats/jetstream")
        pids = {name: stack.pid(name) for name in SERVICES}
        stack.kill("nats")
    await until(lambda: all(stack.pid(name) != pid for name, pid in pids.items()), 60)
    await asyncio.to_thread(stack.wait_ready, *(name for name in SERVICES if name != "recorder"))
    await until(lambda: count(stack, "pg_stat_activity WHERE wait_event = 'relation' AND query ~ 'WITH span'"))
    receiver.status = 204
    assert (await district.api.send("GET", district.path)).status == 404

    again = {"name": "Made again", "timezone": settings["timezone"], "policy": {"escalate_s": 10}}
    await district.api.put(district.path, again)
    new = [await each.open_incident() for each in (district, await new_district(stack))]
    for incident in new:
        await incident.command("check_in", unit="E9", members=[{"id": "ray", "name": "Ray"}])
        await incident.command("declare_mayday", member="ray")
    new_maydays = [await incident.alert("mayday") for incident in new]
    new_events = [await incident.events() for incident in new]
    assert '"rebuilt"' not in stack.logs("recorder")
    await database.close()
    await asyncio.to_thread(stack.wait_ready)

    await receiver.wait("alert.acknowledged", id=mayday["id"])
    assert [call.id for call in receiver.accepted if call.data["id"] == mayday["id"]] == [
        f"{mayday['id']}-1",
        f"{mayday['id']}-2",
    ]
    assert [call.id for call in receiver.calls].count(delivered.id) == 1
    assert (await old.events())[: len(events)] == events
    assert len((await old.board())["members"]) == len(CREW)
    assert (await district.api.get(district.path))["name"] == "Made again"
    for incident, alert, before in zip(new, new_maydays, new_events, strict=True):
        assert (await incident.alert("mayday"))["id"] == alert["id"]
        assert (await incident.events())[: len(before)] == before
    # It was raised while the district had no webhook, so dispatch first hears of it when it escalates.
    await receiver.wait("alert.escalated", id=new_maydays[0]["id"])
    await until(lambda: count(stack, "alerts WHERE kind = 'mayday' HAVING count(*) = 3"))
    assert await count(stack, "set_aside") == 0
    assert stack.run("verify").returncode == 0
