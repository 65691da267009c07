"""Collects what the API, Postgres, the live board and the receivers hold of one incident."""

import json
from datetime import datetime

import msgspec

from parboard.messages.telemetry import Frame
from tests.faults.checker import Event, Found
from tests.faults.fireground import FRAMES_PER_DEGREE, PACKS, raised_from

EVENTS = """
    SELECT events.seq, type, commits.body ->> 'command_id', at, recorded_at, events.body ->> 'trigger'
    FROM events JOIN commits ON commits.incident = events.incident AND commits.seq = commit_seq
    WHERE events.incident = $1 ORDER BY events.seq
"""
FRAMES = "SELECT body FROM frames WHERE district = (SELECT district FROM incidents WHERE id = $1)"
CHANGES = "SELECT body FROM alert_changes WHERE incident = $1"


async def gather(fire, database):
    incident = fire.incident
    readings = (await incident.api.get(f"{incident.path}/readings?pack={PACKS[0]}"))["readings"]
    frames = [msgspec.msgpack.decode(body, type=Frame) for (body,) in await database.fetch(FRAMES, incident.id)]
    recorded = [json.loads(body) for (body,) in await database.fetch(CHANGES, incident.id)]
    changes = {"Postgres": [(change["type"], change["alert"], change["id"]) for change in recorded]}
    for name, receiver in (("the steady receiver", fire.steady), ("the troubled receiver", fire.troubled)):
        changes[name] = [(call.type, call.data, call.id) for call in receiver.accepted]
    return Found(
        frames={
            "the API": [round(reading["temperature_c"] * FRAMES_PER_DEGREE) for reading in readings],
            "Postgres": [round(frame.readings[0].temperature_c * FRAMES_PER_DEGREE) for frame in frames],
        },
        events={
            "the API": await _events_from_api(incident),
            "Postgres": [
                Event(seq, type, command, at.timestamp(), recorded_at.timestamp(), trigger)
                for seq, type, command, at, recorded_at, trigger in await database.fetch(EVENTS, incident.id)
            ],
        },
        raised={"the live board": list(fire.on_board)}
        | {
            witness: [raised_from(alert, change) for type, alert, change in own if type == "alert.raised"]
            for witness, own in changes.items()
        },
        acknowledged={
            witness: {alert["id"] for _, alert, _ in own if alert.get("acknowledged_at")}
            for witness, own in changes.items()
        },
    )


async def _events_from_api(incident):
    events, more = [], True
    while more:
        page = await incident.api.get(f"{incident.path}/events?after={events[-1].seq if events else 0}")
        more = page["more"]
        for event in page["events"]:
            at, recorded_at = (datetime.fromisoformat(event[name]).timestamp() for name in ("at", "recorded_at"))
            events.append(
                Event(event["seq"], event["type"], event["command_id"], at, recorded_at, event.get("trigger"))
            )
    return events
