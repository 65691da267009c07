"""The policy profiles, and what each setting means."""

from msgspec import Struct

from parboard import profiles
from parboard.messages.policy import Policy
from parboard_board.api.routing import READERS, Call, Routes

routes = Routes()


class PolicySetting(Struct):
    name: str
    meaning: str
    allowed: str


class ProfileList(Struct):
    profiles: list[Policy]
    settings: list[PolicySetting]


@routes.add("GET", "/policy-profiles", READERS)
async def list_profiles(call: Call) -> ProfileList:
    """Each shipped profile in full, and each setting's meaning and allowed values."""
    return ProfileList(
        [profiles.resolve({"profile": name}) for name in profiles.PROFILES],
        [PolicySetting(name, *words) for name, words in profiles.describe().items()],
    )
