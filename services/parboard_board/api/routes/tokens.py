"""A district's tokens, and the region's. Only their hashes are kept."""

import secrets
from datetime import UTC, datetime, timedelta
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from parboard.messages.fields import Input, Moment, Name, Role
from parboard.messages.requests import Refusal
from parboard.messages.settings import FIRST_ADMIN_TOKEN_ID, Token, hash_token, new_token
from parboard.runtime import clock
from parboard_board.api.routing import ADMINS, Call, Routes

MAX_TOKENS = 5000
LONGEST_LIFE = timedelta(days=3650)

routes = Routes()


class TokenInput(Input):
    """A station token's name is the station's id."""

    name: Name
    role: Role
    expires_at: Moment | None = None


class RegionalTokenInput(Input):
    name: Name
    role: Literal["admin", "viewer"]
    expires_at: Moment | None = None


class NewToken(Struct):
    """`token` is shown this once."""

    id: str
    token: str


class TokenView(Struct):
    """`incident` is set for a token that joins just that one."""

    id: str
    name: str
    role: Role
    created_at: datetime
    expires_at: datetime | None
    incident: str | None


class TokenList(Struct):
    tokens: list[TokenView]


@routes.add("POST", "/districts/{district}/tokens", ADMINS, status=201)
async def create_token(call: Call, body: TokenInput) -> NewToken:
    """Make a token."""
    return await issue_token(call, body)


async def issue_token(call: Call, body: TokenInput, incident: str | None = None) -> NewToken:
    now = clock.now()
    if body.expires_at and not now < body.expires_at <= now + LONGEST_LIFE:
        raise Refusal("invalid_field", "`expires_at` must be within the next ten years.", 422)
    if len(_tokens(call)) >= MAX_TOKENS:
        raise Refusal("too_many_tokens", f"A district may have {MAX_TOKENS} tokens. Revoke one first.")
    secret = new_token()
    token = Token(
        district=call.district,
        id=secrets.token_hex(8),
        name=body.name,
        role=body.role,
        hash=hash_token(secret),
        created_at=now,
        expires_at=body.expires_at and body.expires_at.astimezone(UTC),
        incident=incident,
        changed_by=call.token.name,
    )
    await call.backend.save(token)
    call.audit_details["token_id"] = token.id
    return NewToken(token.id, secret)


@routes.add("GET", "/districts/{district}/tokens", ADMINS)
async def list_tokens(call: Call) -> TokenList:
    """The tokens that have not been revoked."""
    tokens = _tokens(call).values()
    return TokenList([TokenView(t.id, t.name, t.role, t.created_at, t.expires_at, t.incident) for t in tokens])


@routes.add("DELETE", "/districts/{district}/tokens/{token_id}", ADMINS, status=204)
async def revoke_token(call: Call) -> None:
    """Revoke a token, and close the live boards that use it."""
    await call.backend.journal.catch_up()
    token = _tokens(call).get(call.request.match_info["token_id"])
    if token is None:
        raise Refusal("token_not_found", "There is no token with that `token_id`.", 404)
    await call.backend.save(replace(token, removed=True, changed_by=call.token.name))
    call.audit_details.update(name=token.name, role=token.role)


@routes.add("POST", "/region/tokens", ADMINS, status=201)
async def create_regional_token(call: Call, body: RegionalTokenInput) -> NewToken:
    """Make a token that reaches every district."""
    return await issue_token(call, TokenInput(name=body.name, role=body.role, expires_at=body.expires_at))


@routes.add("GET", "/region/tokens", ADMINS)
async def list_regional_tokens(call: Call) -> TokenList:
    """The regional tokens that have not been revoked."""
    return await list_tokens(call)


@routes.add("DELETE", "/region/tokens/{token_id}", ADMINS, status=204)
async def revoke_regional_token(call: Call) -> None:
    """Revoke a regional token. The first admin token can only be replaced, so the region always has an admin."""
    if call.request.match_info["token_id"] == FIRST_ADMIN_TOKEN_ID:
        raise Refusal("first_admin_token", "Replace the first admin token with `parboard replace-admin-token`.")
    await revoke_token(call)


def _tokens(call: Call) -> dict[str, Token]:
    tokens = call.resources.tokens.values()
    return {token.id: token for token in tokens if not call.backend.region.has_ended(token)}
