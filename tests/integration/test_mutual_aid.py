"""Two districts on one fire, with the same unit, badge, pack and station ids."""

import asyncio

import pytest

from tests.support.api import ApiError, Incident, new_district, until
from tests.support.receiver import Receiver
from tests.support.station import new_station, reading


async def status_of(request):
    with pytest.raises(ApiError) as refused:
        await request
    return refused.value.status


async def test_a_guest_comes_works_and_leaves(stack, receiver):
    host, guest = await new_district(stack, link_lost_s=600), await new_district(stack, link_lost_s=600)
    await guest.api.put(guest.path, {"name": "County", "timezone": "UTC", "policy": {"link_lost_s": 600}})
    for district, name in ((host, "Ames"), (guest, "Kerr")):
        await district.api.put(f"{district.path}/members/1", {"name": name, "unit": "E1", "medical_notes": f"{name}'s"})
    host_station, guest_station = await new_station(stack, host), await new_station(stack, guest)
    fire, other, own = await host.open_incident(), await host.open_incident(), await guest.open_incident()
    chief, county = await host.api_as("command"), await guest.api_as("command")
    shared = Incident(county, fire.id)
    await receiver.subscribe(guest)
    await host_station.send("stray", 4000, ["pass_manual"])
    await fire.alert("pass_manual")
    await other.command("check_in", unit="E1")
    await fire.command("check_in", unit="E1", members=[{"id": "1", "pack": "P1"}])
    assert await status_of(shared.board()) == 404

    await fire.command("invite_district", district=guest.id)
    await shared.command("check_in", unit="E1")
    await shared.command("assign_pack", pack="P1", member="County 1")
    await shared.command("attach_station", station=guest_station.name)
    await own.command("check_in", unit="E2", members=[{"name": "Lund", "pack": "P2"}])

    board = await shared.board()
    assert [(m["name"], m["unit"], m["also_on"]) for m in board["members"]] == [
        ("Ames", "E1", []),
        ("Kerr", "County E1", []),
    ]
    assert all(alert["incident"] == fire.id for alert in board["alerts"])
    assert (await fire.board())["members"][0]["also_on"]
    assert {each["id"] for each in (await county.get(f"{guest.path}/incidents"))["incidents"]} == {fire.id, own.id}
    assert (await county.send("GET", f"{fire.path}/report")).status == 200
    for path in (other.path, f"{host.path}/members", f"{host.path}/incidents"):
        assert await status_of(county.get(path)) == 404
    assert await status_of(shared.command("release", unit="E1")) == 403
    assert await status_of(county.get(f"{fire.path}/join-links")) == 403
    assert await status_of(county.get(f"{fire.path}/members/1/medical-notes")) == 403
    assert (await chief.get(f"{fire.path}/members/County 1/medical-notes"))["medical_notes"] == "Kerr's"

    async def pressures():
        await host_station.send("P1", 4400)
        await guest_station.frame([reading("P1", 4100), reading("P2", 3900), reading("P3", 3800)])
        here, there = await fire.board(), await own.board()
        worn = [m["air"] and m["air"]["pressure_psi"] for m in (*here["members"], *there["members"])]
        return worn == [4400, 4100, 3900] and f"{guest.id}/P3" in [air["pack"] for air in here["holding_bin"]]

    await until(pressures)
    async with Receiver() as host_dispatch:
        await host_dispatch.subscribe(host)
        await shared.command("declare_mayday", member="Ames")
        await guest_station.send("P1", 4100, ["pass_manual"])
        await host_dispatch.wait(kind="pass_manual", member="County 1")
    alarm = (await receiver.wait(kind="pass_manual", member="County 1")).verified()["data"]
    await county.post(f"/alerts/{alarm['id']}/acknowledge")
    assert await status_of(county.post(f"/alerts/{(await fire.alert('mayday'))['id']}/acknowledge")) == 403

    async def ordered():
        return {order["pack"] for order in (await guest_station.frame())["orders"]} >= {"P1", "P3"}

    await fire.command("evacuate")
    await until(ordered)
    await receiver.wait(kind="evacuation")
    heard = [call.data for call in receiver.calls if call.data["district"] == host.id]
    assert [each for each in heard if each["unit"] != "County E1" and each["kind"] != "evacuation"] == []

    assert await status_of(fire.command("withdraw_invitation", district=guest.id)) == 409
    await shared.command("release", unit="County E1")
    async with county.live(fire.id) as feed, asyncio.timeout(20):
        assert (await feed.receive_json())["board"]["members"][0]["also_on"] == []
        await fire.command("withdraw_invitation", district=guest.id)
        async for _ in feed:
            pass
        assert feed.close_code == 1008
    assert await status_of(shared.board()) == 404
