"""Plain Numba stands in for any hook that is switched off, missing or faulty."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from optimizer.jit.compiler import Hook
from optimizer.jit.hooks import working_compiler

ROOT = Path(__file__).parents[3]
NO_HOOK_IS_LOADED = """
import sys
loaded = {name.rpartition(".")[2] for name in sys.modules}
assert not {"subroutine_compiler", "inline_assembly", "kernel_cache"} & loaded
"""
TIMING = """
import numpy as np
from optimizer.jit.compilation import kernel, subroutine
from optimizer.jit.hints import keep_scalar
from optimizer.jit.hooks import working_compiler

@subroutine
def twice(value):
    keep_scalar()
    return 2 * value

print(kernel(lambda values: twice(values[1]))(np.arange(20, 22)), *sorted(working_compiler().hooks))
"""
# Each stands for another Numba, and is one that plain Numba does not notice.
FAULTS = {
    "options": "from numba.core import cpu; del cpu._options_mixin.no_cfunc_wrapper",
    "pipeline": "from numba.core import codegen; del codegen.JITCodeLibrary",
    "assembly": "from llvmlite import ir; del ir.IRBuilder.asm",
    "cache": "from numba.core import compiler; del compiler.CompileResult._rebuild",
}


def python(script, *arguments, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "SHOPTWIN_NUMBA_HOOKS"}
    environment = inherited | {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.skipif("SHOPTWIN_NUMBA_HOOKS" in os.environ, reason="hooks are switched off")
def test_every_hook_works_with_the_pinned_numba():
    assert working_compiler().hooks == set(Hook)


@pytest.mark.parametrize("hook", Hook)
def test_a_hook_that_fails_is_left_out_with_a_warning(hook, tmp_path):
    done = python(FAULTS[hook] + TIMING, XDG_CACHE_HOME=tmp_path)
    assert done.stdout.split() == ["42", *sorted(set(Hook) - {hook})]
    assert f"its {hook} hook fails" in done.stderr


def test_a_misspelt_hook_is_named(tmp_path):
    done = python(TIMING, XDG_CACHE_HOME=tmp_path, SHOPTWIN_NUMBA_HOOKS="options,cash")
    assert done.stdout.split() == ["42", "options"]
    assert "SHOPTWIN_NUMBA_HOOKS must be none, or some of" in done.stderr


def test_plain_numba_loads_no_hook_and_caches_nothing(tmp_path):
    """That it gives the same seeded results takes minutes to show, so `.ci/run` does that."""
    done = python(TIMING + NO_HOOK_IS_LOADED, XDG_CACHE_HOME=tmp_path, SHOPTWIN_NUMBA_HOOKS="none")
    assert done.stdout.split() == ["42"]
    assert list(tmp_path.iterdir()) == []
