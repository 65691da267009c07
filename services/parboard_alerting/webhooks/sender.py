"""Makes one attempt at one delivery, over connections that no other webhook shares."""

from typing import NamedTuple

import aiohttp

from parboard.messages.alerts import AlertChange
from parboard.messages.settings import Webhook
from parboard.runtime import clock
from parboard_alerting.webhooks import payload, retry

CONNECT_TIMEOUT_S = 3
ATTEMPT_TIMEOUT_S = 10
# Many servers drop an idle connection after five seconds, and sending into one as it closes costs a retry.
KEEP_ALIVE_S = 4


class Result(NamedTuple):
    """`problem` is None on success. It never quotes the URL, which may hold a credential."""

    status: int | None
    problem: str | None
    retry_after_s: float = 0


class Sender:
    def __init__(self) -> None:
        self._session: aiohttp.ClientSession | None = None

    async def send(self, webhook: Webhook, change: AlertChange) -> Result:
        try:
            body = payload.json_body(change)
            headers = payload.signed_headers(change.id, body, webhook.secret, clock.now())
            async with self._open().post(webhook.url, data=body, headers=headers, allow_redirects=False) as response:
                return _judge(response)
        except TimeoutError:
            return Result(None, "The endpoint did not answer in time.")
        except aiohttp.ClientSSLError:
            return Result(None, "The endpoint's TLS certificate or handshake was not accepted.")
        except aiohttp.ClientConnectorDNSError:
            return Result(None, "The endpoint's host name was not found.")
        except aiohttp.ClientConnectorError:
            return Result(None, "The endpoint did not accept a connection.")
        except Exception as error:
            # Whatever one webhook's settings or answers provoke, the other webhooks carry on.
            return Result(None, f"The request failed ({type(error).__name__}).")

    async def close(self) -> None:
        if self._session:
            await self._session.close()

    def _open(self) -> aiohttp.ClientSession:
        if self._session is None or self._session.closed:
            self._session = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(keepalive_timeout=KEEP_ALIVE_S),
                timeout=aiohttp.ClientTimeout(total=ATTEMPT_TIMEOUT_S, connect=CONNECT_TIMEOUT_S, ceil_threshold=60),
                cookie_jar=aiohttp.DummyCookieJar(),
                headers={"user-agent": "Parboard"},
                auto_decompress=False,
            )
        return self._session


def _judge(response: aiohttp.ClientResponse) -> Result:
    status = response.status
    if 200 <= status < 300:
        return Result(status, None)
    advice = " Redirects are not followed, so set the final URL." if 300 <= status < 400 else ""
    retry_after_s = retry.read_retry_after_s(response.headers.get("Retry-After", ""), clock.now())
    return Result(status, f"The endpoint answered {status}.{advice}", retry_after_s)
