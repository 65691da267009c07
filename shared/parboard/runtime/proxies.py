"""Believes what a trusted reverse proxy says about a request: whose it is, and the scheme and host that they used."""

import ipaddress
import re
from contextlib import suppress

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from parboard.runtime.config import Config, ConfigError

_HOST = re.compile(r"([\w.-]{1,253}|\[[0-9A-Fa-f:.]{2,45}\])(:\d{1,5})?", re.ASCII)


def behind_proxies(config: Config) -> Middleware:
    """Corrects a request's `remote`, `scheme` and `host`, so that no handler reads a forwarded header."""
    try:
        listed = (config.optional("TRUSTED_PROXIES") or "").replace(",", " ").split()
        networks = [ipaddress.ip_network(each) for each in listed]
    except ValueError as error:
        raise ConfigError(f"PARBOARD_TRUSTED_PROXIES takes addresses and networks like 10.0.0.0/24: {error}.") from None

    def trusted(text: str) -> bool:
        address = _address(text)
        return address is not None and any(address in network for network in networks)

    @web.middleware
    async def forwarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        client = request.remote or ""
        if not networks or not trusted(client):
            return await handler(request)
        # Each proxy adds on the right, so whatever stands left of the first stranger is that stranger's own claim.
        for hop in reversed(_values(request, "X-Forwarded-For")):
            if not trusted(client) or (address := _address(hop)) is None:
                break
            client = str(address)
        scheme, host = _values(request, "X-Forwarded-Proto")[-1].lower(), _values(request, "X-Forwarded-Host")[-1]
        corrected = request.clone(
            rel_url=request.rel_url,
            remote=client,
            scheme={"http": "http", "ws": "http", "https": "https", "wss": "https"}.get(scheme, request.scheme),
            host=host if _HOST.fullmatch(host) else request.host,
        )
        return await handler(corrected)

    return forwarded


def _values(request: web.Request, header: str) -> list[str]:
    return [value.strip() for value in ",".join(request.headers.getall(header, ())).split(",")]


def _address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    # Some proxies add the client's port.
    with_port = re.fullmatch(r"\[(.+)\](?::\d+)?|([\d.]+):\d+", text)
    with suppress(ValueError):
        address = ipaddress.ip_address(with_port[1] or with_port[2] if with_port else text)
        return (address.ipv4_mapped or address) if isinstance(address, ipaddress.IPv6Address) else address
    return None
