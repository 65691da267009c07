import csv
import io
import json
from datetime import UTC, datetime

import asyncpg
import msgspec

from parboard.messages.journal import Commit
from parboard_board.reports.exposure import INCIDENTS_ENTERED, Scope, exposure_file
from parboard_board.reports.readings_export import reading_pages
from parboard_board.reports.source import Source
from tests.support.api import until
from tests.support.station import new_station


async def test_an_incident_leaves_as_every_kind_of_file_without_its_medical_notes(stack, district):
    api = district.api
    await api.put(f"{district.path}/members/007", {"name": "=Zoë", "medical_notes": "asthma"})
    incident = await district.open_incident()
    await incident.command("check_in", unit="E1", members=[{"id": "007", "pack": "p1"}])
    await incident.command("enter", unit="E1", at="2025-11-02T01:50:00-05:00")
    await incident.command("exit", unit="E1", at="2025-11-02T01:10:00-06:00")
    station = await new_station(stack, district)
    for pressure in (4400, 4390, 4380):
        await station.send("p1", pressure)
    await incident.command("close")

    async def recorded():
        return len((await api.get(f"{incident.path}/readings?pack=p1"))["readings"]) == 3

    async def file(path):
        reply = await api.send("GET", path)
        assert reply.status == 200, reply.body
        assert b"asthma" not in reply.body
        is_csv = reply.headers["Content-Type"].startswith("text/csv")
        return list(csv.DictReader(io.StringIO(reply.body.decode("utf-8-sig")))) if is_csv else reply.json()

    await until(recorded)
    readings, whole = await file(f"{incident.path}/readings.csv"), await file(f"{incident.path}/export.json")
    assert [(row["member"], row["name"], row["pressure_psi"]) for row in readings] == [
        ("'007", "'=Zoë", f"{psi}.0") for psi in (4400, 4390, 4380)
    ]
    assert [each["at"] for each in whole["readings"]] == [row["at"] for row in readings]
    assert [datetime.fromisoformat(row["at"]).timestamp() for row in await file(f"{incident.path}/events.csv")] == [
        datetime.fromisoformat(event["at"]).timestamp() for event in await incident.events()
    ]
    assert (await file(f"{incident.path}/members.csv"))[0]["inside_s"] == "1200.0"
    assert (await file(f"{incident.path}/neris"))["unit_responses"][0]["staffing"] == 1
    [stay] = await file(f"{district.path}/exposure.csv?from=2025-11-02&to=2025-11-02&member=007")
    assert (stay["entered_at"], stay["exited_at"]) == ("2025-11-02T01:50:00-05:00", "2025-11-02T01:10:00-06:00")
    for query in ("from=2025-11-03&to=2025-11-02", "to=9999-12-31", "from=yesterday"):
        assert (await api.send("GET", f"{district.path}/exposure?{query}")).status == 422

    # From the record alone, an entry is found on the day that it was backdated to, and through the index.
    now, day = datetime.now(UTC), datetime.fromisoformat(stay["entered_at"]).date()
    found = await exposure_file(Scope(district.id, "America/Chicago", day, day, now), {}, stack.database_url, False)
    assert [(each["member"], each["inside_s"]) for each in json.loads(found)["members"]] == [("007", 1200)]
    connection = await asyncpg.connect(stack.database_url)
    try:
        await connection.execute("SET enable_seqscan = off")
        plan = await connection.fetch(f"EXPLAIN {INCIDENTS_ENTERED}", district.id, "2025", "2026", 10)
        rows = await connection.fetch("SELECT body FROM commits WHERE incident = $1 ORDER BY seq", incident.id)
    finally:
        await connection.close()
    assert "commits_entering" in str([row[0] for row in plan])

    commits = msgspec.json.encode([msgspec.json.decode(row["body"], type=Commit) for row in rows])
    source = Source(commits, [], now, database_url=stack.database_url)
    pages = [page async for page in reading_pages(source, as_csv=False, size=2)]
    assert len(pages) == 2
    assert json.loads(b"[" + b"".join(pages) + b"]") == whole["readings"]
