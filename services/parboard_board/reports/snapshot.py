"""The board on paper. It is made from the live board alone, so it prints while Postgres is down."""

import math

from parboard.messages.fields import PSI_PER_BAR
from parboard_board.reports.printing import render_page
from parboard_board.view.shape import Board


def render_snapshot(board: Board) -> bytes:
    def pressure(pressure_psi: float) -> str:
        """Rounded down, because air must never look longer than it is."""
        return (
            f"{math.floor(pressure_psi / (PSI_PER_BAR if board.pressure_unit == 'bar' else 1))} {board.pressure_unit}"
        )

    return render_page(
        "snapshot.html",
        incident=board,
        members={member.id: member for member in board.members},
        units=sorted(board.units, key=lambda unit: (not unit.lost_anyone, not unit.inside_count, unit.division or "")),
        calls={call.unit: call for call in board.par.open.units} if board.par.open else {},
        in_mayday={mayday.member for mayday in board.maydays},
        pressure=pressure,
    )
