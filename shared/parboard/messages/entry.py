"""The base of everything in the journal, and where each entry is filed."""

from typing import ClassVar

from msgspec import Struct

# Stands where a district or an incident would, for what belongs to the whole region or the whole district.
NO_DISTRICT = "~"
NO_INCIDENT = "~"


class Entry(Struct, tag_field="type", omit_defaults=True, kw_only=True):
    KIND: ClassVar[str]
    LATEST_ONLY: ClassVar[bool] = False  # a new entry replaces the earlier ones on its subject

    district: str

    @property
    def subject_key(self) -> str:
        return self.KIND

    @property
    def subject(self) -> str:
        return journal_subject(self.district, self.KIND, self.subject_key)


class ScopedEntry(Entry, kw_only=True):
    """An entry about one incident, or with `NO_INCIDENT` about its district. These leave the journal together."""

    incident: str

    @property
    def subject_key(self) -> str:
        return self.incident


def journal_subject(district: str = "*", kind: str = "*", key: str = "*") -> str:
    return f"parboard.journal.{district}.{kind}.{key}"
