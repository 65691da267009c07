"""System programs that some tests need. Without one a test is skipped, and in CI a skip is a failure."""

import os
import shutil

import pytest

# For each program: the names that it goes by, and its Debian package.
PROGRAMS = {
    "chromium": (["chromium", "chromium-browser", "google-chrome"], "chromium"),
    "prometheus": (["prometheus"], "prometheus"),
    "promtool": (["promtool"], "prometheus"),
    "wget": (["wget"], "wget"),
    "alertmanager": (["prometheus-alertmanager", "alertmanager"], "prometheus-alertmanager"),
}


def require(program):
    """The program's full path."""
    names, package = PROGRAMS[program]
    for name in names:
        if path := shutil.which(name):
            return path
    pytest.skip(f"{program} is not on PATH. Install it with: sudo apt-get install {package}")


def fail_a_skip_in_ci(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_a_skip_in_ci((yield))
