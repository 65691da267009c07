"""What can be told about the deployment files by reading them."""

import json
import re
import shutil
import stat
import subprocess
from urllib.parse import urlsplit

import pytest

from parboard import SERVICES
from tests.support.compose import (
    BASE,
    CLUSTER,
    ROOT,
    TLS,
    TOOLS,
    VARIABLE,
    load_services,
    mounts,
    read_yaml,
    write_secrets,
)
from tests.support.programs import require

DOCKERFILE = ROOT / "deploy/Dockerfile"
PINNED = re.compile(r"[\w/]+:v?(\d+\.\d+\.\d+|18\.\d+)(-[a-z-]+)?")


def passes(*command):
    result = subprocess.run(command, cwd=ROOT, check=False, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def secrets(tmp_path_factory):
    return write_secrets(tmp_path_factory.mktemp("secrets") / ".env")


@pytest.fixture(scope="module", params=[[BASE], [BASE, CLUSTER, TLS]], ids=["one server", "cluster"])
def files(request):
    return request.param


@pytest.fixture(scope="module")
def services(files, secrets):
    return load_services(files, secrets | {"TLS_FOLDER": "/certificates"})


def test_the_files_fit_the_compose_schema():
    passes(TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", BASE, CLUSTER, TLS)


def test_the_dockerfile_passes_hadolint():
    passes(TOOLS / "hadolint", "--failure-threshold", "style", DOCKERFILE)


def test_the_image_does_not_run_as_root(services):
    last_stage = DOCKERFILE.read_text().split("\nFROM ")[-1]
    assert re.findall(r"^USER (.*)", last_stage, re.MULTILINE) == ["10001:10001"]
    for name in SERVICES:
        assert ROOT / services[name]["build"]["dockerfile"] == DOCKERFILE
        assert not services[name].keys() & {"user", "privileged", "cap_add"}


def test_only_the_wheels_sources_reach_the_image():
    _, everything, *rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert everything == "*"
    let_in = {rule[1:] for rule in rules if rule.startswith("!")}
    assert let_in == {
        "LICENSE",
        "README.md",
        "constraints.txt",
        "hatch_build.py",
        "pyproject.toml",
        "services",
        "shared",
    }


def test_every_image_is_pinned_to_a_release(services):
    images = [service["image"] for name, service in services.items() if name not in SERVICES]
    images.append(re.search(r"^FROM (\S+)", DOCKERFILE.read_text(), re.MULTILINE)[1])
    assert [image for image in images if not PINNED.fullmatch(image)] == []


def test_every_container_is_checked_and_restarted_and_its_log_is_limited(services):
    assert services.keys() >= {*SERVICES, "nats", "postgres", "prometheus", "grafana"}
    for name, service in services.items():
        assert service["healthcheck"]["test"][0] == "CMD", name
        assert service["restart"] == "unless-stopped", name
        assert service["logging"]["options"]["max-size"], name


def test_only_the_board_ingest_and_grafana_are_published_and_only_on_loopback(services):
    assert {name: service["ports"] for name, service in services.items() if "ports" in service} == {
        "board": ["127.0.0.1:8080:8080"],
        "ingest": ["127.0.0.1:8081:8081"],
        "grafana": ["127.0.0.1:3000:3000"],
    }


def test_each_service_without_a_port_takes_replicas(files, secrets):
    services = load_services(files, secrets | {"TLS_FOLDER": "/certificates", "REPLICAS": "4"})
    for name in SERVICES:
        assert not services[name].keys() & {"container_name", "hostname", "network_mode"}
        assert services[name].get("deploy") == (None if "ports" in services[name] else {"replicas": "4"})


def test_no_service_waits_for_postgres(services):
    assert {server for name in SERVICES for server in services[name]["depends_on"]} == {"nats"}


def test_each_server_keeps_its_data_in_a_volume_of_its_own(files, services):
    paths = {"postgres": "/var/lib/postgresql", "prometheus": "/prometheus", "grafana": "/var/lib/grafana"}
    paths |= {name: "/data" for name in services if name.startswith("nats")}
    volumes = [mounts(services[name])[path] for name, path in paths.items()]
    assert len(set(volumes)) == len(volumes)
    assert set(volumes) <= {volume for file in files for volume in read_yaml(ROOT / file).get("volumes", ())}


def test_grafana_is_given_the_wallboards_and_prometheus(services):
    mounted = {inside: ROOT / source for inside, source in mounts(services["grafana"]).items()}
    (provider,) = read_yaml(mounted["/etc/grafana/provisioning/dashboards"] / "parboard.yaml")["providers"]
    assert len(list(mounted[provider["options"]["path"]].glob("*.json"))) == 3
    (source,) = read_yaml(mounted["/etc/grafana/provisioning/datasources"] / "parboard.yaml")["datasources"]
    assert services["grafana"]["environment"][source["url"].removeprefix("$")] == "http://prometheus:9090"
    assert "--web.listen-address=0.0.0.0:9090" in services["prometheus"]["command"]


def test_in_the_cluster_every_service_knows_every_node(secrets):
    services = load_services([BASE, CLUSTER], secrets)
    for environment in (services[name]["environment"] for name in SERVICES):
        hosts = [urlsplit(url).hostname for url in environment["PARBOARD_NATS_URL"].split(",")]
        assert hosts == ["nats", "nats-2", "nats-3"]
        assert environment["PARBOARD_NATS_REPLICAS"] == "3"


def test_no_secret_has_a_default(services, secrets):
    text = "".join((ROOT / file).read_text() for file in (BASE, CLUSTER, TLS))
    assert "$" not in VARIABLE.sub("", text)
    assert {kind for name, kind, _ in VARIABLE.findall(text) if name in secrets} == {"?"}
    for service in services.values():
        for key, value in service.get("environment", {}).items():
            used = [value] if re.search("PASSWORD|TOKEN|SECRET", key) else re.findall(r"://\w+:([^@/]*)@", value)
            assert set(used) <= set(secrets.values()), key


def test_every_setting_is_documented():
    manual = (ROOT / "docs/operations.md").read_text()
    names = {name for file in (BASE, CLUSTER, TLS) for name, _, _ in VARIABLE.findall((ROOT / file).read_text())}
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_make_compose_writes_private_secrets_once(tmp_path, secrets):
    (tmp_path / "deploy").mkdir()
    shutil.copy(ROOT / "deploy/write-secrets.sh", tmp_path / "deploy")
    shutil.copy(ROOT / "Makefile", tmp_path)
    # The only programs within reach, so that a real Docker is never started.
    programs = tmp_path / "bin"
    programs.mkdir()
    for name in ("make", "sh", "find", "mktemp", "od", "tr", "ln", "rm"):
        (programs / name).symlink_to(shutil.which(name))

    def make():
        environment = {"PATH": str(programs)}
        return subprocess.run(
            ["make", "compose"], cwd=tmp_path, env=environment, check=False, capture_output=True, text=True
        )

    without_docker = make()
    assert without_docker.returncode and "needs Docker" in without_docker.stderr
    (file,) = tmp_path.glob(".env*")
    first = file.read_text()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600

    (programs / "docker").write_text('#!/bin/sh\necho "$@" > asked\n')
    (programs / "docker").chmod(0o755)
    assert make().returncode == 0
    assert (tmp_path / "asked").read_text().startswith("compose up --build --detach --wait")
    assert file.read_text() == first

    values = [*write_secrets(file).values(), *secrets.values()]
    assert len(set(values)) == 12
    assert all(re.fullmatch("pb_[0-9a-f]{64}", value) for value in values)
    assert "/.env" in (ROOT / ".gitignore").read_text().splitlines()


def test_prometheus_accepts_its_configuration_and_notices_each_missing_service(tmp_path):
    promtool = require("promtool")
    passes(promtool, "check", "config", "deploy/prometheus/compose.yml")

    def missing(gone):
        up = [{"series": f'up{{job="parboard",process="{name}"}}', "values": "1x3"} for name in {*SERVICES} - {gone}]
        fired = {"labels": f'{{process="{gone}"}}', "value": 1}
        query = 'count by (process) (ALERTS{alertname="ParboardServiceMissing",alertstate="firing"})'
        check = {"expr": query, "eval_time": "2m", "exp_samples": [fired] if gone else []}
        return {"interval": "1m", "input_series": up, "promql_expr_test": [check]}

    rules = str(ROOT / "deploy/prometheus/compose.rules.yml")
    cases = tmp_path / "cases.json"
    cases.write_text(json.dumps({"rule_files": [rules], "tests": [missing(name) for name in (*SERVICES, None)]}))
    passes(promtool, "test", "rules", cases)
