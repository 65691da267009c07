"""Checks every incident's hash chain. The hashes are worked out here, since the database is what is in doubt."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import msgspec

from parboard.runtime.database import Connection


class Head(msgspec.Struct, frozen=True):
    """An incident's last event, and the hash that covers everything up to it."""

    seq: int
    hash: str


class _Commit(msgspec.Struct):
    district: str
    incident: str
    seq: int
    events: list[msgspec.Raw]


@dataclass
class Verdict:
    heads: dict[str, Head] = field(default_factory=dict)
    faults: list[tuple[str, str]] = field(default_factory=list)  # the incident, and what is wrong with it


async def check_chains(connection: Connection, earlier: Mapping[str, Head]) -> Verdict:
    """`earlier` holds heads that were kept outside the database."""
    async with connection.transaction(isolation="repeatable_read", readonly=True):
        return await _check(connection, earlier)


async def _check(connection: Connection, earlier: Mapping[str, Head]) -> Verdict:
    verdict = Verdict()
    async for row in connection.cursor("SELECT incident, seq, district, body, hash FROM commits ORDER BY 1, 2"):
        incident, seq, district, body, stored_hash = row
        before = verdict.heads.get(incident, Head(0, ""))
        head = verdict.heads[incident] = Head(seq, stored_hash.hex())
        if fault := _fault_in_link(incident, district, body.encode(), before, head):
            verdict.faults.append((incident, fault))
        elif (kept := earlier.get(incident)) and before.seq < kept.seq <= seq and kept != head:
            verdict.faults.append((incident, f"the log up to event {kept.seq} differs from the backup's"))

    listed: dict[str, int] = {row[0]: row[1] for row in await connection.fetch("SELECT id, seq FROM incidents")}
    mentioned = await connection.fetch("SELECT incident FROM alert_changes UNION SELECT incident FROM air_conditions")
    for incident in sorted({*listed, *earlier, *verdict.heads, *(row[0] for row in mentioned if row[0])}):
        last_seq = max(listed.get(incident, 0), earlier[incident].seq if incident in earlier else 0)
        if (found := verdict.heads.get(incident)) is None:
            verdict.faults.append((incident, "every event is missing"))
        elif found.seq < last_seq:
            verdict.faults.append((incident, f"missing at the end: {_events(found.seq + 1, last_seq)}"))
        elif incident not in listed:
            verdict.faults.append((incident, "missing from the list of incidents"))
        elif found.seq > listed[incident]:
            verdict.faults.append(
                (incident, f"not in the incident's count: {_events(listed[incident] + 1, found.seq)}")
            )
    return verdict


def _fault_in_link(incident: str, district: str, body: bytes, before: Head, head: Head) -> str | None:
    altered = f"altered: {_events(before.seq + 1, head.seq)}"
    try:
        commit = msgspec.json.decode(body, type=_Commit)
    except msgspec.DecodeError:
        return altered
    if (commit.district, commit.incident, commit.seq) != (district, incident, head.seq):
        return altered
    if (follows := commit.seq - len(commit.events)) > before.seq:
        return f"missing: {_events(before.seq + 1, follows)}"
    return None if hashlib.sha256(bytes.fromhex(before.hash) + body).hexdigest() == head.hash else altered


def _events(first: int, last: int) -> str:
    return f"event {last}" if first >= last else f"events {first} to {last}"
