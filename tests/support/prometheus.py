"""A real Prometheus on a free loopback port, which finds a stack through its discovery and scrapes it every second.

`prometheus` watches the shared stack for the whole run, so select your own district. `Prometheus(stack, folder)` is a
context manager for any other stack.
"""

import json
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.api import fetch, until
from tests.support.programs import require
from tests.support.stack import STOP_WAIT_S, wait_until

WAIT_S = 40


class Prometheus:
    def __init__(self, stack, folder, rule_files=()):
        self.url = None
        self._folder = Path(folder)
        self._config = {
            "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
            "rule_files": [str(path) for path in rule_files],
            "scrape_configs": [{"job_name": "parboard", "http_sd_configs": [{"url": stack.status()["discovery_url"]}]}],
        }

    def __enter__(self):
        config, log = self._folder / "prometheus.yml", self._folder / "prometheus.log"
        config.write_text(json.dumps(self._config))
        arguments = [f"--config.file={config}", f"--storage.tsdb.path={self._folder / 'tsdb'}"]
        with log.open("w") as output:
            self._process = subprocess.Popen(
                [require("prometheus"), *arguments, "--web.listen-address=127.0.0.1:0"], stdout=output, stderr=output
            )
        try:
            wait_until(lambda: self._process.poll() is not None or "Server is ready" in log.read_text(), "Prometheus")
            assert self._process.returncode is None, log.read_text()
            self.url = "http://" + re.search(r'"Listening on" address=(127\.0\.0\.1:\d+)', log.read_text())[1]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait(STOP_WAIT_S)

    async def api(self, path, **parameters):
        """The `data` of an answer from /api/v1, such as `query_range` or `label/district/values`."""
        answer = (await fetch("GET", f"{self.url}/api/v1/{path}", params=parameters)).json()
        assert answer["status"] == "success", (answer, parameters)
        return answer["data"]

    async def query(self, expression, **parameters):
        """An instant query, as a list of (labels, value)."""
        data = await self.api("query", query=expression, **parameters)
        found = [{"metric": {}, "value": data["result"]}] if data["resultType"] == "scalar" else data["result"]
        return [(each["metric"], float(each["value"][1])) for each in found]

    async def values(self, expression):
        return sorted(value for _, value in await self.query(expression))

    async def until(self, expression, predicate=bool, timeout_s=WAIT_S):
        """Returns the first result of which the predicate is true. Prometheus takes 5 s or so to find its targets."""
        result = None

        async def holds():
            nonlocal result
            result = await self.query(expression)
            return predicate(result)

        try:
            await until(holds, timeout_s, expression)
        except TimeoutError as error:
            raise TimeoutError(f"{error}. It last gave {result}") from None
        return result


@pytest.fixture(scope="session")
def prometheus(stack, tmp_path_factory):
    with Prometheus(stack, tmp_path_factory.mktemp("prometheus")) as running:
        yield running
