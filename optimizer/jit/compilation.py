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
_COMMON, _FOR_OPERATORS = "run_every_kernel", "run_every_operator_kernel"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, is cached, and may not allocate."""
    from optimizer.jit.hooks import working_compiler

    return cast("Function", working_compiler().kernel(function))


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, into the body of each caller. It may not allocate."""
    from optimizer.jit.hooks import working_compiler

    return cast("Function", working_compiler().subroutine(function))


def is_compiled() -> bool:
    """Whether the default algorithm is likely to load from the cache. It only decides what users are told."""
    return _receipt(_COMMON).exists()


def are_operator_kernels_compiled() -> bool:
    """As `is_compiled`, for the kernels of `compile_operator_kernels`."""
    return _receipt(_FOR_OPERATORS).exists()


@cache
def compile_kernels() -> None:
    """Compile the default algorithm's kernels, or load them from the cache."""
    _warm_up(_COMMON)


@cache
def compile_operator_kernels() -> None:
    """Compile or load the further kernels that only a problem with operators needs."""
    _warm_up(_FOR_OPERATORS)


def _warm_up(runner: str) -> None:
    from optimizer.jit.compiler import Hook
    from optimizer.jit.hooks import working_compiler

    getattr(import_module(_WARM_UP), runner)()
    if Hook.CACHE in working_compiler().hooks:
        with suppress(OSError):  # With nowhere to write, each process compiles for itself.
            _receipt(runner).touch()


def _receipt(runner: str) -> Path:
    """The file which says that this source has been compiled with this Numba."""
    from importlib.metadata import version

    source = hashlib.sha256(os.environ.get(HOOKS_VARIABLE, "").encode() + runner.encode())
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        source.update(file.read_bytes())
    tools = f"{sys.implementation.cache_tag}-numba-{version('numba')}"
    return cache_folder() / f"compiled-{source.hexdigest()[:20]}-{tools}"
