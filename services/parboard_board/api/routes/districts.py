"""Districts and their policies."""

from importlib import resources

from msgspec import Struct

from parboard import profiles
from parboard.messages.fields import Input, Name
from parboard.messages.policy import Policy
from parboard.messages.requests import Refusal
from parboard.messages.settings import District, PressureUnit
from parboard_board.api.access import reaches
from parboard_board.api.routing import ADMINS, READERS, Call, Routes
from parboard_board.api.schema_refs import PolicyOverrides

# The system's zone folder also has names such as `localtime`, which a browser would refuse.
TIMEZONES = frozenset(resources.files("tzdata").joinpath("zones").read_text("utf-8").split()) - {"Factory"}

routes = Routes()


class DistrictInput(Input):
    name: Name
    timezone: Name = "UTC"
    policy: PolicyOverrides = {}
    pressure_unit: PressureUnit = "psi"


class DistrictView(Struct, kw_only=True):
    """`policy` is complete, and `policy_overrides` is the part of it that the district set."""

    id: str
    name: str
    timezone: str
    pressure_unit: PressureUnit
    policy: Policy
    policy_overrides: PolicyOverrides


class DistrictList(Struct):
    districts: list[DistrictView]


@routes.add("PUT", "/districts/{district}", ADMINS, creates_district=True)
async def put_district(call: Call, body: DistrictInput) -> DistrictView:
    """Create a district, or replace its settings.

    Only a regional admin creates one. An incident keeps the policy that it opened with.
    """
    if body.timezone not in TIMEZONES:
        detail = f"`timezone` must be an IANA name such as America/Chicago, not {body.timezone!r}."
        raise Refusal("invalid_field", detail, 422)
    district = District(
        district=call.district,
        name=body.name,
        timezone=body.timezone,
        policy=profiles.resolve(body.policy),
        policy_overrides=body.policy,
        pressure_unit=body.pressure_unit,
        changed_by=call.token.name,
    )
    await call.backend.save(district)
    return _view(district)


@routes.add("GET", "/districts/{district}", READERS)
async def get_district(call: Call) -> DistrictView:
    """A district's settings."""
    return _view(call.backend.region.directory.districts[call.district])


@routes.add("GET", "/districts", READERS)
async def list_districts(call: Call) -> DistrictList:
    """The districts that the token can see."""
    districts = call.backend.region.directory.districts
    return DistrictList([_view(districts[name]) for name in sorted(districts) if reaches(call.token, name)])


def _view(district: District) -> DistrictView:
    return DistrictView(
        id=district.district,
        name=district.name,
        timezone=district.timezone,
        pressure_unit=district.pressure_unit,
        policy=district.policy,
        policy_overrides=district.policy_overrides,
    )
