"""What kernels tell the compiler."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic


def _no_vectors(_typing_context: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.void(), emit


# Call this in a loop over records. Vectorised, such a loop gathers each field lane by lane, and on the
# short loops of a shop that is several times slower. An empty instruction is enough to prevent it.
keep_scalar: Callable[[], None] = (lambda: None) if config.DISABLE_JIT else intrinsic(_no_vectors)
