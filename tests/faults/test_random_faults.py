"""The long run. `FAULT_SEED` replays a schedule, and `FAULT_COUNT` changes its length."""

import os
import secrets
from collections import Counter, defaultdict
from statistics import median

from tests.faults.checker import check_recovery, timed_pars
from tests.faults.run import play
from tests.faults.schedule import lanes

RECOVERY_S = 5
PAR_LATE_S = 20  # an outage is held for up to about 8 s, and another may follow before its timers have caught up
LIMIT_S_PER_FAULT = 3


def spread(title, pairs):
    groups = defaultdict(list)
    for name, value_s in pairs:
        if value_s is not None:
            groups[name].append(value_s)
    print(title)
    for name, values in sorted(groups.items()):
        print(f"  {name:22} {len(values):3} times, median {median(values):5.2f} s, worst {max(values):5.2f} s")


def report(verdict):
    outcomes, promised = verdict.outcomes, verdict.promised
    print(f"{len(outcomes)} faults: {dict(Counter(each.fault.action for each in outcomes))}")
    alarms = Counter(kind for each in promised for kind, _ in each.alarms.elements())
    pars = [par for found in verdict.found for par in timed_pars(found.events["the API"])]
    print(
        f"Checked {sum(len(each.frames) for each in promised)} frames,",
        f"{sum(len(each.commands) for each in promised)} commands, {dict(alarms)},",
        f"{sum(len(each.acknowledged) for each in promised)} acknowledgements and {len(pars)} timed PARs,",
        f"after {verdict.retries} retries",
    )
    kills = [each for each in outcomes if each.fault.action == "kill"]
    others = [each for each in outcomes if each.fault.action != "kill"]
    spread("From a kill until alarms flow", [(each.fault.target, each.alarms_flow_s) for each in kills])
    spread("From the end of another fault", [(each.fault.action, each.alarms_flow_s) for each in others])
    spread("Until the board shows an outage", [(each.fault.sign, each.shown_s) for each in others])
    spread("Lateness", [("timed PAR", par.recorded_at - par.at) for par in pars])


async def test_nothing_is_lost_missed_or_doubled_and_alarms_soon_flow_again(tmp_path):
    seed = int(os.environ.get("FAULT_SEED") or secrets.randbelow(1_000_000))
    count = int(os.environ.get("FAULT_COUNT") or 210)
    print(f"\nFAULT_SEED={seed} FAULT_COUNT={count}, with logs in {tmp_path / 'data' / 'logs'}")
    limit_s = max(60, count * LIMIT_S_PER_FAULT)
    verdict = await play(tmp_path / "data", lanes(seed, count), seed=seed, par_late_s=PAR_LATE_S, limit_s=limit_s)
    report(verdict)
    problems = verdict.problems + check_recovery(verdict.outcomes, RECOVERY_S)
    assert not problems, "\n".join(problems)
    assert len(verdict.outcomes) == count, f"Recoveries were too slow for every fault to fit in {limit_s} s"
