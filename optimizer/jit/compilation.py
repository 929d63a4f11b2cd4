"""How kernels are compiled, and whether they have been. Importing this does not import Numba."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCE_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from (optimizer\.[\w.]+) import", re.MULTILINE)
_WARM_UP = "optimizer.search.warm_up"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, is cached, and may not allocate.

    Without allocation Numba counts no references, which is what makes tuples of arrays free to pass.
    """
    return _cached(_jit(function, _nrt=False))


def allocating_kernel(function: Function) -> Function:
    """Compile a kernel that creates arrays."""
    return _cached(_jit(function))


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call, into the body of each caller."""
    from optimizer.jit.subroutine_compiler import SubroutineCompiler

    return _jit(
        function, _nrt=False, forceinline=True, no_cpython_wrapper=True, pipeline_class=SubroutineCompiler
    )


def is_compiled() -> bool:
    """Whether the default algorithm will load from the cache, in under a second."""
    return _receipt().exists()


@cache
def compile_kernels() -> None:
    """Compile the default algorithm's kernels, or load them from the cache."""
    import_module(_WARM_UP).run_every_kernel()
    try:
        _receipt().touch()
    except OSError:
        return  # With nowhere to write, each process compiles for itself.


def cache_folder() -> Path:
    """Where compiled kernels are kept: outside the install, which may be read-only."""
    return user_cache_path("shoptwin", appauthor=False) / "kernels"


@cache
def fingerprint(module: str) -> str:
    """A hash of a module's source and of all that it imports from this package, directly or not."""
    reached, pending = {module}, [module]
    while pending:
        found = {name.decode() for name in _IMPORT.findall(_source(pending.pop()))}
        pending.extend(found - reached)
        reached |= found
    return hashlib.sha256(b"\0".join(_source(name) for name in sorted(reached))).hexdigest()[:20]


@cache
def _source(module: str) -> bytes:
    stem = _SOURCE_ROOT.joinpath(*module.split("."))
    loaded = getattr(sys.modules.get(module), "__file__", None)
    path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
    return Path(loaded or path).read_bytes()


def _receipt() -> Path:
    from importlib.metadata import version

    tools = f"{sys.implementation.cache_tag}-numba-{version('numba')}"
    return cache_folder() / f"compiled-{fingerprint(_WARM_UP)}-{tools}"


def _jit(function: Function, **options: object) -> Function:
    from numba import njit

    compiled = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    return cast("Function", compiled)


def _cached(compiled: Function) -> Function:
    from optimizer.jit.kernel_cache import attach_cache

    attach_cache(compiled)
    return compiled
