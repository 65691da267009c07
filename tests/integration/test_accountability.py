"""Opening, commanding and timing incidents on real processes, with rivals and outages."""

import asyncio
import os
import subprocess
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.api import ApiError, new_district, until
from tests.support.stack import PARBOARD, Stack, wait_until


@pytest.fixture(scope="module")
def breakable(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("desk") / "data", environment={"PARBOARD_RETIRE_AFTER_S": "0"}) as stack:
        yield stack


@pytest.fixture(params=["one process", "two processes"])
def desks(request, breakable, tmp_path):
    if request.param == "one process":
        yield breakable
        return
    output = tmp_path / "second.log"
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PARBOARD_")}
    environment["PARBOARD_NATS_URL"] = breakable.nats_url
    command = [*PARBOARD, "serve", "accountability"]
    with output.open("w") as log, subprocess.Popen(command, env=environment, stderr=log) as second:
        try:
            wait_until(lambda: '"ready"' in output.read_text(), "the second accountability process")
            yield breakable
        finally:
            second.terminate()


async def test_two_tablets_land_in_one_order_or_one_is_told_why_not(desks):
    incident = await (await new_district(desks)).open_incident()
    for number in range(1, 16):
        unit = f"E{number}"
        arrivals = await asyncio.gather(
            *(incident.command("check_in", unit=each, head_count=2) for each in (unit, f"L{number}"))
        )
        assert arrivals[0] != arrivals[1]
        retries = await asyncio.gather(*(incident.command("log_note", id=unit, text=unit) for _ in range(2)))
        assert retries[0] == retries[1]

        rivals = [incident.command("enter", unit=unit), incident.command("release", unit=unit)]
        entry, release = await asyncio.gather(*rivals, return_exceptions=True)
        if isinstance(release, ApiError):
            assert release.status == 409 and unit in release.detail
        else:
            # A crew seen going in is never turned away, even one that has just been released.
            assert release["seq"] < entry["seq"]
        inside = {each["id"]: each["inside_count"] for each in (await incident.board())["units"]}
        assert inside[unit] > 0

    events = await incident.events()
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))


async def test_a_deadline_missed_in_an_outage_fires_once_stamped_when_it_was_due(breakable):
    # Backdated, so that the first PAR is due in a moment and the second not until long after the test.
    district = await new_district(breakable, par_interval_s=900, duration_check_s=0)
    incident = await district.open_incident(at=(datetime.now(UTC) - timedelta(seconds=898)).isoformat())
    with breakable.frozen("par"):
        await incident.command("check_in", unit="E23", head_count=2)
        await incident.command("enter", unit="E23")
        due_at = datetime.fromisoformat((await incident.board())["par"]["due_at"])
        breakable.freeze("accountability")
        await until(lambda: datetime.now(UTC) > due_at + timedelta(seconds=1))
        breakable.kill("accountability")
        breakable.kill("par")
        breakable.wait_ready("accountability", "par")

    board = await incident.until(lambda board: board["par"]["open"])
    (opened,) = [event for event in await incident.events() if event["type"] == "par_opened"]
    assert datetime.fromisoformat(opened["at"]) == datetime.fromisoformat(board["par"]["open"]["opened_at"]) == due_at
    assert datetime.fromisoformat(opened["recorded_at"]) > due_at + timedelta(seconds=1)


async def test_a_member_on_two_open_incidents_shows_on_both(district):
    await district.api.put(f"{district.path}/members/m1", {"name": "Ames", "unit": "E23"})
    first, second = await district.open_incident(), await district.open_incident()
    for incident in (first, second):
        await incident.command("check_in", unit="E23")

    for incident, other in ((first, second), (second, first)):
        (member,) = (await incident.board())["members"]
        assert [each["id"] for each in member["also_on"]] == [other.id]
    await first.command("release", unit="E23")
    assert (await second.board())["members"][0]["also_on"] == []


@pytest.mark.parametrize("key", ["id", "number"])
async def test_a_retry_opens_one_incident(stack, district, key):
    body = {key: "F26 > 0042"}
    (opened,) = {each.id for each in await asyncio.gather(*(district.open_incident(**body) for _ in range(4)))}

    assert len((await district.api.get(f"{district.path}/incidents"))["incidents"]) == 1
    assert (await district.open_incident(**body, drill=True)).id != opened
    assert (await (await new_district(stack)).open_incident(**body)).id != opened


async def test_retired_incidents_are_paged_and_keep_their_numbers(breakable):
    district = await new_district(breakable)
    past = f"{district.path}/past-incidents"
    retired = [await district.open_incident(number=str(number), at="2024-05-01T12:00:00Z") for number in range(3)]
    for incident in retired:
        await incident.command("close")
    burning = await district.open_incident()

    async def current():
        return [each["id"] for each in (await district.api.get(f"{district.path}/incidents"))["incidents"]]

    async def only_one_is_left():
        return await current() == [burning.id]

    await until(only_one_is_left)
    first = await district.api.get(past, params={"limit": 2})
    last = first["incidents"][-1]
    rest = await district.api.get(past, params={"before": last["opened_at"], "last_id": last["id"]})
    assert (first["more"], rest["more"]) == (True, False)
    assert [each["id"] for each in first["incidents"] + rest["incidents"]] == sorted(each.id for each in retired)
    assert (await district.open_incident(number="0")).id == retired[0].id
    assert await current() == [burning.id]

    with breakable.frozen("postgres"):
        unchecked = await district.open_incident(number="0")
        assert unchecked.id != retired[0].id
        assert await current() == [unchecked.id, burning.id]
    assert (await district.open_incident(number="0")).id == unchecked.id
