"""Reads a workbook in a process of its own, with capped memory.

The workbook library sets aside memory for a sheet's whole rectangle before its size can be asked, and ends the process
if there is not enough. A tiny file with two distant cells would otherwise take its caller down.
"""

import io
import pickle
import resource
import subprocess
import sys
from contextlib import suppress

from parboard.tables.cells import Row, TableError

MAX_MEMORY_BYTES = 1 << 30
TIMEOUT_S = 60
_REFUSED = 3


def read_sheets(content: bytes) -> dict[str, list[Row]]:
    """Each visible sheet's rows, by its name."""
    command = [sys.executable, "-P", "-m", __name__]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=TIMEOUT_S, check=False)
    except subprocess.TimeoutExpired:
        raise TableError(f"the workbook was not read within {TIMEOUT_S} s. Save it as CSV.") from None
    if done.returncode == _REFUSED:
        raise TableError(done.stderr.decode(errors="replace").splitlines()[-1])
    if done.returncode:
        raise TableError(
            f"the workbook is damaged, or needs over {MAX_MEMORY_BYTES >> 30} GiB of memory. "
            "Delete any cells far from the table, or save it as CSV."
        )
    found: dict[str, list[Row]] = {}
    answer = io.BytesIO(done.stdout)
    while answer.tell() < len(done.stdout):
        name, row = pickle.load(answer)
        found.setdefault(name, []).append(row)
    return found


def _main() -> None:
    from parboard.tables.workbook import sheets

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # a lower cap is already in force, or the system has none
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        for name, rows in sheets(sys.stdin.buffer.read()):
            for row in rows:
                pickle.dump((name, row), sys.stdout.buffer)
    except TableError as error:
        sys.stderr.buffer.write(" ".join(str(error).split()).encode(errors="replace"))
        sys.exit(_REFUSED)


if __name__ == "__main__":
    _main()
