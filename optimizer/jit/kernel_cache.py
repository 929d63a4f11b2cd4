"""Machine code on disk, one file for each fingerprint.

Numba's own cache goes by the age of a kernel's file, so it misses a change in a callee or in a constant.
"""

import hashlib
import pickle
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, serialize, sigutils
from numba.core.runtime import rtsys

from optimizer.jit.fingerprint import digest, fingerprint, note_compiling

_CHECKSUM_BYTES = 32


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one kernel. `build` is a hash of how kernels are compiled.

    Whatever goes wrong with it, a damaged file or an unknown input, only means that the kernel is compiled.
    """

    def __init__(self, kernel: Any, folder: Path, build: str) -> None:
        self._kernel, self._folder, self._build = kernel, folder, build

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            file = self._file(sig, target_context.codegen())
            content = file.read_bytes()
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(file, payload):
                # Numba's cache would first import all that compiling needs, SciPy included.
                rtsys.initialize(target_context)
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals or cres.lifted:  # These hold addresses of this process.
            return
        with suppress(Exception):
            file, payload = self._file(sig, cres.codegen), serialize.dumps(cres._reduce())
            _write_whole(file, _checksum(file, payload) + payload)

    def _file(self, signature: Any, codegen: Any) -> Path:
        argument_types, _ = sigutils.normalize_signature(signature)
        processor = codegen.magic_tuple()
        key = digest(fingerprint(self._kernel, argument_types), self._build, processor)
        return self._folder / f"{self._kernel.__name__.strip('<>')}-{key}"


class _SubroutineWatch(caching.NullCache):  # type: ignore[misc]
    """Stores nothing. Numba asks it just before it compiles the subroutine."""

    def __init__(self, subroutine: Any) -> None:
        self._subroutine = subroutine

    def load_overload(self, sig: Any, target_context: Any) -> None:
        with suppress(Exception):  # Such a subroutine keeps its callers out of the cache.
            note_compiling(self._subroutine)


def watch_subroutine(subroutine: Any) -> None:
    subroutine._cache = _SubroutineWatch(subroutine)


def attach_cache(kernel: Any, folder: Path, build: str) -> None:
    kernel._cache = KernelCache(kernel, folder, build)


def _checksum(file: Path, payload: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + payload).digest()


def _write_whole(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f"{file.name}.{secrets.token_hex(8)}")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
