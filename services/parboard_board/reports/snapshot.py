"""The board on paper. It is made from the live board alone, so it prints while Postgres is down."""

from parboard.pressure import pressure_text
from parboard.rules.wording import division_called
from parboard_board.reports.printing import render_page
from parboard_board.view.shape import Board


def render_snapshot(board: Board) -> bytes:
    return render_page(
        "snapshot.html",
        incident=board,
        members={member.id: member for member in board.members},
        units=sorted(board.units, key=lambda unit: (not unit.lost_anyone, not unit.inside_count, unit.division or "")),
        calls={call.unit: call for call in board.par.open.units} if board.par.open else {},
        in_mayday={mayday.member for mayday in board.maydays},
        division_called=lambda division: division_called(board.policy, division),
        pressure=lambda pressure_psi: pressure_text(pressure_psi, board.pressure_unit),
    )
