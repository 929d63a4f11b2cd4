"""Compile a subroutine only as far as LLVM's own language, to be optimised once inside each kernel.

Numba would optimise it and generate machine code for it at every level of nesting, and none of that is
ever run. Leaving it out is what lets kernels be made of short functions and still compile quickly.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()
        # All that Numba itself looks up afterwards is the slot for each function's environment.
        names = [slot.name for slot in self._final_module.global_variables if "NumbaEnv" in slot.name]
        empty = str(self._codegen._create_empty_module(self.name))
        slots = "".join(f'\n@"{name}" = common global ptr null' for name in names)
        self._final_module = binding.parse_assembly(empty + slots)
        super()._finalize_final_module()


class SubroutineCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
