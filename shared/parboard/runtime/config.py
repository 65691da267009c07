"""A service's settings, from its environment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field


class ConfigError(Exception):
    """The service cannot start as configured. The message says what to change."""


@dataclass(frozen=True)
class Config:
    environment: Mapping[str, str] = field(default_factory=lambda: dict(os.environ), repr=False)

    def optional(self, name: str) -> str | None:
        return self.environment.get(f"PARBOARD_{name}") or None

    def required(self, name: str) -> str:
        value = self.optional(name)
        if value is None:
            raise ConfigError(f"PARBOARD_{name} is not set.")
        return value

    def number(self, name: str, default: int, lowest: int, highest: int) -> int:
        value = self.optional(name)
        if value is None:
            return default
        if not (value.isascii() and value.isdigit() and lowest <= int(value) <= highest):
            raise ConfigError(f"PARBOARD_{name} must be a whole number from {lowest} to {highest}, not {value!r}.")
        return int(value)

    def address(self, prefix: str, default_port: int) -> tuple[str, int]:
        return self.optional(f"{prefix}HOST") or "127.0.0.1", self.number(f"{prefix}PORT", default_port, 0, 65535)
