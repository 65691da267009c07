"""Which certificate authorities the command line, the simulator and the bridge trust."""

import os
import ssl

import aiohttp


def trusting_connector() -> aiohttp.TCPConnector:
    """Trusts the system's authorities, and those in PARBOARD_CA_FILE."""
    authority = os.environ.get("PARBOARD_CA_FILE")
    if not authority:
        return aiohttp.TCPConnector()
    context = ssl.create_default_context()
    context.load_verify_locations(authority)
    return aiohttp.TCPConnector(ssl=context)


def why_unreachable(error: Exception) -> str:
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        reason = getattr(error.certificate_error, "verify_message", error.certificate_error)
        return f"its certificate is not trusted: {reason}. Name a private authority's certificate in PARBOARD_CA_FILE"
    return str(error) or "no answer"
