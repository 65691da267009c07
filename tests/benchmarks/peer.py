"""What one would build without Parboard: an exporter, Prometheus and Alertmanager, on one-second intervals."""

import asyncio
import contextlib
import json
import re
import subprocess
import time

from aiohttp import web

from tests.support.api import until
from tests.support.programs import require


class Peer:
    """`called_at` holds when Alertmanager's webhook first named each pack, by `time.monotonic()`."""

    def __init__(self, packs, folder):
        self.called_at = {}
        self.pids = {}
        self._folder = folder
        self._alarm_lines = {pack: f'pack_pass_alarm{{pack="{pack}"}} 0\n' for pack in packs}
        self._pressure_series = [f'pack_pressure_psi{{pack="{pack}"}}' for pack in packs] + [""]
        self._started_s = time.monotonic()
        self._undo = contextlib.AsyncExitStack()

    def set_off(self, pack):
        self._alarm_lines[pack] = f'pack_pass_alarm{{pack="{pack}"}} 1\n'

    def reset(self, pack):
        self._alarm_lines[pack] = f'pack_pass_alarm{{pack="{pack}"}} 0\n'

    async def __aenter__(self):
        try:
            await self._start()
        except BaseException:
            await self._undo.aclose()
            raise
        return self

    async def __aexit__(self, *_):
        await self._undo.aclose()

    async def _start(self):
        app = web.Application()
        app.add_routes([web.get("/metrics", self._export), web.post("/hook", self._hear)])
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        self._undo.push_async_callback(runner.cleanup)
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        here = f"127.0.0.1:{runner.addresses[0][1]}"

        # A group for each pack, so that no alarm waits out the interval after another.
        route = {"receiver": "dispatch", "group_by": ["pack"], "group_wait": "0s"}
        receiver = {"name": "dispatch", "webhook_configs": [{"url": f"http://{here}/hook", "send_resolved": False}]}
        alertmanager = await self._run(
            "alertmanager",
            {"route": route, "receivers": [receiver]},
            f"--storage.path={self._folder / 'alerts'}",
            "--cluster.listen-address=",
        )
        rules = self._folder / "rules.yml"
        rule = {"alert": "Pass", "expr": "pack_pass_alarm == 1"}
        rules.write_text(json.dumps({"groups": [{"name": "packs", "rules": [rule]}]}))
        config = {
            "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
            "rule_files": [str(rules)],
            "alerting": {"alertmanagers": [{"static_configs": [{"targets": [alertmanager]}]}]},
            "scrape_configs": [{"job_name": "packs", "static_configs": [{"targets": [here]}]}],
        }
        await self._run("prometheus", config, f"--storage.tsdb.path={self._folder / 'tsdb'}")

    async def _run(self, program, config, *options):
        """Returns the address on which it listens."""
        config_file, log = self._folder / f"{program}.yml", self._folder / f"{program}.log"
        config_file.write_text(json.dumps(config))
        command = [require(program), f"--config.file={config_file}", "--web.listen-address=127.0.0.1:0", *options]
        with log.open("w") as output:
            process = await asyncio.create_subprocess_exec(*command, stdout=subprocess.DEVNULL, stderr=output)
        self._undo.push_async_callback(process.wait)
        self._undo.callback(process.kill)
        self.pids[program] = process.pid
        return (await until(lambda: re.search(r'Listening on" address=(\S+)', log.read_text()), what=program))[1]

    async def _export(self, _):
        pressures = f" {round(4450 - (time.monotonic() - self._started_s))}\n".join(self._pressure_series)
        return web.Response(text=pressures + "".join(self._alarm_lines.values()))

    async def _hear(self, request):
        for alert in (await request.json())["alerts"]:
            self.called_at.setdefault(alert["labels"]["pack"], time.monotonic())
        return web.Response(status=204)
