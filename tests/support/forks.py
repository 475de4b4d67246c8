"""Processes that a test may kill or cap. They are forked from one that has imported the robot.

A new Python would spend longer on its imports than on the test.
"""

import contextlib
import io
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime

from robot import cli
from robot.contests import load_contest
from robot.intake.policy import review
from robot.intake.submission import submission_from_email
from robot.mail.parsing import read_email

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([__name__, "robot.service.running"])
cli.whole_app()  # It imports the commands.


@contextlib.contextmanager
def forked_command(*arguments):
    """Start `logrobot`, and yield its `multiprocessing.Process`."""
    process = _FORKS.Process(target=_run_command, args=(["logrobot", *map(str, arguments)],))
    process.start()
    try:
        yield process
    finally:
        process.kill()
        process.join()


def _run_command(command):
    sys.argv = command
    cli.main()


def review_under_a_cap(raw, megabytes):
    """Return an email's verdict with its errors, and what was written to standard error."""
    with ProcessPoolExecutor(1, _FORKS) as pool:
        return pool.submit(_review, raw, megabytes).result()


def _review(raw, megabytes):
    resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    with contextlib.redirect_stderr(io.StringIO()) as printed:
        received, served = datetime(2014, 2, 2, tzinfo=UTC), [load_contest("RADIO-POPOV")]
        decision = review(submission_from_email(read_email(raw), received, served))
    errors = [f"{p.code}/{p.cause}" for p in decision.problems if p.severity == "error"]
    return [decision.verdict, *errors], printed.getvalue()
