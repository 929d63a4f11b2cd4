"""Numba's cache, keyed by content.

Numba's own key is one file's path and age, so it misses a change in a kernel's callees and is lost on
every reinstall.
"""

from contextlib import suppress
from typing import Any

from numba.core import caching
from numba.core.runtime import rtsys

from optimizer.jit.compilation import cache_folder, fingerprint


class _ContentLocator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, module: str, path: str) -> None:
        self._fingerprint = fingerprint(module)
        self._py_file = path

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return self._fingerprint

    def get_disambiguator(self) -> str:
        return self._fingerprint

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_ContentLocator":
        return cls(py_func.__module__, py_file)


class _ContentStore(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_ContentLocator,)


class _ContentCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _ContentStore

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import all that it needs to compile, SciPy included. Loading needs only this.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # A damaged entry can fail in any way, and compiling again mends it.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def attach_cache(dispatcher: Any) -> None:
    if hasattr(dispatcher, "py_func"):  # NUMBA_DISABLE_JIT leaves a plain function.
        dispatcher._cache = _ContentCache(dispatcher.py_func)
