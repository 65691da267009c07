"""The audit trail: who changed a setting, and who looked at medical notes."""

from datetime import datetime
from typing import Any, ClassVar

from parboard.messages.entry import Entry
from parboard.messages.fields import Actor


class AuditEntry(Entry, tag="audit/1", kw_only=True):
    """A setting replaces its earlier self in the journal. This stays there until Postgres has it."""

    KIND: ClassVar[str] = "audit"

    id: str
    at: datetime
    by: Actor
    token_id: str | None
    action: str
    details: dict[str, Any]
