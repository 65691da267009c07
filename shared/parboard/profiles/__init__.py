"""The policy profiles that ship with Parboard, and how a district's own settings are laid over one."""

import difflib
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import resources
from typing import Any

import msgspec
from msgspec import inspect

from parboard.messages.policy import Policy
from parboard.messages.requests import Refusal

_FILES = {path.name.removesuffix(".toml"): path for path in resources.files(__name__).iterdir() if ".toml" in path.name}
PROFILES = sorted(_FILES, key=lambda name: (name != "default", name))


def resolve(overrides: Mapping[str, Any]) -> Policy:
    """The named profile, or `default`, with `overrides` on top. A refusal names each bad key and what it allows."""
    profile = overrides.get("profile", "default")
    if profile not in PROFILES:
        raise _invalid([f"`profile` is {profile!r}, and must be one of {', '.join(PROFILES)}."])
    if faults := [fault for key, value in overrides.items() if (fault := _fault(key, value))]:
        raise _invalid(faults)
    settings = {**tomllib.loads(_FILES[profile].read_text("utf-8")), **overrides, "profile": profile}
    return msgspec.convert(settings, Policy)


@cache
def describe() -> dict[str, tuple[str, str]]:
    """Each setting's meaning and its allowed values."""
    info = inspect.type_info(Policy)
    assert isinstance(info, inspect.StructType)
    described = {}
    for field in info.fields:
        assert isinstance(field.type, inspect.Metadata)
        allowed = _either(PROFILES) if field.name == "profile" else _allowed(field.type)
        described[field.name] = ((field.type.extra_json_schema or {})["description"], allowed)
    return described


def _invalid(faults: list[str]) -> Refusal:
    return Refusal("invalid_policy", "\n".join(faults), 422)


def _fault(key: str, value: object) -> str | None:
    if key not in Policy.__struct_fields__:
        close = difflib.get_close_matches(key, Policy.__struct_fields__, n=1, cutoff=0.5)
        hint = f"Did you mean `{close[0]}`?" if close else "`parboard policy show default` lists them."
        return f"`{key}` is not a policy setting. {hint}"
    try:
        msgspec.convert(value, Policy.__annotations__[key])
    except msgspec.ValidationError:
        return f"`{key}` is {repr(value)[:80]}, and must be {describe()[key][1]}."
    # A timer that short would fire faster than anyone could answer it.
    if key in ("par_interval_s", "duration_check_s") and isinstance(value, float) and 0 < value < 1:
        return f"`{key}` is {value}, and must be 0 or at least 1."
    return None


def _either(choices: Iterable[object]) -> str:
    return "one of " + ", ".join(map(str, choices))


def _allowed(kind: inspect.Type) -> str:
    match kind:
        case inspect.Metadata():
            return _allowed(kind.type)
        case inspect.BoolType():
            return "true or false"
        case inspect.LiteralType():
            return _either(kind.values)
        case inspect.IntType():
            return f"a whole number from {kind.ge} to {kind.le}"
        case inspect.FloatType(gt=None):
            return f"a number from {kind.ge:g} to {kind.le:g}"
        case inspect.FloatType():
            return f"a number between {kind.gt:g} and {kind.lt:g}"
        case inspect.ListType():
            return f"a list, each {_allowed(kind.item_type)}"
        case inspect.DictType():
            return f"a table with each key {_allowed(kind.key_type)}; and each value {_allowed(kind.value_type)}"
        case inspect.StructType():
            return " and ".join(f"{field.name} ({_allowed(field.type)})" for field in kind.fields)
        case inspect.StrType(max_length=None):
            return "a cylinder as psi/minutes, such as 4500/45"
        case _:
            return "a name"
