"""Reads the Compose files, and runs their containers' commands as local processes, since no test has a Docker engine.

Only addresses and paths are changed: each container's port becomes a free one on loopback, and each mount a folder.
"""

import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from ruamel.yaml import YAML

from tests.support.stack import STOP_WAIT_S, wait_until

ROOT = Path(__file__).parents[2]
BASE, CLUSTER, TLS = "docker-compose.yml", "docker-compose.cluster.yml", "docker-compose.tls.yml"
TOOLS = Path(sys.executable).parent
VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")


def read_yaml(path):
    return YAML(typ="safe", pure=True).load(path)


def write_secrets(file):
    subprocess.run(["sh", ROOT / "deploy/write-secrets.sh", file], check=True, capture_output=True)
    return dict(re.findall(r"^(\w+)=(.*)$", file.read_text(), re.MULTILINE))


def mounts(service):
    """Each path in the container, with what is mounted on it."""
    return {volume.split(":")[1]: volume.split(":")[0] for volume in service.get("volumes", ())}


def load_services(files, variables):
    """The services as Compose would merge them, for the features that these files use."""

    def value(match):
        name, kind, default = match.groups()
        assert kind == "-" or variables.get(name), f"{name} is required"
        return variables.get(name) or default

    def filled(node):
        if isinstance(node, dict):
            return {key: filled(each) for key, each in node.items()}
        if isinstance(node, list):
            return [filled(each) for each in node]
        return VARIABLE.sub(value, node) if isinstance(node, str) else node

    services = {}
    for file in files:
        for name, service in filled(read_yaml(ROOT / file)["services"]).items():
            extends = service.pop("extends", None)
            under = load_services([extends["file"]], variables)[extends["service"]] if extends else {}
            services[name] = _merged(services.get(name, {}), _merged(under, service))
    return services


def _merged(under, over):
    merged = under | over
    for key in under.keys() & over.keys():
        if key == "volumes":
            merged[key] = list({volume.split(":")[1]: volume for volume in under[key] + over[key]}.values())
        elif key == "ports":
            merged[key] = under[key] + over[key]
        elif isinstance(over[key], dict):
            merged[key] = _merged(under[key], over[key])
    return merged


class LocalCompose(ExitStack):
    def __init__(self, services, folder):
        super().__init__()
        self.services = services
        self.ports = {}
        self.processes = {}
        self._folder = folder

    def port(self, name, inside):
        if (name, inside) not in self.ports:
            # Bound and not listening, it keeps other tests off the port and still lets the server have it.
            reservation = self.enter_context(socket.socket())
            reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            reservation.bind(("127.0.0.1", 0))
            self.ports[name, inside] = reservation.getsockname()[1]
        return self.ports[name, inside]

    def address(self, name, inside):
        return f"127.0.0.1:{self.port(name, inside)}"

    def published(self, name):
        """Where the container's published port leads."""
        (mapping,) = self.services[name]["ports"]
        return self.address(name, int(mapping.split(":")[-1]))

    def local(self, name, text):
        """A text from this container, with its addresses and paths as they are here."""

        def address(match):
            host = name if match[1] in ("0.0.0.0", "127.0.0.1") else match[1]
            assert host in self.services, f"{name} names {host}, which is no service"
            return self.address(host, int(match[2]))

        text = re.sub(r"([\w.-]+):(\d{4})\b", address, text)
        for inside in mounts(self.services[name]):
            text = re.sub(rf'(?:^|(?<=["=])){inside}\b', str(self.mounted(name, inside)), text)
        return text

    def mounted(self, name, inside):
        source = mounts(self.services[name])[inside]
        return self._folder / name / source.removeprefix("./")

    def copy_configuration(self, name):
        for inside, source in mounts(self.services[name]).items():
            if source.startswith("./") and not self.mounted(name, inside).exists():
                self.mounted(name, inside).mkdir(parents=True)
                for file in (ROOT / source).iterdir():
                    text = file.read_text()
                    if file.suffix == ".conf":
                        text = self.local(name, re.sub(r"\bport: (\d+)", r'listen: "0.0.0.0:\1"', text))
                    (self.mounted(name, inside) / file.name).write_text(text)

    def environment(self, name):
        environment = {"PATH": os.pathsep.join([str(TOOLS), os.environ["PATH"]])}
        for key, value in self.services[name].get("environment", {}).items():
            if key.endswith("_PORT"):
                environment[key] = str(self.port(name, int(value)))
            elif key.endswith("_HOST"):
                assert value == "0.0.0.0", f"Nothing outside the {name} container could reach {value}"
                environment[key] = "127.0.0.1"
            else:
                environment[key] = self.local(name, value)
        return environment

    def start(self, name, entrypoint=()):
        self.copy_configuration(name)
        command = [*entrypoint, *(self.local(name, word) for word in self.services[name]["command"])]
        with (self._folder / f"{name}.log").open("a") as log:
            process = subprocess.Popen(command, env=self.environment(name), cwd=self._folder, stdout=log, stderr=log)
        self.processes[name] = process
        self.callback(process.wait, STOP_WAIT_S)
        self.callback(process.kill)

    def run(self, name, *command):
        """As `docker compose exec` would."""
        command = [self.local(name, str(word)) for word in command]
        return subprocess.run(
            command, env=self.environment(name), check=False, capture_output=True, text=True, timeout=60
        )

    def health_check(self, name):
        form, *command = self.services[name]["healthcheck"]["test"]
        assert form == "CMD"
        return self.run(name, *command)

    def until_healthy(self, name):
        def healthy():
            assert self.processes[name].poll() is None, (self._folder / f"{name}.log").read_text()
            return self.health_check(name).returncode == 0

        wait_until(healthy, f"{name} to pass its health check (see {self._folder}/{name}.log)", 90)
