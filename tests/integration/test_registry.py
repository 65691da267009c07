"""The pack registry and base stations, through the API."""

import pytest

from tests.support.api import ApiError, until
from tests.support.station import new_station


async def test_a_pack_goes_to_whoever_rides_in_its_seat_and_a_spare_can_take_its_place(district):
    api, packs = district.api, f"{district.path}/packs"
    await api.put(f"{packs}/P1", {"unit": "Engine 23", "seat": "nozzle", "cylinder": "4500/30"})
    await api.put(f"{packs}/SPARE-1", {"spare": True, "cylinder": "4500/60", "low_air_psi": 1125})
    officer = await district.api_as("accountability")

    await officer.post(f"{packs}/SPARE-1/tag", {"unit": "e-23", "seat": "Nozzle"})

    listed = {pack["id"]: (pack["unit"], pack["spare"], pack["cylinder"]) for pack in (await api.get(packs))["packs"]}
    assert listed == {"P1": (None, True, "4500/30"), "SPARE-1": ("E23", False, "4500/60")}
    incident = await district.open_incident()
    await incident.command("check_in", unit="E23", members=[{"id": "ames", "seat": "nozzle"}])
    assert [event["pack"] for event in await incident.events() if event["type"] == "pack_assigned"] == ["SPARE-1"]
    await api.delete(f"{packs}/P1")
    with pytest.raises(ApiError, match="pack_not_found"):
        await api.delete(f"{packs}/P1")


@pytest.mark.parametrize(
    ("body", "field"),
    [({"seat": "nozzle"}, "unit"), ({"low_air_psi": 4500}, "low_air_psi"), ({"cylinder": "large"}, "cylinder")],
)
async def test_a_pack_that_makes_no_sense_is_refused(district, body, field):
    with pytest.raises(ApiError, match=f"422.*{field}"):
        await district.api.put(f"{district.path}/packs/P1", body)


async def test_a_station_shows_a_missed_check_until_it_is_heard_and_checked(stack, district):
    api, stations = district.api, f"{district.path}/stations"
    station = await new_station(stack, district)
    incident = await district.open_incident()
    await incident.command("attach_station", station=station.name)
    await api.put(f"{stations}/{station.name}", {"vehicle": "B1", "link_lost_s": 90})
    with pytest.raises(ApiError, match="station_not_linked"):
        await api.post(f"{stations}/{station.name}/check")
    assert (await incident.board())["stations"][0]["check_missed"]

    await station.frame()

    async def linked():
        return (await api.get(stations))["stations"][0]["linked"]

    await until(linked)
    checked = await api.post(f"{stations}/{station.name}/check")
    assert (checked["check_missed"], checked["checked_by"], checked["link_lost_s"]) == (False, "admin", 90)
    assert not (await incident.board())["stations"][0]["check_missed"]
