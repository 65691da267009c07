"""A few faults in a short fire. `make faults` plays over 200, and times the recoveries."""

from dataclasses import replace

from tests.faults.checker import timed_pars
from tests.faults.run import play
from tests.faults.schedule import lanes

SEED = 4  # kills NATS and the board, freezes NATS and Postgres, loses replies and fails a receiver


async def test_a_short_seeded_run_loses_nothing(tmp_path):
    schedule = [[replace(fault, rest_s=0) for fault in lane] for lane in lanes(SEED, 6)]
    verdict = await play(tmp_path / "data", schedule, seed=SEED, par_late_s=120, limit_s=300)

    assert not verdict.problems, "\n".join(verdict.problems)
    assert len(verdict.outcomes) == 6
    assert {"kill", "freeze"} <= {each.fault.action for each in verdict.outcomes}
    assert any(each.shown_s for each in verdict.outcomes)
    for promised, found in zip(verdict.promised, verdict.found, strict=True):
        assert promised.frames and promised.commands and promised.alarms and timed_pars(found.events["Postgres"])
