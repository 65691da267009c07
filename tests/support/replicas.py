"""A second replica of each service beside a stack, started as an operator would: with `parboard serve`."""

import os
import signal
import subprocess
from contextlib import suppress

from tests.support.stack import PARBOARD, wait_until

SPREAD = ("accountability", "par", "air", "alerting")


class Replicas:
    def __init__(self, stack, names=(*SPREAD, "recorder")):
        self.processes = {}
        self._stack = stack
        self._names = names

    def __enter__(self):
        environment = {key: value for key, value in os.environ.items() if not key.startswith("PARBOARD_")} | {
            "PARBOARD_NATS_URL": self._stack.nats_url,
            "PARBOARD_DATABASE_URL": self._stack.database_url,
            "PARBOARD_INTERNAL_HOST": "127.0.0.1",
            "PARBOARD_INTERNAL_PORT": "0",
            "PARBOARD_PORT": "0",
        }
        try:
            for name in self._names:
                with self._log_file(name).open("w") as log:
                    self.processes[name] = subprocess.Popen([*PARBOARD, "serve", name], env=environment, stderr=log)
            wait_until(lambda: all('"ready"' in self.logs(name) for name in self._names), "the replicas", 60)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.signal(signal.SIGKILL)
        for process in self.processes.values():
            process.wait()

    def signal(self, number):
        for process in self.processes.values():
            with suppress(ProcessLookupError):
                process.send_signal(number)

    def logs(self, name):
        return self._log_file(name).read_text()

    def _log_file(self, name):
        return self._stack.data / "logs" / f"{name}-replica.log"
