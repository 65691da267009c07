"""One supervised member of the stack."""

import signal
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from parboard_cli.stack.process_group import Command


@dataclass(frozen=True)
class Program:
    name: str
    commands: Callable[[], Iterable[Command]]
    """Asked at every start. Each command runs once the one before it has succeeded; the last is the program itself."""
    stop_signal: signal.Signals = signal.SIGTERM
