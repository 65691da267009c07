"""Mutual aid: which district's air service hears each reading of a guest's station. No I/O and no clock.

Every reading goes somewhere. If the log is a moment ahead of this copy, an alarm reaches the district that had the
pack until then, which raises it for the whole district.
"""

import hashlib
from collections import defaultdict

from msgspec.structs import replace

from parboard.messages.entry import Entry
from parboard.messages.journal import Commit, Retired
from parboard.messages.telemetry import Frame, Reading
from parboard.rules.guests import lent_id
from parboard.rules.log import Logs
from parboard.rules.state import Incident


class Lending:
    def __init__(self) -> None:
        self._logs = Logs()
        self._with_guests: set[str] = set()

    def apply(self, entry: Entry) -> None:
        if isinstance(entry, Commit | Retired):
            log = self._logs.apply(entry)
            if log and log.incident.guests and not log.incident.closed_at:
                self._with_guests.add(entry.incident)
            else:
                self._with_guests.discard(entry.incident)

    def _shared(self) -> list[Incident]:
        return [self._logs.by_id[each].incident for each in self._with_guests]

    def hosts_of(self, guest: str) -> list[str]:
        return sorted({incident.district for incident in self._shared() if guest in incident.guests})

    def guests_of(self, host: str) -> set[str]:
        return {guest for incident in self._shared() if incident.district == host for guest in incident.guests}

    def share_out(self, frame: Frame) -> list[Frame]:
        """The station's own district always gets a frame, if only an empty one, so it knows that the station is up."""
        guest = frame.district
        aided = [incident for incident in self._shared() if guest in incident.guests]
        if not aided:
            return [frame]
        own = [log.incident for log in self._logs.open_in(guest)]
        station = lent_id(guest, frame.station)
        served = {incident.district for incident in aided if station in incident.stations}
        serves_own = any(frame.station in incident.stations for incident in own)
        lent: dict[str, list[Reading]] = defaultdict(list, {host: [] for host in served})
        kept = []
        for reading in frame.readings:
            pack = lent_id(guest, reading.pack)
            hosts = {incident.district for incident in aided if pack in incident.packs}
            stays = any(reading.pack in incident.packs for incident in own)
            if not hosts and not stays:
                hosts, stays = served, serves_own or not served
            for host in hosts:
                lent[host].append(replace(reading, pack=pack))
            if stays:
                kept.append(reading)
        at_home = frame if len(kept) == len(frame.readings) else _share(frame, guest, frame.station, kept)
        return [*(_share(frame, host, station, readings) for host, readings in lent.items()), at_home]


def _share(frame: Frame, district: str, station: str, readings: list[Reading]) -> Frame:
    # A retry may be shared out differently, and must not then pass for a repeat of a share that lacked its alarm.
    contents = repr((frame.id, district, [reading.pack for reading in readings]))
    return Frame(hashlib.sha256(contents.encode()).hexdigest()[:32], district, station, frame.received_at, readings)
