"""Two of each service, with one set frozen and thawed and the other then killed, in the middle of several fires."""

import asyncio
import json
import signal
from collections import Counter
from contextlib import ExitStack

import asyncpg

from tests.support.api import new_district, until
from tests.support.replicas import SPREAD, Replicas
from tests.support.station import new_station

DISTRICTS = 8
PACKS = ("P0", "P1", "P2", "P3")
AIR_CONDITIONS = "SELECT body FROM air_conditions WHERE incident = $1 ORDER BY position"


async def start_fire(stack, receiver):
    district = await new_district(stack, link_lost_s=600, escalate_s=600, par_overdue_s=2)
    await receiver.subscribe(district)
    station, incident = await new_station(stack, district), await district.open_incident()
    await incident.command("check_in", unit="E1", members=[{"id": p, "name": p, "pack": p} for p in PACKS])
    return station, incident


async def alarm(station, incident, receiver, pack):
    """The test sends each thing once, so any retry is Parboard's own."""
    await station.send(pack, 4000, ["pass_manual"])
    await incident.command("log_note", text=pack)
    call = await receiver.wait("alert.raised", kind="pass_manual", incident=incident.id, pack=pack)
    await incident.api.post(f"/alerts/{call.data['id']}/acknowledge")
    await receiver.wait("alert.acknowledged", id=call.data["id"])


async def test_districts_are_taken_over_and_nothing_is_doubled(own_stack, receiver):
    fires = await asyncio.gather(*(start_fire(own_stack, receiver) for _ in range(DISTRICTS)))
    record = await asyncpg.connect(own_stack.database_url)

    async def alarms(pack):
        await asyncio.gather(*(alarm(*fire, receiver, pack) for fire in fires))

        # A replica that is stopped between sending a webhook and recording it has it sent again, by design.
        async def recorded():
            delivered = await record.fetch("SELECT change FROM deliveries WHERE outcome = 'delivered'")
            return {call.id for call in receiver.calls} <= {row[0] for row in delivered}

        await until(recorded, 40, "the deliveries to be on the record")

    def claims(name):
        return own_stack.logs(name).count('"claimed"')

    with Replicas(own_stack) as second:
        await alarms("P0")
        before = {name: claims(name) for name in SPREAD}
        await asyncio.gather(*(incident.command("start_par") for _, incident in fires))
        with ExitStack() as frozen:
            for name in SPREAD:
                frozen.enter_context(own_stack.frozen(name))
            await asyncio.gather(
                *(receiver.wait(kind="par_overdue", incident=incident.id) for _, incident in fires), alarms("P1")
            )
            await until(lambda: all(second.logs(name).count('"claimed"') > 1 for name in SPREAD))
        await alarms("P2")
        await until(lambda: all(claims(name) > before[name] for name in SPREAD), what="the thawed set to rejoin")
        second.signal(signal.SIGKILL)
        await alarms("P3")

    assert max(Counter(call.id for call in receiver.calls).values()) == 1
    for _, incident in fires:
        assert [event["text"] for event in await incident.events() if "text" in event] == list(PACKS)
        changes = await record.fetch(
            "SELECT type FROM alert_changes WHERE incident = $1 AND kind = 'pass_manual'", incident.id
        )
        assert (
            sum(
                (c.type, c.data["kind"], c.data["incident"]) == ("alert.raised", "par_overdue", incident.id)
                for c in receiver.calls
            )
            == 1
        )
        counts = Counter(row[0] for row in changes)
        assert (counts["alert.raised"], counts["alert.acknowledged"], counts["alert.cleared"]) == (4, 4, 0)
        said = [json.loads(row[0]) for row in await record.fetch(AIR_CONDITIONS, incident.id)]
        raised = [each["pack"] for entry in said for each in entry.get("raised", ()) if each["kind"] == "pass_manual"]
        assert raised == list(PACKS)
    await record.close()
