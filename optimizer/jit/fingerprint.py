"""A hash of all that goes into a kernel's machine code.

It is taken from the objects in memory that Numba compiles, and never from files. So it holds however a
name was imported and whatever has been edited since, and it ignores comments and the Python around a kernel.
"""

import dis
import hashlib
import sys
from collections.abc import Iterable
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

_LITERALS = (type(None), type(...), bool, int, float, complex, str, bytes)
_SCALAR_TYPES = (types.Number, types.Boolean, types.NoneType, types.EnumMember, types.Omitted)
# What comes from these is known by its name, since `toolchain` holds their versions.
_LIBRARIES = ("builtins", "math", "operator", "_operator", "numpy", "numba")

# Each compiled function as it first looked. Numba goes on using what it compiled then.
_first_seen: dict[object, object] = {}
_UNSEEN = object()


class UnknownInputError(Exception):
    """A kernel depends on something that cannot be hashed, so its machine code must not be cached."""


def digest(*parts: object) -> str:
    """A short hash of literals and of lists and tuples of them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def fingerprint(kernel: Any, argument_types: Iterable[Any]) -> str:
    """A hash of a kernel, the types of its arguments, all that it calls, and the constants that they read.

    Raises UnknownInputError if one of these is of an unknown kind, or has changed within this process.
    """
    reached, described = [kernel], []
    for function in reached:
        callees: list[Any] = []
        description = _unchanged(function, callees)
        reached += [callee for callee in dict.fromkeys(callees) if callee not in reached]
        described.append((description, [reached.index(callee) for callee in callees]))
    return digest(described, [_argument_type(each) for each in argument_types])


def note_compiling(function: Any) -> None:
    """Remember what a function is about to be compiled from, since later kernels reuse that code."""
    _unchanged(function, [])


def toolchain() -> str:
    """A hash of the versions of Python and the compiler, and of Numba's settings."""
    settings = sorted(
        (name, repr(value))
        for name, value in vars(numba.config).items()
        if name.isupper() and isinstance(value, _LITERALS) and "THREAD" not in name
    )
    return digest(sys.version, numba.__version__, llvmlite.__version__, np.__version__, settings)


def code_of_module(module: ModuleType) -> str:
    """A hash of the functions and methods that a module defines."""
    defined = [each for each in vars(module).values() if getattr(each, "__module__", "") == module.__name__]
    methods = [method for each in defined if isinstance(each, type) for method in vars(each).values()]
    return digest([_code(f.__code__, f.__doc__) for f in defined + methods if isinstance(f, FunctionType)])


def _unchanged(function: Any, callees: list[Any]) -> object:
    """The function's description, if it has had no other in this process. Otherwise it has none for good."""
    before = _first_seen.get(function, None if function.signatures else _UNSEEN)
    _first_seen[function] = None
    description = _function(function, callees), [id(callee) for callee in callees]
    if before not in (_UNSEEN, description):
        raise UnknownInputError(f"{function.__name__} may have been compiled with other constants")
    _first_seen[function] = description
    return description[0]


def _function(compiled: Any, callees: list[Any]) -> object:
    """One compiled function without its callees, which are added to `callees`."""
    function = compiled.py_func
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = function.__defaults__, tuple((function.__kwdefaults__ or {}).items())
    read = [_resolve(function, path) for path in _global_paths(function.__code__)]
    return (
        function.__module__,
        function.__qualname__,
        _code(function.__code__, function.__doc__),
        repr((sorted(compiled.targetoptions.items()), compiled.locals)),
        [_value(each, callees) for each in (*cells, defaults, *read)],
    )


def _code(code: CodeType, docstring: str | None = None) -> object:
    """Bytecode without its file and line numbers."""
    constants = [_code(each) if isinstance(each, CodeType) else repr(each) for each in code.co_consts]
    if docstring is not None and repr(docstring) in constants[:1] and not _loads_first_constant(code):
        constants[0] = ""
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_flags, code.co_varnames
    return code.co_code, code.co_exceptiontable, constants, code.co_names, code.co_freevars, arguments


def _loads_first_constant(code: CodeType) -> bool:
    pairs = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    return any(argument == 0 and opcode in dis.hasconst for opcode, argument in pairs)


@cache
def _global_paths(code: CodeType) -> tuple[tuple[str, ...], ...]:
    """Each global name that the code reads, with the attributes that follow it, as in `rng.STEP`."""
    paths: list[list[str]] = []
    is_open = False
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            paths.append([instruction.argval])
            is_open = True
        elif is_open and instruction.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            paths[-1].append(instruction.argval)
        elif instruction.opname != "EXTENDED_ARG":
            is_open = False
    nested = [path for each in code.co_consts if isinstance(each, CodeType) for path in _global_paths(each)]
    return tuple(dict.fromkeys([*map(tuple, paths), *nested]))


def _resolve(function: Any, path: tuple[str, ...]) -> object:
    """Follow a path through modules, to the first thing that is not one."""
    name, *attributes = path
    value = (function.__globals__ if name in function.__globals__ else function.__builtins__)[name]
    for attribute in attributes:
        if isinstance(value, ModuleType):
            value = getattr(value, attribute)
    return value


def _value(value: Any, callees: list[Any]) -> object:
    if is_jitted(value):
        callees.append(value)
        return "callee"
    if type(value) in _LITERALS:
        return repr(value)
    if isinstance(value, Enum):
        return _class(type(value)), value.name
    if isinstance(value, tuple):
        return _class(type(value)), [_value(item, callees) for item in value]
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return repr((type(value), value.dtype, value.shape, value.strides)), value.tobytes()
    if isinstance(value, np.dtype):
        return repr(value)
    return _class(value) if isinstance(value, type) else _library_name(value)


def _class(kind: Any) -> object:
    name = kind.__module__, kind.__qualname__
    if issubclass(kind, Enum):
        return name, [(key, _value(member.value, [])) for key, member in kind.__members__.items()]
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return name, kind._fields, _value(kind.__new__.__defaults__, [])
    return _library_name(kind)


def _library_name(value: object) -> object:
    module, name = getattr(value, "__module__", None) or "", getattr(value, "__name__", None)
    # The code of this package's own intrinsics is hashed with its hook.
    is_known = module.partition(".")[0] in _LIBRARIES or module.startswith(f"{__package__}.")
    if not (is_known and name and getattr(sys.modules.get(module), name, None) is value):
        raise UnknownInputError(f"a kernel reads {value!r}, which has no fingerprint")
    return module, name


def _argument_type(kind: Any) -> object:
    """Numba's name for a type leaves out the fields of a named tuple, and the members of an enumeration."""
    if not isinstance(kind, (*_SCALAR_TYPES, types.Array, types.Record, types.BaseTuple)):
        raise UnknownInputError(f"a kernel takes a {kind}, which has no fingerprint")
    if isinstance(kind, types.Omitted):
        return "its default"
    items = [_argument_type(item) for item in kind] if isinstance(kind, types.BaseTuple) else []
    return str(kind), _class(getattr(kind, "instance_class", tuple)), items
