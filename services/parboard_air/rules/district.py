"""One district's packs and stations. Frames, commits and the time go in; changed conditions come out of `ledger`.

A routine reading only updates its pack's figures. A pack is reviewed, which works out its conditions afresh, when a
reading changes more than that, when its incident changes, and when its `review_at` passes.
"""

from collections.abc import Callable, Iterable
from operator import attrgetter

from msgspec import Struct

from parboard.messages.alerts import Condition
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.policy import Policy
from parboard.messages.settings import RegisteredPack
from parboard.messages.telemetry import Frame, Reading
from parboard.rules.directory import Directory
from parboard.rules.guests import lender, lent_id, own_id
from parboard.rules.state import Incident
from parboard_air.rules import scene
from parboard_air.rules.conditions import key_of, pack_condition, station_condition
from parboard_air.rules.countdowns import AirUses
from parboard_air.rules.findings import findings, is_settled, is_watched
from parboard_air.rules.ledger import Ledger, Owner, Standing
from parboard_air.rules.pack import Pack
from parboard_air.rules.placement import Placement, exits_in_doubt, incident_of, place
from parboard_air.rules.stations import RESUMING_S, BaseStation

MAX_PACKS = 20_000
LATE_S = 10.0
REVIEW_S = 1.0
IDLE_REVIEW_S = 60.0
FORGET_PACK_S = 600.0
FORGET_STATION_S = 7 * 86_400.0


class Checkpoint(Struct, tag="air_checkpoint/1"):
    telemetry_seq: int = 0
    packs: list[Pack] = []
    stations: list[BaseStation] = []


def _is_newest(reading: Reading, frame: Frame) -> bool:
    return not any(other.at > reading.at and other.pack == reading.pack for other in reversed(frame.readings))


