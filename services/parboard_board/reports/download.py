"""Sending a file, whole or in pages. One that fails part-way must not pass for a whole one."""

import asyncio
from collections.abc import AsyncIterator

import structlog
from aiohttp import web

from parboard.messages.requests import Refusal

MAX_STREAMS = 4
WRITE_TIMEOUT_S = 30.0
WRITE_BYTES = 256 * 1024
# For a client that keeps what it got. It also makes JSON invalid.
CUT_SHORT = b"\r\nINCOMPLETE: this export failed part-way. Download it again.\r\n"

log = structlog.get_logger()
_streams = asyncio.Semaphore(MAX_STREAMS)


def _headers(filename: str) -> dict[str, str]:
    """A file is named from ids and dates alone, never from what someone typed."""
    content_type = "text/csv; charset=utf-8" if filename.endswith(".csv") else "application/json"
    return {"Content-Type": content_type, "Content-Disposition": f'attachment; filename="{filename}"'}


def file_response(filename: str, body: bytes) -> web.Response:
    return web.Response(body=body, headers=_headers(filename))


async def stream_file(
    request: web.Request, filename: str, head: bytes, pages: AsyncIterator[bytes], tail: bytes = b""
) -> web.StreamResponse:
    """A failure on the first page is an ordinary error. A later one breaks the connection, with the body unended."""
    if _streams.locked():
        raise Refusal("too_many_downloads", f"{MAX_STREAMS} long downloads are running. Try again shortly.", 429)
    async with _streams:
        first = await anext(pages, b"")
        response = web.StreamResponse(headers=_headers(filename))
        await response.prepare(request)
        try:
            await _write(response, head + first)
            async for page in pages:
                await _write(response, page)
            await _write(response, tail)
        except Exception as error:
            log.warning("download_cut_short", file=filename, problem=repr(error))
            await _cut_short(request, response)
        return response


async def _write(response: web.StreamResponse, data: bytes) -> None:
    for start in range(0, len(data), WRITE_BYTES):
        async with asyncio.timeout(WRITE_TIMEOUT_S):
            await response.write(data[start : start + WRITE_BYTES])


async def _cut_short(request: web.Request, response: web.StreamResponse) -> None:
    if (transport := request.transport) is None:
        return
    try:
        await _write(response, CUT_SHORT)
    except OSError:
        transport.abort()
    else:
        transport.close()
