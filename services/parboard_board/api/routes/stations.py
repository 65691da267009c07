"""A district's base stations: whether each is heard, how slowly it polls, and its check at the start of the shift."""

from datetime import datetime

from msgspec import Struct
from msgspec.structs import replace

from parboard.messages.fields import Input, Name
from parboard.messages.live import StationStatus
from parboard.messages.policy import Seconds
from parboard.messages.requests import Refusal
from parboard.messages.settings import Station
from parboard.runtime import clock
from parboard_board.api.path_text import name_in_path
from parboard_board.api.routing import ADMINS, OFFICERS, READERS, Call, Routes
from parboard_board.shift import check_missed, shift_start

routes = Routes()


class StationInput(Input):
    """`link_lost_s` replaces the policy's for a station that polls its packs slowly."""

    vehicle: Name | None = None
    link_lost_s: Seconds | None = None


class DistrictStation(Struct, kw_only=True):
    """`linked` is null while the air service is not reporting. `check_missed` is about the present shift."""

    id: str
    vehicle: str | None
    link_lost_s: float | None
    linked: bool | None
    pack_count: int
    heard_at: datetime | None
    checked_at: datetime | None
    checked_by: str | None
    check_missed: bool


class StationList(Struct):
    """`ingest_url` is where stations send frames, or null if the board has not been told."""

    stations: list[DistrictStation]
    shift_started_at: datetime
    ingest_url: str | None


@routes.add("GET", "/districts/{district}/stations", READERS)
async def list_stations(call: Call) -> StationList:
    """Every station that has a token."""
    district = call.backend.region.directory.districts[call.district]
    stations = [_view(call, _setting(call, name)) for name in _names(call)]
    return StationList(stations, shift_start(district, clock.now()), call.backend.ingest_url)


@routes.add("PUT", "/districts/{district}/stations/{station_id}", ADMINS)
async def put_station(call: Call, body: StationInput) -> DistrictStation:
    """Set a station's vehicle and how long its packs may be silent."""
    name = await _named_station(call)
    await call.backend.revise(lambda: replace(_setting(call, name), vehicle=body.vehicle, link_lost_s=body.link_lost_s))
    return _view(call, _setting(call, name))


@routes.add("POST", "/districts/{district}/stations/{station_id}/check", OFFICERS)
async def check_station(call: Call) -> DistrictStation:
    """Record the shift's connectivity check. It passes only while the station is being heard."""
    name = await _named_station(call)
    if not _view(call, _setting(call, name)).linked:
        raise Refusal("station_not_linked", f"{name} is not being heard. Turn it on, check its network and try again.")
    await call.backend.revise(lambda: replace(_setting(call, name), checked_at=clock.now(), checked_by=call.token.name))
    return _view(call, _setting(call, name))


def _names(call: Call) -> list[str]:
    return sorted({token.name for token in call.resources.tokens.values() if token.role == "station"})


async def _named_station(call: Call) -> str:
    name = name_in_path(call, "station_id")
    await call.backend.journal.catch_up()
    if name not in _names(call):
        raise Refusal("station_not_found", "No station token has that `station_id` as its name. Make one first.", 404)
    return name


def _setting(call: Call, name: str) -> Station:
    return replace(
        call.resources.stations.get(name) or Station(district=call.district, id=name), changed_by=call.token.name
    )


def _view(call: Call, station: Station) -> DistrictStation:
    region = call.backend.region
    air = region.district_air(call.district)
    heard = next((each for each in air.stations if each.station == station.id), None) if air else None
    status = heard or StationStatus(station.id, linked=False, packs=0, heard_at=None)
    return DistrictStation(
        id=station.id,
        vehicle=station.vehicle,
        link_lost_s=station.link_lost_s,
        linked=status.linked if air else None,
        pack_count=status.packs,
        heard_at=status.heard_at,
        checked_at=station.checked_at,
        checked_by=station.checked_by,
        check_missed=check_missed(region.directory.districts[call.district], station, clock.now()),
    )
