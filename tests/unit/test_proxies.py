import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from parboard.runtime.config import Config, ConfigError
from parboard.runtime.http import client_address, is_secure
from parboard.runtime.proxies import behind_proxies

FORWARDED = {"X-Forwarded-For": "192.0.2.7", "X-Forwarded-Proto": "https", "X-Forwarded-Host": "board.example:8443"}


async def seen(trusted, headers):
    """What a WebSocket handler takes the client, the scheme and the host to be."""

    async def tell(request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        await socket.send_json([client_address(request), is_secure(request), request.host])
        return socket

    app = web.Application(middlewares=[behind_proxies(Config({"PARBOARD_TRUSTED_PROXIES": trusted}))])
    app.router.add_get("/", tell)
    async with TestClient(TestServer(app)) as client, client.ws_connect("/", headers={"Host": "in"} | headers) as ws:
        return await ws.receive_json()


@pytest.mark.parametrize("trusted", ["", "10.0.0.0/8"])
async def test_a_stranger_is_not_believed(trusted):
    assert await seen(trusted, FORWARDED) == ["127.0.0.1", False, "in"]


async def test_a_trusted_proxy_is_believed():
    assert await seen("::1, 127.0.0.1", FORWARDED) == ["192.0.2.7", True, "board.example:8443"]


@pytest.mark.parametrize(
    ("chain", "client"),
    [
        ("10.0.0.9, 192.0.2.7, 10.0.0.2", "192.0.2.7"),
        ("192.0.2.7:5000", "192.0.2.7"),
        ("[2001:db8::1]:5000", "2001:db8::1"),
        ("192.0.2.7, nonsense", "127.0.0.1"),
    ],
)
async def test_the_client_is_the_last_stranger_in_the_chain(chain, client):
    headers = {"X-Forwarded-For": chain, "X-Forwarded-Host": "not/a host"}
    assert await seen("127.0.0.1,10.0.0.0/8", headers) == [client, False, "in"]


def test_a_proxy_is_named_by_address():
    with pytest.raises(ConfigError, match=r"PARBOARD_TRUSTED_PROXIES.*nginx"):
        behind_proxies(Config({"PARBOARD_TRUSTED_PROXIES": "nginx"}))
