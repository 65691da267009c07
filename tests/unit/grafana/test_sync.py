"""`parboard grafana sync` against a local server that follows Grafana's documented API."""

import asyncio
import socket

import pytest
from aiohttp import web
from typer.testing import CliRunner

from parboard_cli.main import app
from parboard_grafana import sync as sync_module
from parboard_grafana.dashboards import dashboards

# Only ever stored in the mock: sync does not connect to Prometheus.
PROMETHEUS = "http://prometheus.example:9090"
SOURCE = "parboard-prometheus"


async def sync(grafana, prometheus=PROMETHEUS, url=None, token=None):
    arguments = ["grafana", "sync", "--url", url or grafana.url]
    arguments += ["--prometheus-url", prometheus] if prometheus else []
    environment = {"GRAFANA_TOKEN": token or grafana.admin_token, "no_proxy": "*"}
    return await asyncio.to_thread(CliRunner().invoke, app, arguments, env=environment)


def outcomes(result):
    assert result.exit_code == 0, result.output
    return [line.split()[0] for line in result.output.splitlines()]


def failure(result):
    assert result.exit_code == 1 and isinstance(result.exception, SystemExit), result.exception
    assert "glsa_" not in result.output
    return result.output


async def test_the_first_run_creates_everything_and_the_second_writes_nothing(grafana):
    first = await sync(grafana, url=grafana.url + "/")

    assert outcomes(first) == ["created"] * 5
    assert grafana.data_sources[SOURCE]["url"] == PROMETHEUS
    for built in dashboards().values():
        stored = grafana.dashboards[built["uid"]]
        assert (stored["dashboard"]["panels"], stored["meta"]["folderUid"]) == (built["panels"], "parboard")
        assert f"{grafana.url}/d/{built['uid']}?kiosk" in first.output

    grafana.writes.clear()
    assert outcomes(await sync(grafana)) == outcomes(await sync(grafana, prometheus=None)) == ["unchanged"] * 5
    assert grafana.writes == []


async def test_what_drifted_is_put_back_and_an_admins_settings_stay(grafana):
    await sync(grafana)
    grafana.data_sources[SOURCE] |= {"basicAuth": True, "basicAuthUser": "wall"}
    grafana.dashboards["parboard-region"]["dashboard"]["panels"].pop()
    grafana.dashboards["parboard-health"]["meta"]["folderUid"] = ""

    result = await sync(grafana, prometheus=PROMETHEUS + "/new")

    assert outcomes(result) == ["updated", "unchanged", "updated", "unchanged", "updated"]
    source = grafana.data_sources[SOURCE]
    assert (source["url"], source["basicAuthUser"]) == (PROMETHEUS + "/new", "wall")
    assert outcomes(await sync(grafana, prometheus=None)) == ["unchanged"] * 5


async def test_a_run_that_fails_half_way_says_how_far_it_got_and_can_be_repeated(grafana):
    broken = web.json_response({"message": "database is locked"}, status=500)
    grafana.interfere = lambda request: broken if request.path.endswith("/db") else None

    said = failure(await sync(grafana))

    assert said.count("created") == 2 and "500 'database is locked'" in said
    grafana.interfere = lambda request: None
    assert outcomes(await sync(grafana)) == ["unchanged"] * 2 + ["created"] * 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"token": "glsa_old"}, "wrong or has expired"),
        ({"token": "glsa_viewer"}, "needs the Admin role"),
        ({"token": "glsa_a\nb"}, "character that no token has"),
        ({"prometheus": None}, "Give --prometheus-url"),
        ({"prometheus": "prometheus:9090"}, "The Prometheus URL must look like"),
        ({"prometheus": "http://me:glsa_secret@prometheus.example"}, "must not hold a user name or password"),
        ({"url": "grafana"}, "The Grafana URL must look like"),
        ({"url": "http://127.0.0.1:port"}, "The Grafana URL must look like"),
    ],
)
async def test_bad_input_is_named_and_changes_nothing(grafana, options, cause):
    assert cause in failure(await sync(grafana, **options))
    assert grafana.writes == []


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda: web.Response(text="<html>Sign in</html>"), "does not answer as Grafana's API does (status 200)"),
        (lambda: web.Response(text="<p>message</p>", status=502), "does not answer as Grafana's API does (status 502)"),
        (lambda: web.json_response({"ok": True}), "does not answer as Grafana's API does"),
        (lambda: web.Response(status=302, headers={"Location": "/login"}), "redirects to '/login'"),
    ],
)
async def test_something_that_is_not_grafana_is_not_taken_for_it(grafana, answer, cause):
    grafana.interfere = lambda request: answer()
    assert cause in failure(await sync(grafana))


async def test_a_server_that_is_down_silent_or_not_on_tls(grafana, monkeypatch):
    assert "No trusted TLS" in failure(await sync(grafana, url=grafana.url.replace("http:", "https:")))
    monkeypatch.setattr(sync_module, "TIMEOUT_S", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{ours.getsockname()[1]}"
        assert f"Could not reach Grafana at {url}" in failure(await sync(grafana, url=url))
        ours.listen()
        assert "did not answer within 0.2 s" in failure(await sync(grafana, url=url))


async def test_what_is_not_ours_to_change_is_left_alone(grafana):
    grafana.data_sources["theirs"] = {"uid": "theirs", "name": "Parboard"}
    assert "same name already exists" in failure(await sync(grafana))

    grafana.data_sources.clear()
    await sync(grafana)
    grafana.writes.clear()
    grafana.data_sources[SOURCE]["readOnly"] = True
    assert "Change its URL there" in failure(await sync(grafana, prometheus=PROMETHEUS + "/new"))

    region = grafana.dashboards["parboard-region"]
    region["meta"]["provisioned"], region["dashboard"]["panels"] = True, []
    assert "parboard grafana export" in failure(await sync(grafana))

    grafana.data_sources[SOURCE]["type"] = "loki"
    assert "is not a Prometheus" in failure(await sync(grafana))
    assert grafana.writes == []
