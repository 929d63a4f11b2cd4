"""Ctrl-C is made to fall in the places where Python or a library would lose it."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import signal, time
from contextlib import suppress
signal.signal(signal.SIGINT, signal.default_int_handler)
from api.cli.interrupts import ending_on_ctrl_c

def press(*_):
    signal.raise_signal(signal.SIGINT)

with ending_on_ctrl_c():
    {}
    for _ in range(3000):
        time.sleep(0.01)
"""
PLACES = {
    "plain code": "press()",
    "a finalizer": "type('Doomed', (), {'__del__': press})()",
    "a weak reference's callback": "import weakref; kept = weakref.ref(set(), press)",
    "code that drops every error": "with suppress(BaseException): press()",
    "a class being made": "type('Model', (), {'field': type('Field', (), {'__set_name__': press})()})",
}


def run(statement):
    command = [sys.executable, "-c", SCRIPT.format(statement)]
    return subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)


@pytest.mark.parametrize("place", PLACES)
def test_ctrl_c_ends_the_command_in_silence(place):
    done = run(PLACES[place])
    assert (done.returncode, done.stderr) == (130, "")


def test_a_fault_without_ctrl_c_is_still_shown():
    done = run("1 / 0")
    assert done.returncode == 1
    assert "ZeroDivisionError" in done.stderr