class DistrictAir:
    """Silent until `resume`: until then frames and commits only rebuild what was known before a restart."""

    def __init__(self, district: str, directory: Directory, on_failure: Callable[[str], None]) -> None:
        """`on_failure` is called with a pack's id while its exception is being handled, and the rest carry on."""
        self.id = district
        self.packs: dict[str, Pack] = {}
        self.stations: dict[str, BaseStation] = {}
        self.incidents: dict[str, Incident] = {}  # the open ones
        self.air_uses: dict[str, AirUses] = {}  # of each open incident
        self.placements: dict[str, Placement] = {}
        self.by_scope: dict[str, dict[str, Pack]] = {}
        self.changed_scopes: set[str] = set()
        self.ledger = Ledger(district)
        self.resumed = False
        self._directory = directory
        self._on_failure = on_failure
        self._default_policy = Policy()
        self._in_doubt: dict[str, set[str]] = {}  # of each open incident
        self._closed_at: dict[str, float] = {}
        self._station_limits_s: dict[str, float] = {}
        self._now = 0.0
        self._scenes_due_at = 0.0
        self._deaf_until = 0.0
        self._restored_at = 0.0

    def checkpoint(self, telemetry_seq: int) -> Checkpoint:
        return Checkpoint(telemetry_seq, list(self.packs.values()), list(self.stations.values()))

    def restore(self, checkpoint: Checkpoint, now: float) -> None:
        self._restored_at = now
        self.packs = {pack.id: pack for pack in checkpoint.packs}
        self.stations = {station.id: station for station in checkpoint.stations}
        self.reconsider(now)

    def discard_packs(self) -> None:
        """Frees their memory and ends no condition. Only for a district that this object will never hear again."""
        self.packs, self.placements, self.by_scope = {}, {}, {}

    def resume(self, published: Iterable[tuple[str, Condition]]) -> None:
        """Carries on from the conditions in the journal, which may be newer than the checkpoint."""
        self.resumed = True
        self.ledger.adopt(published)
        for (owner, name), standing in self.ledger.standing.items():
            if owner == "station" and name in self.stations:
                self.stations[name].silent = True
            elif owner == "pack" and (pack := self.packs.get(name)) and not pack.off:
                if any(condition.kind == "link_lost" for condition in standing.values()):
                    pack.link = "lost"
                elif pack.link == "linked" and any(condition.estimated for condition in standing.values()):
                    pack.link = "unheard"

    def was_deaf(self, until: float) -> None:
        """Stations could not reach us, so they get a moment to try again before any more are given up."""
        self._deaf_until = until

    def follow(self, incident: Incident, now: float) -> None:
        """Takes an incident as its latest commit leaves it."""
        self._now = max(self._now, now) if self.resumed else self._now
        if incident.closed_at:
            self.incidents.pop(incident.id, None)
            self.air_uses.pop(incident.id, None)
            self._in_doubt.pop(incident.id, None)
            self._closed_at[incident.id] = now
        else:
            self.incidents[incident.id] = incident
            self.air_uses.setdefault(incident.id, AirUses())
            self._in_doubt[incident.id] = exits_in_doubt(incident)
            self._note_guest_stations(incident)
        concerned = dict(self.by_scope.get(incident.id, {}))
        concerned |= {pack: self.packs[pack] for pack in incident.packs if pack in self.packs}
        if incident.stations:
            concerned |= {pack.id: pack for pack in self.packs.values() if pack.station in incident.stations}
        if incident.closed_at and incident.drill:
            for pack in self.by_scope.get(incident.id, {}).values():
                pack.drill_ended_at = now
        self._place_and_review(concerned.values(), now)
        self._review_scene(incident.id)
        self.changed_scopes.add(incident.id)

    def _note_guest_stations(self, incident: Incident) -> None:
        for guest in incident.guests:
            for station in self._directory.of(guest).stations.values():
                if station.link_lost_s:
                    self._station_limits_s[lent_id(guest, station.id)] = station.link_lost_s

    def lent(self, pack: str) -> RegisteredPack | None:
        """A guest's pack, as its own district registers it."""
        for incident in self.incidents.values() if "/" in pack else ():
            if guest := lender(incident, pack):
                return self._directory.of(guest).packs.get(own_id(guest, pack) or "")
        return None

    def forget(self, incident: str) -> None:
        self._closed_at.pop(incident, None)
        self.by_scope.pop(incident, None)

    def reconsider(self, now: float) -> None:
        """Works everything out again, as after a change of settings."""
        settings = self._directory.of(self.id).stations.values()
        self._station_limits_s = {station.id: station.link_lost_s for station in settings if station.link_lost_s}
        for incident in self.incidents.values():
            self._note_guest_stations(incident)
        self._place_and_review(self.packs.values(), now)
        for owner in list(self.ledger.standing):
            known = self.packs if owner[0] == "pack" else self.stations if owner[0] == "station" else self.incidents
            if owner[1] not in known:
                self.ledger.state(owner, {})

    def hear(self, frame: Frame, now: float) -> None:
        """`now` is only for marking alarms late. The rules run at the time when the frame arrived."""
        name, received_at = frame.station, frame.received_at
        self._now = max(self._now, received_at)
        station = self.stations.get(name)
        if station is None:
            station = self.stations[name] = BaseStation(name, received_at)
            self.changed_scopes.update(self.incidents, [NO_INCIDENT])
        was_silent = station.silent
        station.hear(received_at)
        station_limit_s = self._station_limits_s.get(name)
        for reading in sorted(frame.readings, key=attrgetter("at")):
            try:
                if pack := self.packs.get(reading.pack) or self._admit(reading, name):
                    self._hear(pack, reading, frame, station_limit_s, now)
            except Exception:
                self._on_failure(reading.pack)
        if was_silent:
            self._review_station(station)

    def _hear(self, pack: Pack, reading: Reading, frame: Frame, station_limit_s: float | None, now: float) -> None:
        placed, bound_to = self.placements[pack.id], pack.station
        limit_s = station_limit_s or placed.policy.link_lost_s
        notable = pack.hear(reading, frame.station, frame.received_at, placed, limit_s)
        self.changed_scopes.add(placed.scope)
        if pack.station != bound_to:
            self._place(pack, now)
        if notable or pack.closed_at:
            held_up = frame.received_at < max(self._restored_at, now - LATE_S)
            newest = "pass_motion" not in pack.alarms or pack.at != reading.at or _is_newest(reading, frame)
            self._review(pack, late=held_up or now - reading.at > max(LATE_S, limit_s), newest=newest)
        elif pack.link == "linked" and not pack.missed_alarms and not pack.alarms:
            pack.review_at = pack.gauge.at + limit_s

    def _admit(self, reading: Reading, station: str) -> Pack | None:
        if len(self.packs) >= MAX_PACKS and not reading.alarms:
            worn = any(reading.pack in incident.packs for incident in self.incidents.values())
            if not worn:
                return None
        pack = Pack(reading.pack, station, station)
        self._place(pack, self._now)
        self.packs[pack.id] = pack
        return pack

    def has_live_station(self) -> bool:
        return any(not station.silent for station in self.stations.values())

    def is_due(self, now: float) -> bool:
        if self.incidents and now >= self._scenes_due_at:
            return True
        return any(pack.review_at <= now for pack in self.packs.values()) or bool(self._overdue_stations(now))

    def pass_time(self, now: float) -> None:
        """Call this only once every frame that arrived before `now` has been heard."""
        self._now = max(self._now, now)
        for station in self._overdue_stations(now):
            if station.silent:
                del self.stations[station.id]
            station.silent = True
            self._review_station(station)
        for pack in [pack for pack in self.packs.values() if pack.review_at <= now]:
            try:
                self._check_link(pack, now)
                self._review(pack)
                self._forget_if_gone(pack, now)
            except Exception:
                pack.review_at = now + REVIEW_S
                self._on_failure(pack.id)

        if now >= self._scenes_due_at:
            self._scenes_due_at = now + REVIEW_S
            for incident in self.incidents:
                self._review_scene(incident)

    def _review_scene(self, scope: str) -> None:
        if not self.resumed:
            return
        incident, packs = self.incidents.get(scope), self.by_scope.get(scope, {})
        try:
            found = scene.conditions(incident, packs, self.air_uses[scope], self._now) if incident else ()
            self.ledger.state(("incident", scope), {(scope, condition.key): condition for condition in found})
        except Exception:
            self._on_failure(scope)

    def link_lost_s(self, pack: Pack) -> float:
        return self._station_limits_s.get(pack.carrier) or self.placements[pack.id].policy.link_lost_s

    @property
    def _policy(self) -> Policy:
        district = self._directory.districts.get(self.id)
        return district.policy if district else self._default_policy

    def _is_overdue(self, heard_at: float, limit_s: float, now: float) -> bool:
        return now - heard_at >= limit_s and now - self._deaf_until >= min(RESUMING_S, limit_s)

    def _overdue_stations(self, now: float) -> list[BaseStation]:
        """Those that have just fallen silent, or have been so for long enough to forget."""
        policies = [self._policy, *(incident.policy for incident in self.incidents.values())]
        shortest_s = min([policy.link_lost_s for policy in policies] + list(self._station_limits_s.values()))
        return [
            station
            for station in self.stations.values()
            if now - station.heard_at >= (FORGET_STATION_S if station.silent else shortest_s)
            and self._is_overdue(station.heard_at, self._station_limit_s(station.id), now)
        ]

    def _station_limit_s(self, station: str) -> float:
        incident = incident_of(station, self.incidents.values())
        return self._station_limits_s.get(station) or (incident.policy if incident else self._policy).link_lost_s

    def _check_link(self, pack: Pack, now: float) -> None:
        limit_s = self.link_lost_s(pack)
        if pack.off or pack.link == "lost" or not self._is_overdue(pack.at, limit_s, now):
            return
        if now - pack.advanced_at < min(RESUMING_S, limit_s):
            return  # a backlog is coming in, and may yet reach the present
        station = self.stations.get(pack.carrier)
        link = pack.link
        pack.link = "lost" if station is None or station.has_outlived(pack, now, limit_s) else "unheard"
        if pack.link != link:
            self.changed_scopes.add(pack.scope)

    def _forget_if_gone(self, pack: Pack, now: float) -> None:
        placed = self.placements[pack.id]
        matters = placed.wearer or (placed.incident and is_watched(pack, placed))
        if not matters and not pack.missed_alarms and now - pack.received_at > FORGET_PACK_S:
            self.ledger.state(("pack", pack.id), {})
            del self.packs[pack.id], self.placements[pack.id], self.by_scope[pack.scope][pack.id]

    def _place_and_review(self, packs: Iterable[Pack], now: float) -> None:
        for pack in packs:
            try:
                self._place(pack, now)
                self._review(pack)
            except Exception:
                self._on_failure(pack.id)
        self._review_silent_stations()

    def _place(self, pack: Pack, now: float) -> None:
        registered = self._directory.of(self.id).packs.get(pack.id) or self.lent(pack.id)
        placed = place(pack.id, pack.station, self.incidents.values(), self._policy, registered, self._in_doubt)
        if pack.scope != NO_INCIDENT and pack.scope not in self.incidents and placed.wearer is None:
            pack.closed_at, pack.missed_alarms = self._closed_at.get(pack.scope, now), {}
        self.by_scope.get(pack.scope, {}).pop(pack.id, None)
        self.changed_scopes.update((pack.scope, placed.scope))
        pack.scope, self.placements[pack.id] = placed.scope, placed
        self.by_scope.setdefault(pack.scope, {})[pack.id] = pack
        pack.gauge.compare(placed.cylinder)

    def _review(self, pack: Pack, late: bool = False, newest: bool = True) -> None:
        if not self.resumed:
            return
        placed, limit_s, now = self.placements[pack.id], self.link_lost_s(pack), self._now
        before = self.ledger.standing.get(("pack", pack.id), {})
        conditions: Standing = {}
        for finding in findings(pack, placed, now, limit_s, newest):
            sounding = next((each for alarm, each in pack.alarms.items() if alarm == finding.kind), None)
            if not placed.incident and sounding and sounding.since <= pack.drill_ended_at:
                continue  # set off for a drill, and not yet reset
            if placed.incident or finding.severity == "emergency":
                at = (placed.scope, key_of(finding, pack))
                is_late = before[at].late if at in before else late or finding.missed
                conditions[at] = pack_condition(finding, pack, placed, is_late)
        self.ledger.state(("pack", pack.id), conditions)
        if conditions != before:
            self.changed_scopes.add(placed.scope)

        if pack.at > pack.closed_at and (placed.incident or pack.gauge.used_at > pack.closed_at):
            pack.closed_at = 0.0
        pack.missed_alarms = {alarm: until for alarm, until in pack.missed_alarms.items() if now < until}
        pack.review_at = self._next_review_at(pack, placed, limit_s, now)

    def _next_review_at(self, pack: Pack, placed: Placement, limit_s: float, now: float) -> float:
        deadlines = [self._next_link_check_at(pack, placed, limit_s, now), *pack.missed_alarms.values()]
        motion = pack.alarms.get("pass_motion")
        if motion and now < (grace_ends := motion.since + placed.policy.pass_motion_grace_s):
            deadlines.append(grace_ends)
        return min(deadlines)

    def _next_link_check_at(self, pack: Pack, placed: Placement, limit_s: float, now: float) -> float:
        if pack.link == "linked" and now < pack.at + limit_s:
            return pack.at + limit_s
        station = self.stations.get(pack.carrier)
        if not pack.off and pack.link != "lost" and station and not station.silent:
            return now  # until it is clear whether the pack has failed or its station
        counting_down = not is_settled(pack) and (placed.inside or is_watched(pack, placed))
        return now + (REVIEW_S if counting_down else IDLE_REVIEW_S)

    def _review_silent_stations(self) -> None:
        for station in self.stations.values():
            if station.silent:
                self._review_station(station)

    def _review_station(self, station: BaseStation) -> None:
        if not self.resumed:
            return
        conditions: Standing = {}
        attached_to = incident_of(station.id, self.incidents.values())
        for incident in self.incidents.values() if station.silent else ():
            carried = [pack for pack in self.by_scope.get(incident.id, {}).values() if pack.carrier == station.id]
            watched = {pack.id: placed for pack in carried if is_watched(pack, placed := self.placements[pack.id])}
            # With every pack shut down, switching the station off is how an incident ends.
            expected = incident is attached_to and not carried and station.heard_at >= incident.opened_at.timestamp()
            if watched or expected:
                wearers = [placed.wearer for placed in watched.values() if placed.wearer]
                unworn = [pack for pack, placed in watched.items() if not placed.wearer]
                condition = station_condition(station.id, wearers, unworn)
                conditions[incident.id, condition.key] = condition
        owner: Owner = ("station", station.id)
        self.changed_scopes.update(scope for scope, _ in (*conditions, *self.ledger.standing.get(owner, ())))
        self.ledger.state(owner, conditions)
