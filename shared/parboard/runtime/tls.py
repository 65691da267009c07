"""Certificates and keys, from the files that the settings name."""

import ssl

from parboard.runtime.config import Config, ConfigError


def server_context(config: Config) -> ssl.SSLContext | None:
    """For a public port. None means plain HTTP."""
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    return context if _load_identity(context, config, "TLS") else None


def nats_context(config: Config) -> ssl.SSLContext | None:
    """None leaves it to the URL and the server whether TLS is used, with the system's authorities."""
    authority = config.optional("NATS_CA_FILE")
    if not (authority or config.optional("NATS_CERT_FILE") or config.optional("NATS_KEY_FILE")):
        return None
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise ConfigError(f"PARBOARD_NATS_CA_FILE: no PEM certificate in {authority} ({error.strerror}).") from None
    _load_identity(context, config, "NATS")
    return context


def _load_identity(context: ssl.SSLContext, config: Config, prefix: str) -> bool:
    certificate, key = config.optional(f"{prefix}_CERT_FILE"), config.optional(f"{prefix}_KEY_FILE")
    names = f"PARBOARD_{prefix}_CERT_FILE and PARBOARD_{prefix}_KEY_FILE"
    if not (certificate or key):
        return False
    if not (certificate and key):
        raise ConfigError(f"Set both {names}, or neither.")
    try:
        # With no password given, OpenSSL would wait for one to be typed.
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise ConfigError(
            f"{names} must be a PEM certificate and its unencrypted key. "
            f"{certificate} and {key} cannot be used ({error.strerror})."
        ) from None
    return True
