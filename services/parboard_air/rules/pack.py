"""One pack's state, and what each reading does to it."""

from typing import Literal

from msgspec import Struct, field

from parboard.messages.commands import EvacuationReply
from parboard.messages.entry import NO_INCIDENT
from parboard.messages.telemetry import PackAlarm, Reading
from parboard_air.rules.gauge import Gauge
from parboard_air.rules.placement import Placement
from parboard_air.rules.stay import Stay

# Reading times carry the network's delay, so two within this of each other may be the same moment.
SAME_MOMENT_S = 1.0
# An alarm that only one of two stations carries outlasts the other's "all is well" by this long.
OTHER_STATION_S = 5.0
MISSED_ALARM_S = 30.0
# A frame that the network held up passes for newer than those behind it, and their alarm for one that is over.
SAME_SOUNDING_S = 3.0


class Episode(Struct, array_like=True, gc=False):
    """One sounding of an alarm."""

    since: float
    last_at: float
    station: str
    raised_as_missed: bool = False


class Pack(Struct, array_like=True, gc=False):
    id: str
    station: str  # the one it is bound to
    carrier: str  # the one that brought its newest reading
    at: float = 0.0  # of its newest reading
    received_at: float = 0.0  # of the frame that held that reading
    advanced_at: float = 0.0  # when a reading last arrived that was not an old one repeated
    first_at: float = 0.0  # since it was last switched on
    gauge: Gauge = field(default_factory=Gauge)
    battery_percent: float | None = None
    off: bool = False
    # "unheard": overdue, but its station may be what has failed. "lost": the fault is this pack's.
    link: Literal["linked", "unheard", "lost"] = "linked"
    alarms: dict[PackAlarm, Episode] = {}
    past_alarms: dict[PackAlarm, Episode] = {}
    missed_alarms: dict[PackAlarm, float] = {}  # over before we heard of them; each stands until this time
    scope: str = NO_INCIDENT
    closed_at: float = 0.0  # when its last incident closed, which settled whatever was known by then
    review_at: float = 0.0
    stay: Stay = field(default_factory=Stay)
    drill_ended_at: float = 0.0
    reply: EvacuationReply | None = None  # in its newest reading
    replied_at: dict[EvacuationReply, float] = {}  # when it last began to give each reply
    bound_at: float = 0.0  # when it was last offered to the rider of its seat
    spent_at: float = 0.0  # when its previous cylinder was last breathed from
    missed_since: dict[PackAlarm, float] = {}  # when each of `missed_alarms` was first heard of

    def reply_since(self, ordered_at: float) -> tuple[EvacuationReply, float] | None:
        """A reply that the pack was already giving answers an earlier order."""
        replies: tuple[EvacuationReply, ...] = ("confirmed", "received")
        return next(((each, at) for each in replies if (at := self.replied_at.get(each, 0)) >= ordered_at), None)

    def hear(self, reading: Reading, station: str, received_at: float, placed: Placement, link_lost_s: float) -> bool:
        """False means that nothing has changed but the figures."""
        at = reading.at
        if at < (self.at if station == self.carrier else self.at + SAME_MOMENT_S):
            self._hear_old(reading, station, received_at)
            return bool(reading.alarms)
        if reading.link_lost and self.at:
            # The station is repeating what it last knew, so this is no news of the pressure and ends no alarm.
            self._sound(reading, station, received_at)
            if station == self.carrier and not self.off:
                self.link = "lost"
            return True

        notable = self.off != reading.off or not self.at
        if notable:
            self.first_at = at
            if self.off:
                self.station = station
        if at - self.at > SAME_MOMENT_S / 2 or received_at - at < SAME_MOMENT_S:
            self.advanced_at = received_at
        self.at, self.received_at, self.carrier, self.off = at, received_at, station, reading.off
        if reading.link_lost:
            self.link = "lost"
        elif self.link != "linked" and (reading.off or received_at - at < link_lost_s):
            self.link, notable = "linked", True
        if reading.alarms or self.alarms:
            self._end_alarms(reading, station)
            self._sound(reading, station, received_at)
            notable = True
        if reading.evacuation and reading.evacuation != self.reply:
            self.replied_at[reading.evacuation] = at
        self.reply = reading.evacuation
        if reading.battery_percent is not None:
            self.battery_percent = reading.battery_percent
        if reading.off:
            self.gauge.shut()
        elif reading.pressure_psi is not None:
            gauge, leak_l_per_min = self.gauge, placed.policy.rapid_loss_l_per_min
            notable |= at - gauge.at > link_lost_s
            number, breathed_at = gauge.cylinder_number, gauge.breathed_at
            notable |= gauge.read(reading.pressure_psi, at, placed.cylinder, leak_l_per_min, placed.outside)
            notable |= self.stay.follow(gauge, placed)
            if gauge.cylinder_number != number:
                self.spent_at = breathed_at or 0.0
        return notable

    def _sound(self, reading: Reading, station: str, received_at: float) -> None:
        for alarm in reading.alarms:
            episode = self.alarms.get(alarm) or self._begin(alarm, reading.at, station, received_at)
            if reading.at > episode.last_at:
                episode.last_at, episode.station = reading.at, station

    def _begin(self, alarm: PackAlarm, at: float, station: str, received_at: float) -> Episode:
        was_missed = self.missed_alarms.pop(alarm, None) is not None
        same = was_missed and received_at - self.missed_since.get(alarm, 0) < SAME_SOUNDING_S
        episode = self.alarms[alarm] = Episode(at, at, station, same)
        return episode

    def _end_alarms(self, reading: Reading, station: str) -> None:
        for alarm, episode in list(self.alarms.items()):
            believed = station == episode.station or reading.off or reading.at - episode.last_at > OTHER_STATION_S
            if alarm not in reading.alarms and believed:
                episode.last_at = reading.at
                self.past_alarms[alarm] = self.alarms.pop(alarm)

    def _hear_old(self, reading: Reading, station: str, received_at: float) -> None:
        """A late reading, or a second station's copy, replaces nothing. An alarm in it counts unless it is known."""
        if reading.evacuation:
            self.replied_at.setdefault(reading.evacuation, reading.at)
        for alarm in reading.alarms:
            past = self.past_alarms.get(alarm)
            if past and past.since - SAME_MOMENT_S <= reading.at <= past.last_at:
                continue
            if episode := self.alarms.get(alarm):
                episode.last_at = max(episode.last_at, reading.at)
            elif reading.at > self.at - SAME_MOMENT_S:
                self._begin(alarm, reading.at, station, received_at)
            else:
                if alarm not in self.missed_alarms:
                    self.missed_since[alarm] = received_at
                self.missed_alarms[alarm] = received_at + MISSED_ALARM_S
