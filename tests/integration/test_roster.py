"""The roster, the riding list and medical notes, through the API."""

import asyncio
import json
from urllib.parse import quote

import pytest
from yarl import URL

from tests.support.api import ApiError, fetch


async def crews(district):
    listed = await district.api.get(f"{district.path}/riding-list")
    return {unit["id"]: {rider["member"]: rider["seat"] for rider in unit["riders"]} for unit in listed["units"]}


async def test_a_unit_checks_in_with_its_riders_and_passport_under_any_spelling(district):
    api, riding = district.api, f"{district.path}/riding-list"
    for member in ("Ames", "Boyd", "Cruz"):
        await api.put(f"{district.path}/members/{member}", {"name": member, "unit": "Engine 23"})
    await api.put(f"{district.path}/units/e-23", {"passport": {"tank_gal": 500}})
    await api.put(f"{district.path}/units/Engine 23", {"passport": {"tank_gal": 750}})
    await api.put(f"{riding}/units/Engine 23", {"riders": [{"member": "Ames", "seat": "nozzle"}, {"member": "Boyd"}]})
    await api.put(f"{riding}/members/Boyd", {"unit": "Ladder 4"})
    await api.put(f"{riding}/members/guest", {"unit": "e023", "seat": "Nozzle", "name": "Diaz"})

    assert await crews(district) == {"E23": {"Ames": None, "guest": "Nozzle"}, "L4": {"Boyd": None}}
    assert [unit["id"] for unit in (await api.get(f"{district.path}/units"))["units"]] == ["E23"]
    incident = await district.open_incident()
    await incident.command("check_in", unit="E23")
    (unit,) = (await incident.board())["units"]
    assert (unit["members"], unit["passport"]["tank_gal"]) == (["Ames", "guest"], 750)

    await api.delete(f"{riding}/members/guest")
    await api.delete(f"{district.path}/members/Boyd")
    assert await crews(district) == {"E23": {"Ames": None}, "L4": {}}
    await api.delete(riding)
    await api.delete(f"{district.path}/units/eng 23")
    assert await crews(district) == {}
    assert await api.get(f"{district.path}/units") == {"units": []}


async def test_changes_made_at_once_are_all_kept(district):
    ids = [f"m{number}" for number in range(12)]
    await asyncio.gather(*(district.api.put(f"{district.path}/members/{each}", {"name": each}) for each in ids))
    await asyncio.gather(
        *(district.api.put(f"{district.path}/riding-list/members/{each}", {"unit": "E1"}) for each in ids)
    )

    assert await crews(district) == {"E1": dict.fromkeys(ids)}


async def test_a_doubtful_rider_is_refused_and_nothing_changes(district):
    await district.api.put(f"{district.path}/members/m1", {"name": "Ames"})
    await district.api.put(f"{district.path}/riding-list/members/g1", {"unit": "E1", "name": "Diaz"})
    for riders, problem in (
        ([{"member": "m9"}], "unknown_member"),
        ([{"member": "m1", "name": "Boyd"}], "id_taken"),
        ([{"member": "m1"}, {"member": "m1"}], "`member` twice"),
        ([{"member": "m1", "seat": "a"}, {"member": "g2", "name": "Eng", "seat": "A"}], "`seat` twice"),
    ):
        with pytest.raises(ApiError, match=problem):
            await district.api.put(f"{district.path}/riding-list/units/E1", {"riders": riders})
    with pytest.raises(ApiError, match="id_taken"):
        await district.api.put(f"{district.path}/members/g1", {"name": "Ford"})

    assert await crews(district) == {"E1": {"g1": None}}


async def test_an_id_in_a_path_is_free_text(district):
    async def put(encoded):
        url = URL(f"{district.api.url}/api/v1{district.path}/members/{encoded}", encoded=True)
        return await fetch("PUT", url, headers=district.api.headers, json={"name": "Ames"})

    for member in ("12/7", "a.b > *", "{7}", "50%2F", "Núñez #4?"):
        assert (await put(quote(member, safe=""))).json()["id"] == member
    for bad in ("%00", "%20", "a%0A", "x" * 121):
        assert "member_id" in (await put(bad)).json()["detail"]


async def test_medical_notes_reach_only_officers_and_each_look_is_logged(stack, district):
    member = f"{district.path}/members/m1"
    await district.api.put(member, {"name": "Ames", "medical_notes": "Asthma"})
    saved = await district.api.put(member, {"name": "Ames", "rank": "Captain"})
    incident = await district.open_incident()
    notes = f"{incident.path}/members/m1/medical-notes"
    assert (await (await district.api_as("command")).send("GET", notes)).status == 404
    await incident.command("check_in", unit="E23", members=[{"id": "m1"}])

    assert (await (await district.api_as("command", "Chief")).get(notes))["medical_notes"] == "Asthma"
    for role in ("admin", "dispatch", "viewer"):
        assert (await (await district.api_as(role)).send("GET", notes)).status == 403
    elsewhere = [saved, await district.api.get(f"{district.path}/members"), await incident.board()]
    assert "Asthma" not in str([elsewhere, await incident.events(), stack.logs("board")])
    lines = [line for line in stack.logs("board").splitlines() if "medical_notes_read" in line and incident.id in line]
    assert [(look["by"], look["member"]) for look in map(json.loads, lines)] == [("Chief", "m1")]

    await district.api.put(member, {"name": "Boyd"})
    assert (await (await district.api_as("accountability")).get(notes))["medical_notes"] is None
