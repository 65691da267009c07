"""`parboard roster`: import a spreadsheet, and link two listings of one person."""

import asyncio
import json
from enum import StrEnum
from http import HTTPStatus
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import typer

from parboard_cli.connection import Connection, DataOption, TokenOption, UrlOption
from parboard_cli.data_folder import DEFAULT_DATA
from parboard_cli.failure import Failure

REQUEST_TIMEOUT_S = 150

app = typer.Typer(help="A district's members, units and packs.", no_args_is_help=True)

DistrictOption = Annotated[str | None, typer.Option(help="Needed if the token reaches more than one.")]


class Kind(StrEnum):
    members = "members"
    units = "units"
    packs = "packs"


@app.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A CSV, TSV or xlsx file.")],
    *,
    district: DistrictOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")] = False,
    kind: Annotated[Kind | None, typer.Option(help="What the file lists. By default, its headers say.")] = None,
    agency: Annotated[str | None, typer.Option(help="The agency of members whose row names none.")] = None,
    encoding: Annotated[str | None, typer.Option(help="For text that is neither Unicode nor Windows-1252.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the API's answer.")] = False,
    url: UrlOption = None,
    token: TokenOption = None,
    data: DataOption = DEFAULT_DATA,
) -> None:
    """Add and update members, units or packs from a spreadsheet."""
    connection = Connection(url, None, token, data)
    options = {"dry_run": dry_run and "true", "kind": kind, "agency": agency, "encoding": encoding}
    query = {name: str(value) for name, value in options.items() if value}
    path = f"{_district_path(connection, district)}/roster"
    with file.open("rb") as content:
        summary = _request(connection, "POST", path, params=query, data=content)
    typer.echo(json.dumps(summary, ensure_ascii=False) if as_json else "\n".join(_lines(summary)))


@app.command()
def link(
    member: Annotated[str, typer.Argument(help="The id of a person's second listing.")],
    same_as: Annotated[str | None, typer.Argument(help="The id of their main one. Leave it out to unlink.")] = None,
    *,
    district: DistrictOption = None,
    url: UrlOption = None,
    token: TokenOption = None,
    data: DataOption = DEFAULT_DATA,
) -> None:
    """Count two listings as one person."""
    connection = Connection(url, None, token, data)
    path = f"{_district_path(connection, district)}/members/{quote(member, safe='')}/link"
    linked = _request(connection, "PUT", path, json={"same_as": same_as})
    typer.echo(f"{linked['name']} ({member}) counts as {linked['same_as'] or 'a person of their own'}.")


def _lines(summary: dict[str, Any]) -> list[str]:
    lines = []
    for row in summary["rows"]:
        fields = (
            each["field"].replace("_", " ")
            + (": " if row["new"] else f": {each['before'] or 'none'} -> ")
            + (each["after"] or "none")
            for each in row["fields"]
        )
        title = f"{'Add' if row['new'] else 'Change'} {row['id']} {row['name'] or ''}".rstrip()
        lines.append("; ".join([title, *fields]))
    if more := summary["added"] + summary["changed"] - len(lines):
        lines.append(f"And {more:,} more.")
    if summary["unknown_columns"]:
        lines.append(f"Columns not used: {', '.join(summary['unknown_columns'])}")
    counts = ", ".join(f"{summary[what]:,} {what}" for what in ("added", "changed", "unchanged"))
    preview = " This is a preview: nothing was stored." if summary["dry_run"] else ""
    return [*lines, *summary["notices"], f"{summary['kind'].title()}: {counts}.{preview}"]


def _district_path(connection: Connection, district: str | None) -> str:
    if district is None:
        ids = [each["id"] for each in _request(connection, "GET", "/districts")["districts"]]
        if len(ids) != 1:
            raise Failure(f"Give --district, one of: {', '.join(ids)}." if ids else "Create a district first.")
        district = ids[0]
    return f"/districts/{quote(district, safe='')}"


def _request(connection: Connection, method: str, path: str, **options: Any) -> Any:
    import aiohttp

    from parboard.trust import trusting_connector, why_unreachable

    url, headers = f"{connection.board_url}/api/v1{path}", {"Authorization": f"Bearer {connection.token}"}

    async def send() -> tuple[int, Any]:
        async with (
            aiohttp.ClientSession(
                timeout=aiohttp.ClientTimeout(total=REQUEST_TIMEOUT_S), connector=trusting_connector()
            ) as session,
            session.request(method, url, headers=headers, allow_redirects=False, **options) as reply,
        ):
            return reply.status, await reply.json(content_type=None)

    try:
        status, answer = asyncio.run(send())
    except (aiohttp.ClientError, TimeoutError) as error:
        raise Failure(f"Cannot reach {url}: {why_unreachable(error)}") from None
    except ValueError:
        answer = None
    if not isinstance(answer, dict):
        raise Failure(f"{url} did not answer as Parboard does. Check the address and the token.")
    if status >= HTTPStatus.MULTIPLE_CHOICES:
        raise Failure(answer.get("detail") or f"{url} answered {status}.")
    return answer
