"""The report and the ICS pages through the API."""

from tests.support.api import until
from tests.support.station import new_station


async def test_an_incident_is_reported_open_and_closed_without_medical_notes(stack, district):
    await district.api.put(f"{district.path}/members/7", {"name": "Ames", "medical_notes": "Asthma"})
    incident, station = await district.open_incident(), await new_station(stack, district)
    viewer = await district.api_as("viewer")
    await incident.command("check_in", unit="E1", members=[{"id": "7"}])
    await incident.command("assign_pack", pack="P1", member="7")
    await station.send("P1", 3210, ["pass_manual"])
    alert = await incident.alert("pass_manual")
    await (await district.api_as("command", "Ng")).post(f"/alerts/{alert['id']}/acknowledge")

    async def page(path):
        reply = await viewer.send("GET", f"{incident.path}/{path}")
        assert (reply.status, reply.headers["Content-Type"]) == (200, "text/html; charset=utf-8")
        assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
        assert b"E1" in reply.body
        assert b"Asthma" not in reply.body
        return reply.body.decode()

    async def recorded():
        return (await viewer.get(f"{incident.path}/readings?pack=P1"))["readings"]

    await until(recorded)
    opened = await page("report")
    assert "Still open" in opened
    await station.send("P1", 3210, off=True)
    await incident.until(lambda board: not any(each["kind"] == "pass_manual" for each in board["alerts"]))
    await incident.command("close")
    closed = await page("report")
    assert "Still open" not in closed
    for report in (opened, closed):
        assert "Ames" in report
        assert "3210 psi" in report
        assert "s, by Ng" in report
    for form in ("201", "211", "214"):
        assert f"ICS {form}" in await page(f"ics/{form}")
