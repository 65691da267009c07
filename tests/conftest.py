"""Every module in tests/support is a pytest plugin, so a new fixture needs only a file there."""

from pathlib import Path

import pytest

pytest_plugins = [f"tests.support.{path.stem}" for path in sorted(Path(__file__).parent.glob("support/[!_]*.py"))]

# One support module may import another before pytest gets to load it.
pytest.register_assert_rewrite(*pytest_plugins)
