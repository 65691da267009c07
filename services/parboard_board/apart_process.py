"""The process behind `run_apart`: one job on standard input, and its answer on standard output."""

import asyncio
import inspect
import os
import pickle
import sys

from parboard.messages.requests import Refusal

NICENESS = 5


def main() -> None:
    os.nice(NICENESS)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    work, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = work(*arguments)
        pickle.dump((None, asyncio.run(result) if inspect.iscoroutine(result) else result), answers)
    except Refusal as refusal:
        pickle.dump(((refusal.code, refusal.detail, refusal.status), None), answers)
    answers.flush()


if __name__ == "__main__":
    main()
