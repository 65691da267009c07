"""Puts a day-old alert in a stack's journal, so that a test need not wait a day to see a delivery given up."""

import secrets
from datetime import timedelta

import msgspec
from msgspec.structs import asdict, replace

from parboard.messages.alerts import Alert, AlertChange, Condition
from parboard.messages.journal import AlertChanges
from parboard.runtime import clock
from parboard.runtime.bus import Bus


async def owe_since_yesterday(stack, district, webhook_id):
    """Returns the ids of the alert's raising and clearing, and its incident."""
    at, id, incident = clock.now() - timedelta(hours=25), secrets.token_hex(12), secrets.token_hex(8)
    condition = Condition("air/low", "low_air", "urgent", "Ames, E23, is low on air. Bring the crew out.")
    where = {"district": district.id, "incident": incident}
    alert = Alert(**asdict(condition), **where, id=id, state="active", drill=False, raised_at=at)
    changes = [
        AlertChange(f"{id}-1", "alert.raised", at, alert, [webhook_id]),
        AlertChange(f"{id}-2", "alert.cleared", at, replace(alert, state="cleared"), [webhook_id]),
    ]
    entry, bus = AlertChanges(**where, cause_seq=0, changes=changes), Bus()
    await bus.connect(stack.nats_url, "test")
    await bus.store(entry.subject, msgspec.json.encode(entry))
    await bus.client.close()
    return changes[0].id, changes[1].id, incident
