"""Checking a large log first in a process of its own, where the system caps time and memory.

A thread cannot be stopped, and the size of a log does not tell what it will cost: one of 10 MB,
with fifty words in each line, takes a minute and 400 MB. Only a log that passes there is
checked in the service itself.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

from robot.common.errors import TooLargeError
from robot.common.workers import limit_this_process
from robot.contests import Contest
from robot.contests.rulebook.countries import Countries
from robot.intake import policy
from robot.intake.submission import is_saved_email, submission_from_file
from robot.logs.formats import OFFICE_FORMATS, foreign_format
from robot.mail.archives import Unpacker

PROCESSOR_SECONDS = 10
MEGABYTES = 160
_LONGEST_WAIT_SECONDS = 30
_SURELY_CHEAP_BYTES = 250_000
_PAST_A_LIMIT = 4


def is_within_limits(name: str, data: bytes, contest: Contest) -> bool:
    """Return True if checking this file takes no more than the allowed time and memory."""
    if _is_surely_cheap(name, data):
        return True
    with subprocess.Popen(
        [sys.executable, "-m", __name__, str(PROCESSOR_SECONDS), str(MEGABYTES)],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=Path(__file__).parents[3],  # Where this very package is found.
        start_new_session=True,
    ) as child:
        try:
            question = pickle.dumps((name, data, contest.rules))
            errors = child.communicate(question, timeout=_LONGEST_WAIT_SECONDS)[1]
        except subprocess.TimeoutExpired:
            _kill(child)
            return False
    if child.returncode == 1:  # Python's own status: the fault is ours, and not the log's.
        raise RuntimeError(errors.decode(errors="replace")[-1000:])
    return child.returncode == 0


def _is_surely_cheap(name: str, data: bytes) -> bool:
    """Return True for short plain files, also in an archive."""
    if is_saved_email(data):
        return False
    try:
        files = [content for _, content in Unpacker().unpack(name, data)]
    except TooLargeError:
        return True  # The check will stop at the same place, and explain.
    if sum(map(len, files)) > _SURELY_CHEAP_BYTES:
        return False
    return not any(foreign_format(content) in OFFICE_FORMATS for content in files)


def _kill(child: subprocess.Popen[bytes]) -> None:
    """Kill the child, and the process that it may have started to open a document."""
    if sys.platform == "win32":
        child.kill()
    else:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)


def main(seconds: str, megabytes: str) -> None:
    """Check the file that the service has written to standard input."""
    limit_this_process(int(seconds), int(megabytes))
    try:
        name, data, rules = pickle.load(sys.stdin.buffer)
        policy.review(submission_from_file(name, data, Contest(rules, Countries())))
    except MemoryError:
        os._exit(_PAST_A_LIMIT)  # An orderly exit would itself need memory.
    times = os.times()
    if times.user + times.children_user > int(seconds):  # A child opens each document.
        sys.exit(_PAST_A_LIMIT)


if __name__ == "__main__":
    main(*sys.argv[1:])
