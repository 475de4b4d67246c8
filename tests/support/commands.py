"""Running `logrobot` inside the test's own process, which saves a second of imports each time."""

import contextlib
import gc
import io
import logging
import subprocess
from unittest import mock

import pytest

from robot.cli import main


class Output(io.TextIOWrapper):
    """What a command prints to. A test may patch its `isatty`."""


def in_process(*arguments, cwd="."):
    """Run a command, and return what `subprocess.run` would."""
    command = ["logrobot", *map(str, arguments)]
    out, err = (Output(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        contextlib.chdir(cwd),
        mock.patch("sys.argv", command),
        mock.patch.object(logging.root, "handlers", []),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ending,
    ):
        try:
            main()
        finally:
            gc.enable()  # `judge` turns it off.
    printed = (stream.buffer.getvalue().decode() for stream in (out, err))
    return subprocess.CompletedProcess(command, ending.value.code, *printed)
