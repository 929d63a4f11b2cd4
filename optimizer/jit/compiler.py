"""Numba's `njit`, with any set of hooks into its internals. A hook changes speed, and never a result."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from numba import njit

from optimizer.jit.fingerprint import code_of_module, digest, toolchain


class Hook(StrEnum):
    """A use of Numba that its documentation does not promise."""

    OPTIONS = "options"  # No reference counts, so tuples of arrays are free to pass, and no unused wrappers.
    PIPELINE = "pipeline"  # No machine code for subroutines, so kernels compile sooner.
    ASSEMBLY = "assembly"  # No vectorising of loops over records.
    CACHE = "cache"  # Machine code is kept between processes.


_MODULES = {
    Hook.OPTIONS: __name__,
    Hook.PIPELINE: "optimizer.jit.subroutine_compiler",
    Hook.ASSEMBLY: "optimizer.jit.inline_assembly",
    Hook.CACHE: "optimizer.jit.kernel_cache",
}


@dataclass(frozen=True)
class Compiler:
    """Compiles with `hooks`, and caches in `folder`. Without hooks it is plain Numba, and caches nothing."""

    hooks: frozenset[Hook]
    folder: Path

    @cached_property
    def build(self) -> str:
        """A hash of the toolchain and of the hooks' own code."""
        code = [(hook.value, code_of_module(import_module(_MODULES[hook]))) for hook in sorted(self.hooks)]
        return digest(toolchain(), code)

    def kernel(self, function: Callable[..., Any]) -> Any:
        compiled = self._jit(function)
        if Hook.CACHE in self.hooks:
            from optimizer.jit.kernel_cache import attach_cache

            attach_cache(compiled, self.folder, self.build)
        return compiled

    def subroutine(self, function: Callable[..., Any]) -> Any:
        options: dict[str, object] = {"forceinline": True}
        if Hook.OPTIONS in self.hooks:
            options["no_cpython_wrapper"] = True
        if Hook.PIPELINE in self.hooks:
            from optimizer.jit.subroutine_compiler import SubroutineCompiler

            options["pipeline_class"] = SubroutineCompiler
        compiled = self._jit(function, **options)
        if Hook.CACHE in self.hooks:
            from optimizer.jit.kernel_cache import watch_subroutine

            watch_subroutine(compiled)
        return compiled

    def loop_barrier(self) -> Any:
        """A function that does nothing, and that keeps a loop which calls it from being vectorised."""
        if Hook.ASSEMBLY not in self.hooks:
            return self.subroutine(lambda: None)
        from optimizer.jit.inline_assembly import empty_instruction

        return empty_instruction

    def _jit(self, function: Callable[..., Any], **options: object) -> Any:
        if Hook.OPTIONS in self.hooks:
            options |= {"_nrt": False, "no_cfunc_wrapper": True}
        return njit(nogil=True, error_model="numpy", **options)(function)
