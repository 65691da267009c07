"""Whatever the API can be told, the board can say."""

from pathlib import Path
from typing import get_args

import parboard_board
from parboard.messages.commands import AnyCommand

SOURCE = Path(parboard_board.__file__).parent / "web" / "src"
# The generated schema names every command, and the timeline's corrections only repeat what was said elsewhere.
NOT_CONTROLS = {"schema.d.ts", "restate.ts"}


def test_every_command_type_appears_in_the_boards_source():
    source = "".join(path.read_text() for path in SOURCE.rglob("*.ts*") if path.name not in NOT_CONTROLS)
    types = [command.__struct_config__.tag for command in get_args(AnyCommand)]

    assert "declare_mayday" in types
    assert [name for name in types if f'"{name}"' not in source] == []
