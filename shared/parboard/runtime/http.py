"""HTTP as the board and ingest both speak it: limited bodies in, RFC 9457 problem documents out."""

import asyncio
import re
from http import HTTPStatus
from typing import TypeVar

import msgspec
import structlog
from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from parboard.messages.requests import Refusal

BODY_TIMEOUT_S = 30
MAX_DETAIL_CHARS = 1000

log = structlog.get_logger()

T = TypeVar("T")


class Problem(msgspec.Struct):
    """An RFC 9457 problem document. `code` is stable, and `detail` is for people."""

    type: str
    title: str
    status: int
    code: str
    detail: str


def json_response(body: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(body), status=status, content_type="application/json")


def problem_of(refusal: Refusal) -> Problem:
    # A detail may quote a URL, and so hold bytes that are not UTF-8.
    detail = refusal.detail[:MAX_DETAIL_CHARS].encode(errors="replace").decode()
    return Problem("about:blank", HTTPStatus(refusal.status).phrase, refusal.status, refusal.code, detail)


def problem_response(refusal: Refusal) -> web.Response:
    response = json_response(problem_of(refusal), refusal.status)
    response.content_type = "application/problem+json"
    if refusal.status == HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = "Bearer"
    elif refusal.status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
        response.headers["Retry-After"] = "1"
    return response


@web.middleware
async def problems(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Refusal as refusal:
        return problem_response(refusal)
    except web.HTTPError as error:
        code = HTTPStatus(error.status).phrase.lower().replace(" ", "_")
        response = problem_response(Refusal(code, f"{request.method} {request.path}: {error.reason}.", error.status))
        if "Allow" in error.headers:
            response.headers["Allow"] = error.headers["Allow"]
        return response
    except (web.HTTPException, ConnectionError):
        raise
    except Exception:
        log.exception("request_failed", method=request.method, path=request.path)
        return problem_response(Refusal("internal_error", "Parboard failed. Its log has the cause.", 500))


def client_address(request: web.Request) -> str:
    """Whose request this is. Behind a trusted proxy, that is the address which the proxy names."""
    return request.remote or "unknown"


def is_secure(request: web.Request) -> bool:
    """Whether the client used TLS, to this process or to a trusted proxy."""
    return request.secure


def bearer_token(request: web.Request) -> str | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


async def read_body(request: web.Request, max_bytes: int) -> bytes:
    """The limit applies to the unpacked body, and reading stops as soon as it is passed."""
    too_large = Refusal("too_large", f"The body is over the limit of {max_bytes} bytes, counted unpacked.", 413)
    if (request.content_length or 0) > max_bytes:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            while chunk := await request.content.read(65_536):
                body += chunk
                if len(body) > max_bytes:
                    raise too_large
    except TimeoutError:
        raise Refusal("body_timeout", f"The body did not arrive within {BODY_TIMEOUT_S} seconds.", 408) from None
    except (web.RequestPayloadError, HttpProcessingError):
        raise Refusal("malformed_body", "The body does not match its Content-Encoding or length.", 400) from None
    return bytes(body)


def explain(error: msgspec.ValidationError) -> str:
    """Says what a failed pattern means, since its regular expression tells a person nothing."""

    def plainly(match: re.Match[str]) -> str:
        if "x1f" in match[0]:
            return "Expected text that is not blank and has no control characters"
        return "Expected a cylinder as psi/minutes, such as 4500/45" if "/" in match[0] else match[0]

    return re.sub(r"Expected `str` matching regex '.*'", plainly, str(error))


def decode_json(body: bytes | str, decoder: msgspec.json.Decoder[T]) -> T:
    try:
        return decoder.decode(body)
    except msgspec.ValidationError as error:
        raise Refusal("invalid_field", explain(error), 422) from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise Refusal("malformed_json", f"The body is not valid JSON: {error}{_near(body, error)}", 400) from None
    except RecursionError:
        raise Refusal("malformed_json", "The body's JSON is nested too deeply.", 400) from None


def _near(body: bytes | str, error: Exception) -> str:
    """Names the field before the fault, which is how someone finds the NaN that their program wrote."""
    position = re.search(r"\(byte (\d+)\)", str(error))
    if position is None:
        return ""
    end = int(position[1])
    before = (body if isinstance(body, bytes) else body.encode(errors="replace"))[max(0, end - 200) : end]
    fields = re.findall(rb'"(\w{1,60})"\s*:', before)
    return f", after the field `{fields[-1].decode()}`" if fields else ""
