"""The route table: the `routes` of every module in this package, so a new module needs no line here."""

import pkgutil
from importlib import import_module

from parboard_board.api.routing import Route

ROUTES: list[Route] = [
    route
    for name in sorted(module.name for module in pkgutil.iter_modules(__path__))
    for route in import_module(f"{__name__}.{name}").routes
]
