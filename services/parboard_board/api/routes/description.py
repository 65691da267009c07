"""The API's description of itself."""

from functools import cache
from typing import Any

from parboard_board.api.routing import Call, Routes

routes = Routes()


@routes.add("GET", "/openapi.json", "open")
async def get_openapi(call: Call) -> dict[str, Any]:
    """This document."""
    return _document()


@cache
def _document() -> dict[str, Any]:
    # The document is made from the route table, which this module is part of.
    from parboard_board.api.openapi import document

    return document()
