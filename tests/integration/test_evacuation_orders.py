"""An evacuation, down to a pack bound by its wearer and back to the board."""

from tests.support.api import until
from tests.support.station import new_station


async def test_an_order_reaches_the_pack_and_its_replies_reach_the_board(stack, district):
    incident, station = await district.open_incident(), await new_station(stack, district)
    await incident.command("check_in", unit="E23", members=[{"id": "m1", "name": "Ames", "pack": "P1"}])
    await incident.command("enter", unit="E23")
    await incident.command("attach_station", station=station.name)
    await incident.command("evacuate")

    async def ordered(pack):
        return pack in [order["pack"] for order in (await station.send(pack, 4000))["orders"]]

    await until(lambda: ordered("P1"))
    await until(lambda: ordered("latecomer"))
    for reply in ("received", "confirmed"):
        await station.send("P1", 4000, evacuation=reply)
        await incident.until(lambda board, reply=reply: board["members"][0]["evacuation"] == reply)
    assert not await ordered("P1")
