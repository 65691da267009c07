"""A new token as a link and a QR code. Both travel in the answer's body, because URLs are logged."""

from typing import Annotated, Literal

import segno
from msgspec import Meta, Struct

from parboard.messages.fields import Input, Moment, Name
from parboard_board.api.routes.tokens import TokenInput, create_token
from parboard_board.api.routing import ADMINS, Call, Routes

routes = Routes()


class SignInLinkInput(Input):
    """`board_url` is the board's address as the other device reaches it, such as `http://10.0.0.5:8080`."""

    name: Name
    role: Literal["admin", "command", "accountability", "dispatch", "viewer"]
    board_url: Annotated[str, Meta(pattern=r"^https?://[A-Za-z0-9._:\[\]-]+/?(?![\s\S])", max_length=300)]
    expires_at: Moment | None = None


class SignInLink(Struct):
    """Shown this once. `id` is the token's, and `qr_code` is the link as an SVG image in a `data:` URL."""

    id: str
    link: str
    qr_code: str


@routes.add("POST", "/districts/{district}/sign-in-links", ADMINS, status=201)
async def create_sign_in_link(call: Call, body: SignInLinkInput) -> SignInLink:
    """Make a token, with a link and a QR code that sign a browser in."""
    made = await create_token(call, TokenInput(name=body.name, role=body.role, expires_at=body.expires_at))
    link = f"{body.board_url.rstrip('/')}/signin#{made.token}"
    return SignInLink(made.id, link, segno.make_qr(link, error="m").svg_data_uri(scale=8, light="white"))
