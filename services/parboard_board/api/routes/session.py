"""Signing a browser in and out. The cookie holds the token, so revoking the token ends the session."""

from datetime import datetime
from typing import Annotated

from aiohttp import web
from msgspec import Meta, Struct

from parboard.messages.entry import NO_DISTRICT
from parboard.messages.fields import Input, Role
from parboard.messages.settings import Token
from parboard.runtime.http import is_secure, json_response
from parboard_board.api.access import SESSION_COOKIE, authenticate
from parboard_board.api.routing import READERS, Call, Routes

# A tablet that has sat in a cab for months must not ask for a sign-in at a fire. Browsers allow no longer.
COOKIE_LIFE_S = 400 * 86_400

routes = Routes()


class SignIn(Input):
    token: Annotated[str, Meta(max_length=1000)]


class Session(Struct, kw_only=True):
    """`district` is null for a regional token. `incident` is set for a device that joined just that one."""

    name: str
    role: Role
    district: str | None
    expires_at: datetime | None
    incident: str | None


@routes.add("GET", "/session", READERS)
async def get_session(call: Call) -> Session:
    """Who the token or the cookie says that you are."""
    return _session(call.token)


@routes.add("POST", "/session", "open", response=Session, max_body_bytes=4096)
async def sign_in(call: Call, body: SignIn) -> web.Response:
    """Exchange a token for a cookie that scripts cannot read."""
    secret = body.token.strip()
    response = json_response(_session(await authenticate(call.backend, call.request, secret)))
    # Behind a proxy that ends TLS, only the browser's own word says that the page is on HTTPS.
    secure = is_secure(call.request) or call.request.headers.get("Origin", "").startswith("https://")
    response.set_cookie(SESSION_COOKIE, secret, max_age=COOKIE_LIFE_S, httponly=True, samesite="Lax", secure=secure)
    return response


@routes.add("DELETE", "/session", "open", status=204)
async def sign_out(call: Call) -> web.Response:
    """Remove the cookie. The token stays valid."""
    response = web.Response(status=204)
    response.del_cookie(SESSION_COOKIE)
    return response


def _session(token: Token) -> Session:
    district = None if token.district == NO_DISTRICT else token.district
    return Session(
        name=token.name, role=token.role, district=district, expires_at=token.expires_at, incident=token.incident
    )
