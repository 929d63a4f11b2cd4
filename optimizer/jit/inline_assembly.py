"""An empty machine instruction, which LLVM can neither remove nor vectorise."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _emit(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> None:
    builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)


@intrinsic  # type: ignore[untyped-decorator]
def empty_instruction(_typing_context: Any) -> Any:
    return types.void(), _emit
