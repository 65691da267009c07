"""Runs one service in this process.

`parboard up` starts this module directly: seven processes start at once, and none needs the command line's imports.
"""

import sys
from importlib import import_module

from parboard_cli.failure import Failure


def run_service(name: str) -> None:
    from parboard.runtime.config import ConfigError
    from parboard.runtime.service import serve

    try:
        serve(name, import_module(f"parboard_{name}.service").run)
    except ConfigError as error:
        raise Failure(f"Cannot start {name}: {error}") from None


if __name__ == "__main__":
    run_service(sys.argv[1])
