"""The `shoptwin` command, run in this process to spare its start-up."""

import io
import json
import runpy
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock


def run_command(*arguments):
    """Its exit status, standard output and standard error."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    status = 0
    argv = ["shoptwin", *map(str, arguments)]
    with mock.patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            runpy.run_module("api", run_name="__main__")
        except SystemExit as ending:
            status = ending.code or 0
    return status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode()


def shoptwin(*arguments, status=0):
    """What it prints with `--json`."""
    ended, out, err = run_command(*arguments, "--json")
    assert ended == status, f"{arguments} ended with {ended}: {err}"
    return json.loads(out)
