"""Where NATS is and how to be let in, and what a refusal means. No message quotes a URL, which holds a password."""

import ssl
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import nats.errors

from parboard.runtime.config import Config, ConfigError
from parboard.runtime.tls import nats_context


def server_urls(setting: str) -> list[str]:
    urls = [url.strip() for url in setting.split(",")]
    for number, url in enumerate(urls, 1):
        try:
            parts = urlsplit(url)
            extra = parts.path.strip("/") or parts.query or parts.fragment
            usable = parts.scheme in ("nats", "tls") and parts.hostname and parts.port != 0 and not extra
        except ValueError:
            usable = False
        if not usable:
            raise ConfigError(
                f"Address {number} in PARBOARD_NATS_URL must look like nats://user:password@host:4222, or start with "
                "tls://. Percent-encode any punctuation in the password."
            )
    return urls


def connect_options(config: Config) -> dict[str, Any]:
    credentials = config.optional("NATS_CREDENTIALS_FILE")
    if credentials:
        try:
            text = Path(credentials).read_bytes()
        except OSError as error:
            raise ConfigError(f"PARBOARD_NATS_CREDENTIALS_FILE: cannot read {credentials}: {error.strerror}.") from None
        if b"BEGIN NATS USER JWT" not in text or b"BEGIN USER NKEY SEED" not in text:
            raise ConfigError(f"PARBOARD_NATS_CREDENTIALS_FILE: {credentials} does not hold a user's JWT and seed.")
    return {"tls": nats_context(config), "user_credentials": credentials}


def wanted_replicas(config: Config) -> int | None:
    """None leaves streams as they are, so that a process without the setting never takes their copies away."""
    value = config.optional("NATS_REPLICAS")
    if value not in (None, "1", "3", "5"):
        raise ConfigError(f"PARBOARD_NATS_REPLICAS must be 1, 3 or 5, not {value!r}.")
    return int(value) if value else None


def refusal_of(error: Exception) -> str | None:
    """What to change, if waiting will not cure this error."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}). Check PARBOARD_NATS_CA_FILE and the host name"
    if isinstance(error, ssl.SSLError) and any(word in str(error) for word in ("CERTIFICATE", "UNKNOWN_CA")):
        return "it wants a client certificate that it trusts. Check PARBOARD_NATS_CERT_FILE"
    if isinstance(error, nats.errors.SecureConnWantedError):
        return "it does not offer TLS, which the settings ask for"
    if "authorization violation" in str(error).lower():
        return "it refused the credentials. Check PARBOARD_NATS_URL or PARBOARD_NATS_CREDENTIALS_FILE"
    return None
