"""`parboard verify`."""

from pathlib import Path
from typing import Annotated

import typer

from parboard_cli.failure import Failure
from parboard_cli.record_access import RecordOption, describe, locate, reached, require_record, run_on_record


def verify(
    data: RecordOption = None,
    against: Annotated[
        Path | None, typer.Option(metavar="BACKUP", help="Also check that every event in this backup is unchanged.")
    ] = None,
) -> None:
    """Check that no recorded event has been altered or removed."""
    from parboard_recorder.archive import check_archive
    from parboard_recorder.chain import Verdict, check_chains

    place = locate(data)
    require_record(place)

    async def check() -> Verdict:
        earlier = check_archive(against).heads if against else {}
        async with reached(place) as servers, servers.connection() as connection:
            return await check_chains(connection, earlier)

    verdict = run_on_record(check())
    for incident, fault in verdict.faults:
        typer.echo(f"Incident {incident}: {fault}")
    if verdict.faults:
        raise Failure(f"The record in {describe(place)} is not intact.")
    events = sum(head.seq for head in verdict.heads.values())
    typer.echo(f"The record in {describe(place)} is intact. Incidents: {len(verdict.heads)}. Events: {events}.")
    if not against:
        typer.echo("A rewrite that also redid the hashes shows only with --against and an earlier backup.")
