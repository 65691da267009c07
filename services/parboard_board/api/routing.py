"""A route: the one description from which requests are routed, checked, decoded and documented."""

import inspect
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any, Literal, TypeVar, get_type_hints

from aiohttp import web

from parboard.messages.entry import NO_DISTRICT
from parboard.messages.fields import Actor, Role
from parboard.messages.settings import Token
from parboard.rules.directory import Resources
from parboard.rules.log import IncidentLog
from parboard.rules.unit_names import UnitNames
from parboard_board.backend import Backend

API_PREFIX = "/api/v1"
MAX_BODY_BYTES = 256 * 1024

Method = Literal["GET", "POST", "PUT", "DELETE"]
Roles = tuple[Role, ...]

ADMINS: Roles = ("admin",)
OFFICERS: Roles = (*ADMINS, "command", "accountability")
OPERATORS: Roles = (*OFFICERS, "dispatch")
CARERS: Roles = ("command", "accountability")  # who may read medical notes
READERS: Roles = (*OPERATORS, "viewer")

H = TypeVar("H", bound=Callable[..., Awaitable[Any]])


@dataclass
class Call:
    """A request that has passed its access checks. Only those checks set `token`, `district` and `log`."""

    request: web.Request
    backend: Backend
    caught_up: bool = True
    audit_details: dict[str, Any] = field(default_factory=dict)  # what a handler adds to its audit entry
    token: Token = field(init=False)  # on every route that is not open
    district: str = field(init=False)  # the owner of the district, incident or alert in the path
    log: IncidentLog = field(init=False)  # of the incident in the path

    @property
    def actor(self) -> Actor:
        return Actor(self.token.name, self.token.role, self.token.district)

    @property
    def is_guest(self) -> bool:
        """Whether the token is of a district invited to the incident in the path."""
        return self.token.district not in (self.district, NO_DISTRICT)

    @property
    def resources(self) -> Resources:
        return self.backend.region.directory.of(self.district)

    @property
    def unit_names(self) -> UnitNames:
        return UnitNames(self.backend.region.directory.districts[self.district].policy.unit_aliases)

    @property
    def retired(self) -> bool:
        return self.log.incident.id not in self.backend.region.logs.by_id


@dataclass(frozen=True, kw_only=True)
class Route:
    method: Method
    path: str
    roles: Roles | Literal["open"]
    handler: Callable[..., Awaitable[Any]]
    body: Any
    query: Any
    response: Any
    status: int
    max_body_bytes: int
    creates_district: bool
    takes_file: bool = False  # the handler reads the body's bytes itself

    @property
    def name(self) -> str:
        return self.handler.__name__

    @property
    def description(self) -> str:
        return inspect.getdoc(self.handler) or ""

    @property
    def parameters(self) -> list[str]:
        return re.findall(r"\{(\w+)\}", self.path)

    @property
    def pattern(self) -> str:
        """The path for aiohttp, whose own parameters would not match an id with braces in it."""
        return API_PREFIX + self.path.replace("}", ":[^/]+}")

    @property
    def is_regional(self) -> bool:
        return self.path.startswith("/region/")

    @property
    def is_websocket(self) -> bool:
        return self.status == HTTPStatus.SWITCHING_PROTOCOLS


class Routes(list[Route]):
    def add(
        self,
        method: Method,
        path: str,
        roles: Roles | Literal["open"],
        *,
        status: int = 200,
        response: Any = None,
        max_body_bytes: int = MAX_BODY_BYTES,
        creates_district: bool = False,
        takes_file: bool = False,
    ) -> Callable[[H], H]:
        """Declares `async def handler(call, body: …, query: …) -> …`, whose annotations are the route's types.

        `body` and `query` are optional. A handler that builds its own response says what it sends in `response`.
        """

        def register(handler: H) -> H:
            types = get_type_hints(handler, include_extras=True)
            route = Route(
                method=method,
                path=path,
                roles=roles,
                handler=handler,
                body=types.get("body"),
                query=types.get("query"),
                response=None if status == HTTPStatus.NO_CONTENT else response or types["return"],
                status=status,
                max_body_bytes=max_body_bytes,
                creates_district=creates_district,
                takes_file=takes_file,
            )
            self.append(route)
            return handler

        return register
