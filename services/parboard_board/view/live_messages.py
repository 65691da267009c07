"""What the live WebSocket sends."""

from datetime import datetime

from msgspec import Struct

from parboard_board.api.schema_refs import BoardChanges
from parboard_board.view.shape import Board, Stale


class BoardMessage(Struct, tag="board"):
    """The first message on a connection."""

    board: Board


class ChangesMessage(Struct, tag="changes"):
    """Each top-level section here replaces the one that the client has."""

    changes: BoardChanges


class HeartbeatMessage(Struct, tag="heartbeat"):
    """Sent each second."""

    now: datetime
    stale: list[Stale]


LiveMessage = BoardMessage | ChangesMessage | HeartbeatMessage
