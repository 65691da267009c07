"""The seven services on three NATS nodes, with passwords and TLS on every link, through the death of the leader."""

import asyncio
import time
import uuid
from contextlib import suppress
from datetime import UTC, datetime

import aiohttp

from parboard import SERVICES
from parboard.messages.requests import Unavailable
from parboard.messages.settings import new_token
from parboard.runtime.bus import CHECKPOINTS, JOURNAL, TELEMETRY, Bus
from tests.support.api import Api, District, fetch, until
from tests.support.cluster import postgres_over_tls
from tests.support.servers import PASSWORD
from tests.support.station import reading

PATIENCE_S = 60


class SecureApi(Api):
    """Sends again after a 503, as a tablet and a base station do."""

    def __init__(self, url, token, trusting):
        super().__init__(url, token)
        self.trusting = trusting

    async def send(self, method, path, headers=None, **options):
        url = self.url + (path if path.startswith("/ingest") else f"/api/v1{path}")

        async def answered():
            reply = await fetch(method, url, headers=self.headers | (headers or {}), ssl=self.trusting, **options)
            return reply.status != 503 and reply

        return await until(answered, PATIENCE_S, f"an answer to {method} {path}")


async def test_an_incident_outlives_the_journals_leader(cluster, certificates, empty_database_url, receiver):
    bus = Bus()
    # Made with one replica each, so that the services must raise that.
    await asyncio.wait_for(bus.connect(cluster.url, "test", cluster.config()), PATIENCE_S)
    try:
        async with postgres_over_tls(empty_database_url, certificates) as database_url:
            board, ingest = await start_services(cluster, certificates, database_url)
            await until(lambda: replicated(bus), PATIENCE_S, "three current replicas of each stream")
            await fight_a_fire(cluster, bus, board, ingest, receiver)
            await use_the_command_line(cluster, certificates, board, database_url)
    finally:
        await bus.client.close()
    for name in SERVICES:
        log = cluster.log(name)
        assert cluster.processes[name].poll() is None, log
        assert cluster.password not in log and PASSWORD not in log and "message_skipped" not in log


async def start_services(cluster, certificates, database_url):
    token = new_token()
    ports = {name: (cluster.free_port(), cluster.free_port()) for name in SERVICES}
    for name, (public, internal) in ports.items():
        settings = {
            "NATS_REPLICAS": "3",
            "DATABASE_URL": database_url,
            "TLS_CERT_FILE": certificates.cert,
            "TLS_KEY_FILE": certificates.key,
            "ADMIN_TOKEN": token,
            "PORT": public,
            "INTERNAL_PORT": internal,
        }
        cluster.start_service(name, {f"PARBOARD_{key}": str(value) for key, value in settings.items()})
    for name, (_, internal) in ports.items():

        async def ready(name=name, internal=internal):
            assert cluster.processes[name].poll() is None, cluster.log(name)
            with suppress(aiohttp.ClientError):
                return (await fetch("GET", f"http://127.0.0.1:{internal}/readyz")).status == 200

        await until(ready, PATIENCE_S, name)
    return (SecureApi(f"https://127.0.0.1:{ports[n][0]}", token, certificates.trusting) for n in ("board", "ingest"))


async def replicated(bus):
    with suppress(Unavailable):
        infos = [await bus.stream_info(stream) for stream in (JOURNAL, TELEMETRY, CHECKPOINTS)]
        return all([peer.current for peer in info.cluster.replicas or ()] == [True, True] for info in infos)


async def fight_a_fire(cluster, bus, board, ingest, receiver):
    district = District(board, "county")
    await board.put(district.path, {"name": "County", "timezone": "UTC", "policy": {"link_lost_s": 600}})
    await receiver.subscribe(district)
    ingest.token = await district.token("station", "base-1")
    incident = await district.open_incident()
    await incident.command("attach_station", station="base-1")
    crew = [{"id": "m1", "name": "Okafor", "pack": "P1"}, {"id": "m2", "name": "Lindqvist", "pack": "P2"}]
    await incident.command("check_in", unit="E23", members=crew)

    async def sound_pass(pack):
        frame = {"id": uuid.uuid4().hex, "sent_at": datetime.now(UTC).isoformat()}
        await ingest.post("/ingest/v1/frames", frame | {"readings": [reading(pack, 4000, ["pass_manual"])]})

    await sound_pass("P1")
    await receiver.wait(kind="pass_manual", member="m1")
    leader = (await bus.stream_info(JOURNAL)).cluster.leader
    acknowledged = []

    async def check_in(numbers):
        for number in numbers:
            members = [{"id": f"x{number}", "name": f"Member {number}"}]
            await incident.command("check_in", id=f"check-in-{number}", unit=f"L{number}", members=members)
            acknowledged.append(f"L{number}")

    writers = asyncio.gather(*(check_in(range(first, first + 10)) for first in (100, 200, 300)))
    while len(acknowledged) < 6 and not writers.done():
        await asyncio.sleep(0.001)
    cluster.processes[leader].kill()
    killed_at = time.monotonic()
    assert len(acknowledged) < 30
    await sound_pass("P2")
    await until(lambda: any(c.data.get("member") == "m2" for c in receiver.accepted), PATIENCE_S, "the second alarm")
    print(f"An alarm reached dispatch {time.monotonic() - killed_at:.1f} s after the leader was killed")
    await writers

    assert (await bus.stream_info(JOURNAL)).cluster.leader != leader
    events = await incident.events()
    checked_in = [event["unit"] for event in events if event["type"] == "unit_checked_in"]
    assert sorted(checked_in) == ["E23", *sorted(acknowledged)], events[:4]
    alarms = [alert for alert in (await incident.board())["alerts"] if alert["kind"] == "pass_manual"]
    assert sorted(alarm["member"] for alarm in alarms) == ["m1", "m2"]
    # A delivery whose receipt was lost is repeated under the same id.
    raised = {c.id for c in receiver.accepted if c.type == "alert.raised" and c.data["kind"] == "pass_manual"}
    assert len(raised) == 2


async def use_the_command_line(cluster, certificates, board, database_url):
    (cluster.folder / "roster.csv").write_text("id,name,unit\n7,Ada Fictional,E9\n")
    roster = ("roster", "import", "roster.csv", "--district", "county", "--url", board.url, "--token", board.token)
    record = {"PARBOARD_DATABASE_URL": database_url}
    untrusted = "certificate is not trusted"
    cases = [
        (("backup", "saved"), record, 0, "Incidents: 1."),
        (("verify",), record, 0, "intact"),
        (roster, {"PARBOARD_CA_FILE": certificates.ca}, 0, ""),
        (roster, {}, 1, "PARBOARD_CA_FILE"),
        (("backup", "no"), record | {"PARBOARD_NATS_CA_FILE": certificates.other_ca}, 1, untrusted),
        (("backup", "no"), record | {"PARBOARD_NATS_URL": cluster.url.replace("@", "x@")}, 1, "the credentials"),
    ]
    results = await asyncio.gather(*(cluster.run(*case[0], settings=case[1]) for case in cases))
    for (_, _, wanted_status, wanted_text), (status, output) in zip(cases, results, strict=True):
        assert status == wanted_status and wanted_text in output, output
        assert cluster.password not in output and PASSWORD not in output and "Traceback" not in output
