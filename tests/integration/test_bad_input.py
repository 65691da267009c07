"""Bad input to the board's API gets a problem document that names the cause, and the next request works."""

import gzip

import pytest
from yarl import URL

from tests.support.api import fetch

DEEP = b"[" * 50_000 + b"]" * 50_000


@pytest.fixture
async def incident(district):
    return await district.open_incident()


def assert_problem(reply, status, named):
    assert (reply.status, reply.headers["Content-Type"]) == (status, "application/problem+json"), reply.body
    assert reply.json()["status"] == status
    assert named in reply.json()["detail"]


@pytest.mark.parametrize(
    ("body", "status", "named"),
    [
        (b"", 400, "JSON"),
        (b'{"type": "close"', 400, "JSON"),
        (b'{"type": "log_note", "text": "\xff"}', 400, "JSON"),
        (b'{"type": "log_note", "text": "\\ud800"}', 400, "JSON"),
        (b'{"type": "report_air", "member": "m1", "pressure_psi": NaN}', 400, "pressure_psi"),
        (b'{"type": "report_air", "member": "m1", "pressure_psi": 1e999}', 422, "pressure_psi"),
        (b"[]", 422, "object"),
        (b'{"type": "dance"}', 422, "type"),
        (b'{"type": "open_incident", "name": "Inner"}', 422, "type"),
        (b'{"type": "check_in", "unti": "E23"}', 422, "unti"),
        (b'{"type": "check_in", "unit": "E\\u000023"}', 422, "unit"),
        (b'{"type": "check_in", "unit": "E23", "at": "2026-01-01T00:00:00"}', 422, "at"),
        (b'{"type": "check_in", "unit": "E23", "at": "0001-01-01T00:00:00+23:00"}', 422, "at"),
        pytest.param(b'{"text": ' + DEEP + b', "type": "log_note"}', 400, "nested", id="deep"),
        pytest.param(b" " * 300_000, 413, "limit", id="large"),
    ],
)
async def test_a_bad_command(incident, body, status, named):
    assert_problem(await incident.api.send("POST", f"{incident.path}/commands", data=body), status, named)
    assert await incident.command("log_note", text="Still here") == {"seq": 2}


async def test_a_compressed_body_is_limited_by_its_unpacked_size(incident):
    async def send(data):
        headers = {"Content-Encoding": "gzip"}
        return await incident.api.send("POST", f"{incident.path}/commands", data=data, headers=headers)

    assert_problem(await send(gzip.compress(b" " * 20_000_000)), 413, "unpacked")
    assert_problem(await send(b"not gzip at all"), 400, "Content-Encoding")
    assert (await send(gzip.compress(b'{"type": "log_note", "text": "Small"}'))).status == 200


async def test_bad_settings(district, receiver):
    cases = [
        ("PUT", "", {"name": " "}, "name"),
        *[("PUT", "", {"name": "N", "timezone": zone}, "timezone") for zone in ("Mars/Base", "localtime", "../UTC")],
        ("PUT", "", {"name": "N", "policy": {"par_intervall_s": 5}}, "par_intervall_s"),
        ("PUT", "", {"name": "N", "policy": {"answer_s": -1}}, "answer_s"),
        *[("PUT", "", {"name": "N", "policy": {"profile": name}}, "profile") for name in ("none", "a\0", [], None)],
        ("PUT", "", {"name": "N", "policy": {"tag_colours": 7}}, "tag_colours"),
        ("POST", "/tokens", {"name": "N", "role": "chief"}, "role"),
        ("POST", "/tokens", {"name": "N", "role": "viewer", "expires_at": "9999-12-31T23:59:59-23:00"}, "expires_at"),
        ("POST", "/incidents", {"name": "N", "at": "9999-12-31T23:59:59-23:00"}, "at"),
        *[
            ("POST", "/webhooks", {"url": url}, "url")
            for url in ("", "hook", "http://", "http://[", receiver.url.replace("http", "ftp"), f"{receiver.url}\r\n")
        ],
    ]
    for method, path, body, named in cases:
        assert_problem(await district.api.send(method, district.path + path, json=body), 422, named)

    deep = b'{"name": "N", "policy": {"x": ' + DEEP + b"}}"
    assert_problem(await district.api.send("PUT", district.path, data=deep), 400, "nested")


@pytest.mark.parametrize("bad", ["a.b", "a%20b", "%3E", "*", "~", "%00", "%FF", "a%0A", "a%2Fb", "x" * 500], ids=len)
async def test_a_bad_id_in_a_path(district, bad):
    async def send(method, path, **options):
        url = URL(f"{district.api.url}/api/v1{path}", encoded=True)
        return await fetch(method, url, headers=district.api.headers, **options)

    assert_problem(await send("PUT", f"/districts/{bad}", json={"name": "N"}), 422, "district")
    assert_problem(await send("GET", f"/incidents/{bad}"), 404, "incident")
    assert_problem(await send("POST", f"/alerts/{bad}/acknowledge"), 404, "alert")
    assert_problem(await send("DELETE", f"{district.path}/tokens/{bad}"), 404, "token_id")
    assert_problem(await send("GET", f"/{bad}"), 404, "GET")
    assert_problem(await fetch("GET", URL(f"{district.api.url}/static/{bad}", encoded=True)), 404, "GET")


async def test_a_bad_query(incident):
    cases = {
        "events?after=x": "after",
        "events?after=-1": "after",
        f"events?after={'9' * 5000}": "after",
        "events?after=1&after=2": "after",
        "events?limit=NaN": "limit",
        "events?befor=1": "befor",
        "readings": "pack",
        "readings?pack=%00": "pack",
        "readings?pack=a&after=0001-01-01T00:00:00Z": "after",
        "live?token=1": "token",
    }
    for query, named in cases.items():
        url = URL(f"{incident.api.url}/api/v1{incident.path}/{query}", encoded=True)
        assert_problem(await fetch("GET", url, headers=incident.api.headers), 422, named)


async def test_bad_headers_and_methods(stack, incident):
    url = f"{stack.board_url}/api/v1{incident.path}"
    for headers in (
        {"Authorization": "Bearer"},
        {"Authorization": "Bearer é☃"},
        {"Cookie": 'parboard_session="\\377;=;'},
    ):
        assert_problem(await fetch("GET", url, headers=headers), 401, "")

    assert_problem(await incident.api.send("GET", f"{incident.path}/live"), 400, "WebSocket")
    handshake = {"Upgrade": "websocket", "Connection": "upgrade", "Sec-WebSocket-Version": "13"}
    reply = await incident.api.send("GET", f"{incident.path}/live", headers=handshake | {"Sec-WebSocket-Key": "é"})
    assert_problem(reply, 400, "WebSocket")
    assert_problem(await incident.api.send("PATCH", incident.path), 405, "PATCH")


async def test_the_pages_folder_gives_only_its_own_files(stack):
    for name in ("..%2Fservice.py", "%2E%2E/service.py", ""):
        assert_problem(await fetch("GET", URL(f"{stack.board_url}/static/{name}", encoded=True)), 404, "GET")


async def test_a_name_that_means_something_to_nats_or_sql_stays_a_name(incident):
    name = "a.b > * '; <b>"
    await incident.command("check_in", id=name, unit="E23", members=[{"id": name, "name": name, "pack": name}])

    assert (await incident.board())["members"][0]["name"] == name
    assert (await incident.api.get(f"{incident.path}/readings", params={"pack": name}))["readings"] == []
