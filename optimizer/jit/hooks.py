"""Finding out which hooks work with the Numba that is installed, by trying each on a small kernel."""

import os
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
import numpy as np

from optimizer.jit.compiler import Compiler, Hook
from optimizer.jit.settings import HOOKS_VARIABLE, cache_folder


@cache
def working_compiler() -> Compiler:
    """The compiler with every hook that is allowed and works. One that fails is left out with a warning."""
    allowed, folder = _allowed_hooks(), cache_folder()
    with suppress(Exception):
        if _receipt(compiler := Compiler(allowed, folder)).exists():
            return compiler
    working: frozenset[Hook] = frozenset()
    for hook in (hook for hook in Hook if hook in allowed):
        try:
            _try_out(working | {hook})
            working |= {hook}
        except Exception as error:
            cause = f"{type(error).__name__}: {error!s:.200}"
            text = f"shoptwin is slower with Numba {numba.__version__}: its {hook} hook fails ({cause})"
            warnings.warn(text, RuntimeWarning, stacklevel=1)
    compiler = Compiler(working, folder)
    if working:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            _receipt(compiler).touch()
    return compiler


def _allowed_hooks() -> frozenset[Hook]:
    setting = os.environ.get(HOOKS_VARIABLE) or ",".join(Hook)
    names = {name.strip() for name in setting.split(",")} - {"none"}
    if not names <= set(Hook):
        text = f"{HOOKS_VARIABLE} must be none, or some of {','.join(Hook)}, but is {setting!r}"
        warnings.warn(f"{text}: its unknown names are passed over", RuntimeWarning, stacklevel=1)
    return frozenset(hook for hook in Hook if hook in names and not numba.config.DISABLE_JIT)


def _receipt(compiler: Compiler) -> Path:
    """The file which says that these hooks have been tried with this toolchain."""
    return compiler.folder / f"tried-{compiler.build}"


def _try_out(hooks: frozenset[Hook]) -> None:
    """Raises if the hooks do not work together."""
    records = np.array([(1, 2), (3, 4)], [("start", np.int64), ("work", np.int64)])
    if Hook.CACHE not in hooks:
        _check(_sum_of_ends(Compiler(hooks, Path()))((records, 5)) == 20, "a wrong sum")
        return
    with TemporaryDirectory() as folder:
        for hits in (0, 1):
            kernel = _sum_of_ends(Compiler(hooks, Path(folder)))
            _check(kernel((records, 5)) == 20, "a wrong sum")
            _check(sum(kernel.stats.cache_hits.values()) == hits, "the kernel did not come from the cache")


def _check(holds: bool, fault: str) -> None:
    if not holds:
        raise RuntimeError(fault)


def _sum_of_ends(compiler: Compiler) -> Any:
    """A kernel in the style of the real ones: nested subroutines over a tuple that holds records."""
    barrier = compiler.loop_barrier()

    def end_of(record: Any) -> Any:
        barrier()
        return record.start + record.work

    end = compiler.subroutine(end_of)
    delayed_end = compiler.subroutine(lambda data, index: end(data[0][index]) + data[1])

    def total(data: Any) -> int:
        ends = 0
        for index in range(len(data[0])):
            ends += delayed_end(data, index)
        return ends

    return compiler.kernel(total)
