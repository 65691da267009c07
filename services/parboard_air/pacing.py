"""Spreads out the routine work of all districts, so that an alarm waits for one piece of it and not for all."""

import asyncio
import time

RUN_S = 0.0005
REST_S = 0.001  # the event loop's shortest timer
QUIET_S = 0.02


class Pacer:
    """An alarm takes many turns of the event loop, and merely yielding lets every district work in each of them."""

    def __init__(self) -> None:
        self._line = asyncio.Lock()
        self._run_began_s = self._last_turn_s = 0.0

    async def wait_turn(self) -> None:
        """Do one piece of work straight afterwards, with no `await` between."""
        async with self._line:
            await asyncio.sleep(0)
            now_s = time.monotonic()
            if now_s - self._last_turn_s > QUIET_S:
                self._run_began_s = now_s
            elif now_s - self._run_began_s > RUN_S:
                await asyncio.sleep(REST_S)
                self._run_began_s = time.monotonic()
            self._last_turn_s = time.monotonic()
