"""Where a webhook may point. No I/O.

Private addresses are allowed, since dispatch systems live there. Link-local ones are not: that is where a cloud
machine is handed its credentials.
"""

import socket
from ipaddress import IPv4Address, IPv6Address, IPv6Network

from yarl import URL

# IPv4-mapped, IPv4-compatible, IPv4-translated and NAT64 addresses, whose last four bytes are an IPv4 address.
_CARRY_IPV4 = tuple(map(IPv6Network, ("::ffff:0:0/96", "::/96", "::ffff:0:0:0/96", "64:ff9b::/96", "64:ff9b:1::/48")))
_MALFORMED = "must be an http or https address with a host and no spaces"


def url_problem(text: str) -> str | None:
    """Finishes the sentence "The URL ...". A host name passes, and is judged by its addresses when connecting."""
    if " " in text or not text.isprintable():
        return _MALFORMED
    try:
        url = URL(text)
        if url.scheme not in ("http", "https") or not url.host or not url.raw_host or url.port == 0:
            return _MALFORMED
    except (ValueError, IndexError):
        return _MALFORMED
    return "must not be a link-local address" if is_refused(url.raw_host) else None


def is_refused(host: str) -> bool:
    bare = host.partition("%")[0].rstrip(".")
    try:
        if ":" not in bare:
            # This reads every spelling that the system does: decimal, octal, hexadecimal, and fewer than four parts.
            return IPv4Address(socket.inet_aton(bare)).is_link_local
        address = IPv6Address(bare)
    except (OSError, ValueError):
        return False
    carries_ipv4 = any(address in network for network in _CARRY_IPV4)
    inner = IPv4Address(address.packed[-4:]) if carries_ipv4 else address.sixtofour
    return address.is_link_local or (inner is not None and inner.is_link_local)
