"""`parboard policy`: the shipped profiles, and a district's own settings."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from parboard_cli.failure import Failure

app = typer.Typer(help="Show a policy profile, or check a district's own.", no_args_is_help=True)

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, as the API takes it.")]


@app.command()
def show(
    profile: Annotated[str, typer.Argument(help="A shipped profile, such as default or roll-call.")] = "default",
    as_json: JsonOption = False,
) -> None:
    """Print every setting of a profile, as a TOML file that can be edited and checked."""
    from parboard.profiles import describe

    settings = _resolve({"profile": profile}, "")
    if as_json:
        typer.echo(json.dumps(settings))
        return
    typer.echo("\n\n".join(f"# {describe()[key][0]}\n{key} = {as_toml(value)}" for key, value in settings.items()))


@app.command()
def check(
    file: Annotated[Path, typer.Argument(help="A TOML file with a profile and the settings that override it.")],
    as_json: JsonOption = False,
) -> None:
    """Check a district's policy file, and say how it differs from its profile."""
    from parboard.toml_file import UnreadableToml, read_toml

    try:
        overrides = read_toml(file)
    except UnreadableToml as error:
        raise Failure(f"{file} {error}.") from None
    settings = _resolve(overrides, f"{file} is not a valid policy.\n")
    base = _resolve({"profile": settings["profile"]}, "")
    changed = {key: value for key, value in settings.items() if value != base[key]}
    if as_json:
        typer.echo(json.dumps({"profile": settings["profile"], **changed}))
        return
    typer.echo(f"{file} is valid. It is the {settings['profile']} profile{', except:' if changed else '.'}")
    for key, value in changed.items():
        typer.echo(f"  {key} = {as_toml(value)}, in place of {as_toml(base[key])}")


def _resolve(overrides: dict[str, Any], preamble: str) -> dict[str, Any]:
    import msgspec

    from parboard.messages.requests import Refusal
    from parboard.profiles import resolve

    try:
        settings: dict[str, Any] = msgspec.to_builtins(resolve(overrides))
    except Refusal as refusal:
        raise Failure(preamble + refusal.detail) from None
    return settings


def as_toml(value: object) -> str:
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else as_toml(key) for key in value)
        pairs = ", ".join(f"{key} = {as_toml(item)}" for key, item in zip(keys, value.values(), strict=True))
        return f"{{ {pairs} }}" if pairs else "{}"
    return json.dumps(int(value) if isinstance(value, float) and value.is_integer() else value, ensure_ascii=False)
