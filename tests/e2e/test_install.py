"""The last commit, built from its git URL into a wheel, installed, and run away from the checkout."""

import re
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from importlib.metadata import Distribution, distribution
from pathlib import Path
from urllib.parse import urljoin

import asyncpg
from packaging.requirements import Requirement

from tests.support.stack import Stack

CHECKOUT = Path(__file__).parents[2]


def pip(*arguments):
    result = subprocess.run([sys.executable, "-m", "pip", *arguments], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


def lend_dependencies(package, site_packages):
    """Links in what the package declares and no more: quicker than installing, and an undeclared import still fails."""
    for requirement in map(Requirement, package.requires or ()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            dependency = distribution(requirement.name)
            for entry in {file if file.parts[0] == ".." else file.parts[0] for file in dependency.files}:
                link = site_packages / entry
                if link.parent.exists() and not link.exists() and link.name != "__pycache__":
                    link.symlink_to(dependency.locate_file(entry))
            lend_dependencies(dependency, site_packages)


def fetch(url):
    with urllib.request.urlopen(url, timeout=10) as response:
        return response.read()


async def test_an_installed_wheel_runs_with_its_pages_and_migrations(tmp_path):
    environment = tmp_path / "environment"
    venv.create(environment, symlinks=True)
    site_packages = Path(sysconfig.get_path("purelib", "venv", {"base": environment}))
    pip("wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{CHECKOUT.as_uri()}")
    [wheel] = tmp_path.glob("*.whl")
    pip("--python", environment / "bin/python", "install", "--no-deps", wheel)
    [metadata] = site_packages.glob("parboard-*.dist-info")
    lend_dependencies(Distribution.at(metadata), site_packages)

    with Stack(tmp_path / "data", command=[environment / "bin/parboard"], environment={"PYTHONPATH": ""}) as stack:
        page = f"{stack.board_url}/signin"
        assets = re.findall(r'(?:src|href)="([^"]+\.(?:js|css)[^"]*)"', fetch(page).decode())
        assert assets
        assert all(fetch(urljoin(page, asset)) for asset in assets)

        database = await asyncpg.connect(stack.database_url)
        tables = await database.fetchval("SELECT count(*) FROM pg_stat_user_tables")
        await database.close()
        assert tables > 1

    assert not (site_packages / "parboard_board/web").exists()
