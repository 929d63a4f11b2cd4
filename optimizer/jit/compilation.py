"""The decorators for compiled code, and compiling ahead of use. Importing this does not import Numba."""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

from optimizer.jit.settings import HOOKS_VARIABLE, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_WARM_UP = "optimizer.search.warm_up"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, is cached, and may not allocate."""
    from optimizer.jit.hooks import working_compiler

    return cast("Function", working_compiler().kernel(function))


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, into the body of each caller. It may not allocate."""
    from optimizer.jit.hooks import working_compiler

    return cast("Function", working_compiler().subroutine(function))


def is_compiled(for_operators: bool = False) -> bool:
    """Whether `compile_kernels` is likely to load from the cache. No result depends on it."""
    return _receipt(for_operators).exists()


def compile_kernels(for_operators: bool = False) -> None:
    """Compile the default algorithm's kernels, or load them from the cache.

    for_operators: those for problems with operators, and not those for problems without. Few serve both.
    """
    _warm_up(for_operators)


@cache
def _warm_up(for_operators: bool) -> None:
    from optimizer.jit.compiler import Hook
    from optimizer.jit.hooks import working_compiler

    import_module(_WARM_UP).run_every_kernel(for_operators)
    if Hook.CACHE in working_compiler().hooks:
        with suppress(OSError):  # With nowhere to write, each process compiles for itself.
            _receipt(for_operators).touch()


def _receipt(for_operators: bool) -> Path:
    """The file which says that this source has been compiled with this Numba."""
    from importlib.metadata import version

    source = hashlib.sha256(os.environ.get(HOOKS_VARIABLE, "").encode() + bytes([for_operators]))
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        source.update(file.read_bytes())
    tools = f"{sys.implementation.cache_tag}-numba-{version('numba')}"
    return cache_folder() / f"compiled-{source.hexdigest()[:20]}-{tools}"
