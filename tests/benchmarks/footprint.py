"""What a running stack takes from the machine, by process."""

import asyncio
import time
from collections import Counter
from contextlib import suppress

import psutil

from parboard import SERVICES


class Footprint:
    """Holds on to the processes that it first finds, so a restart is an error and never a smaller figure."""

    def __init__(self, stack):
        self._processes = {name: psutil.Process(stack.pid(name)) for name in (*SERVICES, "nats", "postgres")}
        self._supervisor = psutil.Process(stack.process.pid)

    def resident_mb(self, names=SERVICES):
        """Pages that processes share are counted for each, so the sum errs on the high side."""
        return Counter({name: self._processes[name].memory_info().rss / 1e6 for name in names})

    def cpu_s(self):
        """User and system time since each process started, with that of its children, living or ended."""
        used = Counter(supervisor=sum(self._supervisor.cpu_times()[:2]))
        for name, process in self._processes.items():
            used[name] = sum(process.cpu_times()[:4])
            for child in process.children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    used[name] += sum(child.cpu_times()[:4])
        return used

    async def percent_of_a_core(self, seconds):
        before, started_s = self.cpu_s(), time.monotonic()
        await asyncio.sleep(seconds)
        after, elapsed_s = self.cpu_s(), time.monotonic() - started_s
        return Counter({name: 100 * (after[name] - before[name]) / elapsed_s for name in after})


def itemised(figures, unit, digits=1):
    parts = ", ".join(f"{name} {figure:.{digits}f}" for name, figure in figures.items())
    return f"{figures.total():.{digits}f}{unit} ({parts})"
