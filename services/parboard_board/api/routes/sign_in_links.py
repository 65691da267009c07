"""A new token as a link and a QR code. Both travel in the answer's body, because URLs are logged."""

from typing import Annotated, Literal

import segno
from msgspec import Meta, Struct

from parboard.messages.fields import Input, Moment, Name
from parboard.messages.requests import Refusal
from parboard_board.api.access import reaches
from parboard_board.api.routes.tokens import (
    NewToken,
    TokenInput,
    TokenList,
    create_token,
    issue_token,
    list_tokens,
    revoke_token,
)
from parboard_board.api.routing import ADMINS, OFFICERS, Call, Routes

MAX_JOIN_LINKS = 200
# Highest first.
_RANKS = ("admin", "command", "accountability", "dispatch", "viewer")

BoardUrl = Annotated[str, Meta(pattern=r"^https?://[A-Za-z0-9._:\[\]-]+/?(?![\s\S])", max_length=300)]

routes = Routes()


class SignInLinkInput(Input):
    """`board_url` is the board's address as the other device reaches it, such as `http://10.0.0.5:8080`."""

    name: Name
    role: Literal["admin", "command", "accountability", "dispatch", "viewer"]
    board_url: BoardUrl
    expires_at: Moment | None = None


class JoinLinkInput(Input):
    """`name` is what the incident's log calls the device."""

    name: Name
    role: Literal["command", "accountability", "dispatch", "viewer"]
    board_url: BoardUrl


class SignInLink(Struct):
    """Shown this once. `id` is the token's, and `qr_code` is the link as an SVG image in a `data:` URL."""

    id: str
    link: str
    qr_code: str


@routes.add("POST", "/districts/{district}/sign-in-links", ADMINS, status=201)
async def create_sign_in_link(call: Call, body: SignInLinkInput) -> SignInLink:
    """Make a token, with a link and a QR code that sign a browser in."""
    made = await create_token(call, TokenInput(name=body.name, role=body.role, expires_at=body.expires_at))
    return _link(made, body.board_url)


@routes.add("POST", "/incidents/{incident}/join-links", OFFICERS, status=201)
async def create_join_link(call: Call, body: JoinLinkInput) -> SignInLink:
    """Make a link and a QR code that join a device to this incident until it closes, in a role no higher than yours."""
    await call.backend.journal.catch_up()
    incident, links = call.log.incident, await list_join_links(call)
    _require_rank(call, body.role)
    if incident.closed_at:
        raise Refusal("incident_closed", f"{incident.name} is closed, so nobody can join it.")
    if len(links.tokens) >= MAX_JOIN_LINKS:
        raise Refusal("too_many_tokens", f"An incident may have {MAX_JOIN_LINKS} links. Revoke one first.")
    return _link(await issue_token(call, TokenInput(name=body.name, role=body.role), incident.id), body.board_url)


@routes.add("GET", "/incidents/{incident}/join-links", OFFICERS)
async def list_join_links(call: Call) -> TokenList:
    """The links that join this incident."""
    # A link reads the host's roster, which is not a guest's to give away.
    if not reaches(call.token, call.log.incident.district):
        raise Refusal("forbidden", "Only the incident's own district joins devices to it.", 403)
    return TokenList([each for each in (await list_tokens(call)).tokens if each.incident == call.log.incident.id])


@routes.add("DELETE", "/incidents/{incident}/join-links/{token_id}", OFFICERS, status=204)
async def revoke_join_link(call: Call) -> None:
    """Revoke a link of a role no higher than yours, and close the live boards that use it."""
    await call.backend.journal.catch_up()
    roles = {each.id: each.role for each in (await list_join_links(call)).tokens}
    role = roles.get(call.request.match_info["token_id"])
    if role is None:
        raise Refusal("token_not_found", "The incident has no link with that `token_id`.", 404)
    _require_rank(call, role)
    await revoke_token(call)


def _require_rank(call: Call, role: str) -> None:
    if _RANKS.index(role) < _RANKS.index(call.token.role):
        raise Refusal("forbidden", f"The {role} role is higher than yours, which is {call.token.role}.", 403)


def _link(made: NewToken, board_url: str) -> SignInLink:
    link = f"{board_url.rstrip('/')}/signin#{made.token}"
    return SignInLink(made.id, link, segno.make_qr(link, error="m").svg_data_uri(scale=8, light="white"))
