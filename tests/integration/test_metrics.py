"""Metrics as Prometheus and promtool see them."""

import re
import subprocess
from pathlib import Path

from parboard import SERVICES
from tests.support.api import fetch
from tests.support.programs import require
from tests.support.station import new_station

ROOT = Path(__file__).parents[2]
AWKWARD = 'Elm "St" \\ {é}'


def promtool(*arguments, **options):
    done = subprocess.run([require("promtool"), *arguments], capture_output=True, text=True, check=False, **options)
    return done.returncode, done.stdout + done.stderr


async def test_prometheus_follows_an_incident_from_opening_to_closing(stack, district, prometheus):
    here = f'{{district="{district.id}"}}'
    incident, station = await district.open_incident(name=AWKWARD), await new_station(stack, district)
    crew = [{"id": "x-ames", "name": "Ames", "seat": "nozzle", "pack": "P1"}, {"id": "x-bell", "name": "Bell"}]
    await incident.command("check_in", unit="E1", members=crew)
    targets = await prometheus.until("up == 1", lambda found: len(found) == len(SERVICES))
    assert {(labels["job"], labels["process"]) for labels, _ in targets} == {("parboard", name) for name in SERVICES}

    await incident.command("enter", unit="E1")
    await station.send("P1", 4000, ["pass_manual"])
    await prometheus.until(f'parboard_alerts_open{{district="{district.id}",kind="pass_manual",state="active"}} == 1')
    await prometheus.until(f'parboard_pack_pressure_psi{{district="{district.id}",source="telemetry"}} == 4000')
    packs = await prometheus.until(f"parboard_pack_pressure_psi{here}", lambda found: len(found) == 2)
    assert {(each["seat"], each["source"]) for each, _ in packs} == {("nozzle", "telemetry"), ("#2", "estimated")}
    assert await prometheus.values(f"parboard_people_inside{here}") == [2]
    assert await prometheus.values(f"parboard_station_linked{here}") == [1]
    assert [each["name"] for each, _ in await prometheus.query(f"parboard_incident_info{here}")] == [AWKWARD]
    await prometheus.until('parboard_ingest_readings_total{outcome="accepted"} > 0')
    lagging = await prometheus.query("parboard_consumer_lag_seconds")
    assert {labels["service"] for labels, _ in lagging} == set(SERVICES)

    documented = "".join((ROOT / "docs" / page).read_text() for page in ("metrics.md", "alerts.md"))
    for name, process in stack.status()["processes"].items():
        if name in SERVICES:
            page = (await fetch("GET", process["metrics_url"])).body.decode()
            assert promtool("check", "metrics", input=page) == (0, ""), name
            assert not re.search("Ames|Bell|x-ames|x-bell", page)
            assert [each for each in re.findall(r"# TYPE (parboard_\w+)", page) if f"`{each}`" not in documented] == []

    await incident.command("exit", unit="E1")
    await incident.command("close", override_reason="The exercise is over")
    await prometheus.until(f'{{incident="{incident.id}"}}', lambda found: not found)
    assert await prometheus.values(f"parboard_incidents_open{here}") == [0, 0]


def test_up_and_status_print_where_to_point_prometheus(stack):
    url = stack.status()["discovery_url"]

    assert url.startswith("http://127.0.0.1:")
    assert url in stack.output and url in stack.run("status").stdout


def test_the_shipped_config_is_valid_and_its_rules_pass_their_tests():
    for arguments in (("check", "config", "prometheus.yml"), ("test", "rules", "rules.test.yml")):
        status, output = promtool(*arguments, cwd=ROOT / "deploy/prometheus")
        assert status == 0, output


def test_the_rules_use_only_documented_metrics_and_each_has_a_test():
    rules, tests = ((ROOT / "deploy/prometheus" / name).read_text() for name in ("rules.yml", "rules.test.yml"))
    documented = set(re.findall(r"parboard_\w+", (ROOT / "docs/metrics.md").read_text()))

    assert {name.removesuffix("_bucket") for name in re.findall(r"parboard_\w+", rules)} <= documented
    assert [name for name in re.findall(r"alert: (\w+)", rules) if f'alertname="{name}"' not in tests] == []
