"""Makes one attempt at one delivery, over connections that no other webhook shares."""

import socket
import time
from typing import NamedTuple

import aiohttp
from aiohttp.abc import AbstractResolver, ResolveResult

from parboard import webhook_address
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
    waited_s: float = 0  # in vain, for an answer


class AddressRefused(Exception):
    """A host name led to an address that no webhook may have."""


class CheckedResolver(AbstractResolver):
    """Checks the very addresses that are then connected to, so a name cannot change its answer in between."""

    def __init__(self, resolver: AbstractResolver) -> None:
        self._resolver = resolver

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        found = await self._resolver.resolve(host, port, family)
        # A dual-stack machine on the station's network often has a link-local address beside its usable one.
        allowed = [each for each in found if not webhook_address.is_refused(each["host"])]
        if found and not allowed:
            raise AddressRefused
        return allowed

    async def close(self) -> None:
        await self._resolver.close()


class Sender:
    def __init__(self) -> None:
        self._session: aiohttp.ClientSession | None = None

    async def send(self, webhook: Webhook, message: payload.Message) -> Result:
        # An address written in the URL never reaches the resolver.
        if problem := webhook_address.url_problem(webhook.url):
            return Result(None, f"The URL {problem}.")
        began_s = time.monotonic()
        try:
            body, headers = message.body, payload.signed_headers(message, webhook, clock.now())
            async with self._open().post(webhook.url, data=body, headers=headers, allow_redirects=False) as response:
                return _judge(response)
        except AddressRefused:
            return Result(None, "The endpoint's host name leads to a link-local address, which is refused.")
        except TimeoutError:
            # Any longer, and it was this process that hung.
            waited_s = min(time.monotonic() - began_s, ATTEMPT_TIMEOUT_S)
            return Result(None, "The endpoint did not answer in time.", waited_s=waited_s)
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
                connector=aiohttp.TCPConnector(
                    resolver=CheckedResolver(aiohttp.ThreadedResolver()), keepalive_timeout=KEEP_ALIVE_S
                ),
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
