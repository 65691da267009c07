"""Turns what a base station sent into a frame on the server's clock, keeping everything in it that can be trusted."""

import hashlib
import re
from datetime import datetime
from typing import Annotated, Any, Literal, get_args, get_type_hints

import msgspec
from msgspec import Meta, Raw, Struct

from parboard.messages.commands import EvacuationReply
from parboard.messages.fields import PSI_PER_BAR, Bar, Input, Moment, Name, Psi
from parboard.messages.requests import Refusal
from parboard.messages.telemetry import Frame, PackAlarm, Reading
from parboard.runtime.http import decode_json, explain

MAX_FRAME_BYTES = 1 << 20
MAX_READINGS = 5000
MAX_AGE_S = 7 * 86_400
MAX_AHEAD_S = 5
MAX_DETAIL_CHARS = 300


class SentReading(Input, gc=False):
    pack: Name
    at: Moment
    alarms: Annotated[tuple[PackAlarm, ...], Meta(max_length=20)]
    pressure_psi: Psi | None = None
    pressure_bar: Bar | None = None
    battery_percent: Annotated[float, Meta(ge=0, le=100)] | None = None
    temperature_c: Annotated[float, Meta(ge=-100, le=2000)] | None = None
    link: Literal["lost"] | None = None
    off: bool | None = None
    evacuation: EvacuationReply | None = None


class SentFrame(Input):
    id: Name
    sent_at: Moment
    readings: list[Raw] = []


class Rejection(Struct):
    index: int
    code: str
    detail: str
    kept: bool  # the rest of the reading was stored, with its alarms


_frames = msgspec.json.Decoder(SentFrame)
_readings = msgspec.json.Decoder(SentReading)
_ids: msgspec.json.Decoder[str] = msgspec.json.Decoder(Name)
_objects = msgspec.json.Decoder(dict[str, Raw])
_fields = {name: msgspec.json.Decoder(kind) for name, kind in get_type_hints(SentReading, include_extras=True).items()}
_UNREADABLE = (msgspec.DecodeError, UnicodeError, RecursionError)
_STRING_OR_NON_NUMBER = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|(-?(?:nan|inf(?:inity)?))', re.IGNORECASE | re.DOTALL)


def read_frame(body: bytes, district: str, station: str, received_at: float) -> tuple[Frame, int, list[Rejection]]:
    """Returns the frame to store, how many readings had no fault, and the faults of the others."""
    return check_frame(read_envelope(body), district, station, received_at)


def check_frame(sent: SentFrame, district: str, station: str, received_at: float) -> tuple[Frame, int, list[Rejection]]:
    if len(sent.readings) > MAX_READINGS:
        raise Refusal("too_many_readings", f"`readings` holds {len(sent.readings)}; the limit is {MAX_READINGS}.", 413)
    readings, rejected = [], []
    for index, raw in enumerate(sent.readings):
        faults: list[tuple[str, str]] = []
        try:
            stated: SentReading | None = _readings.decode(raw)
        except _UNREADABLE:
            stated = _salvage(raw, sent.sent_at, faults)
        reading = stated and _on_our_clock(stated, sent.sent_at, received_at, faults)
        if reading:
            readings.append(reading)
        if faults:
            detail = " ".join(detail for _, detail in faults)[:MAX_DETAIL_CHARS]
            rejected.append(Rejection(index, faults[0][0], detail, kept=reading is not None))
    # The content counts, so that a station which starts its ids again after a reboot loses nothing.
    identity = hashlib.sha256(msgspec.json.encode([district, station, sent.id, sent.readings])).hexdigest()[:32]
    return Frame(identity, district, station, received_at, readings), len(sent.readings) - len(rejected), rejected


def stated_id(body: bytes) -> str | None:
    """The id of a frame that was refused, if it can be read."""
    try:
        try:
            fields = _objects.decode(body)
        except msgspec.DecodeError:
            fields = _objects.decode(_quote_non_numbers(body))
        return _ids.decode(fields.get("id", b""))
    except _UNREADABLE:
        return None


def _quote_non_numbers(body: bytes) -> bytes:
    return _STRING_OR_NON_NUMBER.sub(lambda found: b'"%b"' % found[1] if found[1] else found[0], body)


def read_envelope(body: bytes) -> SentFrame:
    try:
        return decode_json(body, _frames)
    except Refusal as refusal:
        if refusal.code != "malformed_json":
            raise
        # Many programs write a dead sensor as a bare NaN. That is not JSON, but it must not cost the frame's alarms.
        try:
            return decode_json(_quote_non_numbers(body), _frames)
        except Refusal:
            raise refusal from None


def _salvage(raw: Raw, sent_at: datetime, faults: list[tuple[str, str]]) -> SentReading | None:
    """Reads a faulty reading field by field."""
    try:
        fields = _objects.decode(raw)
    except _UNREADABLE:
        faults.append(("invalid_reading", "A reading must be a JSON object in UTF-8."))
        return None
    good: dict[str, Any] = {}
    for name, value in fields.items():
        if name not in _fields:
            faults.append(("unknown_field", f"{name[:40]!r} is not a field of a reading."))
            continue
        try:
            good[name] = _fields[name].decode(value)
        except _UNREADABLE as error:
            cause = explain(error) if isinstance(error, msgspec.ValidationError) else "It cannot be read"
            faults.append(("invalid_field", f"`{name}`: {cause}."))
    faults.extend(
        ("missing_field", f"`{name}` is required.") for name in ("pack", "at", "alarms") if name not in fields
    )
    if "alarms" in fields and "alarms" not in good:
        stated = bytes(fields["alarms"])
        if known := tuple(alarm for alarm in get_args(PackAlarm) if f'"{alarm}"'.encode() in stated):
            good["alarms"] = known
    # Without its alarms a reading would say "all is well", and end an alarm that is still sounding.
    if "pack" not in good or "alarms" not in good:
        return None
    if "at" not in good:
        return SentReading(good["pack"], sent_at, good["alarms"]) if good["alarms"] else None
    return SentReading(**good)


def _on_our_clock(
    sent: SentReading, sent_at: datetime, received_at: float, faults: list[tuple[str, str]]
) -> Reading | None:
    age_s = (sent_at - sent.at).total_seconds()
    if not -MAX_AHEAD_S <= age_s <= MAX_AGE_S:
        faults.append(("invalid_field", f"`at` must be from 7 days before `sent_at` to {MAX_AHEAD_S} seconds after."))
        return Reading(sent.pack, received_at, None, sent.alarms) if sent.alarms else None
    pressure_psi = sent.pressure_psi
    if sent.pressure_bar is not None:
        if pressure_psi is None:
            pressure_psi = round(sent.pressure_bar * PSI_PER_BAR, 1)
        else:
            faults.append(("invalid_field", "Give `pressure_psi` or `pressure_bar`, not both."))
            pressure_psi = None
    if pressure_psi is None and not (sent.alarms or sent.link or sent.off or sent.evacuation):
        if not faults:
            faults.append(("missing_field", "`pressure_psi` or `pressure_bar` is required."))
        return None
    return Reading(
        sent.pack,
        received_at - age_s if age_s > 0 else received_at,
        pressure_psi,
        sent.alarms,
        sent.battery_percent,
        sent.temperature_c,
        sent.link is not None,
        sent.off is True,
        sent.evacuation,
    )
