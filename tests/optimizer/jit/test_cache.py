"""No change to a kernel, to what it calls or to what compiles it can bring back old machine code."""

import importlib
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import llvmlite
import numba
import numpy as np
import pytest
from numba.extending import is_jitted

import optimizer
from optimizer.jit import compilation, hooks
from optimizer.jit.compiler import Compiler, Hook
from optimizer.jit.fingerprint import fingerprint

pytestmark = pytest.mark.skipif("SHOPTWIN_NUMBA_HOOKS" in os.environ, reason="hooks are switched off")

HEADER = """
import enum, typing
import numpy as np
from optimizer.jit.compilation import kernel, subroutine
"""
CALLEE = "@subroutine\ndef answer(): return {}"
ASK = "\n@kernel\ndef ask(): return "
CALLER = "from kernels.callee import answer" + ASK + "answer()"


class Package:
    """A package of kernels. Each `load` stands for a new process, which shares only the cache."""

    def __init__(self, folder):
        self.folder, self.cache = folder / "kernels", folder / "cache"
        self.folder.mkdir()

    def write(self, **sources):
        for name, source in sources.items():
            (self.folder / f"{name}.py").write_text(HEADER + source)

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "kernels"]:
            del sys.modules[name]

    def load(self, **sources):
        self.write(**sources)
        self.forget()
        importlib.invalidate_caches()
        return importlib.import_module("kernels.caller")

    def ask(self, **sources):
        return asked(self.load(**sources).ask)


def asked(kernel, *arguments):
    return kernel(*arguments), "cached" if kernel.stats.cache_hits else "compiled"


@pytest.fixture
def package(tmp_path, monkeypatch):
    made = Package(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(hooks, "working_compiler", lambda: Compiler(frozenset(Hook), made.cache))
    yield made
    made.forget()


@pytest.mark.parametrize(
    ("statement", "call"),
    [
        ("from kernels.callee import answer", "answer()"),
        ("from kernels import callee", "callee.answer()"),
        ("import kernels.callee", "kernels.callee.answer()"),
        ("from .callee import answer as other", "other()"),
        ("from .callee import *", "answer()"),
        ("import importlib; found = importlib.import_module('kernels.callee').answer", "found()"),
        ("from .callee import answer", "(lambda: answer())()"),
    ],
)
def test_an_edited_callee_is_noticed_however_it_is_imported(package, statement, call):
    assert package.ask(caller=statement + ASK + call, callee=CALLEE.format(1)) == (1, "compiled")
    assert package.ask() == (1, "cached")
    assert package.ask(callee=CALLEE.format(2)) == (2, "compiled")


@pytest.mark.parametrize(
    ("definition", "use"),
    [
        ("VALUE = {}", "callee.VALUE"),
        ("VALUE = 0, ({}, 0)", "callee.VALUE[1][0]"),
        ("VALUE = np.array([0] * 2000 + [{}] + [0] * 2000)", "callee.VALUE[2000]"),
        ("class Kind(enum.IntEnum): FIRST = {}", "callee.Kind.FIRST + 0"),
        ("class Pair(typing.NamedTuple): one: int; other: int = {}\nPAIR = Pair(0)", "callee.PAIR.other"),
        ("@subroutine\ndef answer(value={}): return value", "callee.answer()"),
        ("answer = (lambda value: subroutine(lambda: value))({})", "callee.answer()"),
        ("@kernel\ndef answer(): return {}", "callee.answer()"),
    ],
)
def test_a_changed_constant_is_noticed(package, definition, use):
    assert package.ask(caller="from . import callee" + ASK + use, callee=definition.format(1))[0] == 1
    assert package.ask() == (1, "cached")
    assert package.ask(callee=definition.format(2)) == (2, "compiled")


@pytest.mark.parametrize(
    "definition",
    [
        "import collections; Pair = collections.namedtuple('Pair', {}); PAIR = Pair(1, 2)",
        "PAIR = np.array([(1, 2)], [(name, np.int64) for name in {}])[0]",
    ],
)
def test_an_argument_with_its_fields_in_another_order_is_noticed(package, definition):
    for fields, expected in ((["one", "other"], 1), (["other", "one"], 2)):
        caller = package.load(caller=definition.format(fields) + "\nask = kernel(lambda pair: pair.one)")
        assert asked(caller.ask, caller.PAIR) == (expected, "compiled")


def test_edits_that_cannot_matter_compile_nothing(package):
    callee = '@subroutine\ndef answer():\n    """{}"""\n    return 1'
    package.ask(caller=CALLER, callee=callee.format("One."))
    edited = "# A comment.\nUNUSED = 3\ndef helper(): pass\n" + callee.format("Other words.")
    assert package.ask(callee=edited) == (1, "cached")


def test_a_file_edited_while_a_process_runs_does_not_mislabel_its_code(package):
    running = package.load(caller=CALLER, callee=CALLEE.format(1))
    package.write(callee=CALLEE.format(2))
    assert running.ask() == 1
    assert package.ask() == (2, "compiled")
    assert package.ask(callee=CALLEE.format(1)) == (1, "cached")


def test_a_subroutine_compiled_under_a_patched_constant_is_not_cached_as_the_true_one(package):
    caller = package.load(caller="VALUE = 1\n" + CALLEE.format("VALUE") + ASK + "answer()")
    fingerprint(caller.ask, ())
    caller.VALUE = 2
    assert numba.njit(lambda answer=caller.answer: answer())() == 2
    caller.VALUE = 1
    assert caller.ask() == 2
    assert package.ask() == (1, "compiled")


@pytest.mark.parametrize(
    ("callee", "caller"),
    [
        ("import numba.extending\n@numba.extending.register_jitable\ndef answer(): return {}", CALLER),
        ("VALUE = {}", "from . import callee\nread = subroutine(lambda m: m.VALUE)" + ASK + "read(callee)"),
    ],
)
def test_what_has_no_fingerprint_is_never_cached(package, callee, caller):
    assert package.ask(caller=caller, callee=callee.format(1)) == (1, "compiled")
    assert package.ask(callee=callee.format(2)) == (2, "compiled")
    assert not package.cache.exists()


@pytest.mark.parametrize(
    ("owner", "name", "other"),
    [
        (numba, "__version__", "0.0"),
        (llvmlite, "__version__", "0.0"),
        (np, "__version__", "9.0"),
        (numba.config, "BOUNDSCHECK", 1),
        (numba.core.codegen.JITCPUCodegen, "magic_tuple", lambda _: ("another", "processor", "")),
    ],
)
def test_another_toolchain_or_processor_compiles_for_itself(package, monkeypatch, owner, name, other):
    package.ask(caller=ASK + "1")
    monkeypatch.setattr(owner, name, other)
    assert package.ask() == (1, "compiled")


@pytest.mark.parametrize(
    "damage", [lambda old: b"", lambda old: old[:900] + bytes([old[900] ^ 1]) + old[901:]]
)
def test_a_damaged_entry_is_compiled_again(package, damage):
    package.ask(caller=ASK + "1")
    (entry,) = package.cache.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [package.ask(), package.ask()] == [(1, "compiled"), (1, "cached")]


def test_it_runs_with_nowhere_to_cache(package):
    package.cache.write_text("a file, where a folder should be")
    assert package.ask(caller=ASK + "1") == (1, "compiled")


def test_the_cache_serves_another_process_and_another_install(tmp_path):
    def ask(install):
        (tmp_path / install).mkdir()
        Package(tmp_path / install).write(caller=CALLER, callee=CALLEE.format(1))
        script = "from kernels.caller import ask; print(ask(), len(ask.stats.cache_hits))"
        root = Path(optimizer.__file__).parents[1]
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "PYTHONPATH": str(root)}
        return subprocess.check_output(
            [sys.executable, "-c", script], cwd=tmp_path / install, env=environment
        )

    assert [ask("one").split(), ask("other").split()] == [[b"1", b"0"], [b"1", b"1"]]


def test_every_kernel_of_the_optimizer_has_a_fingerprint():
    """One without it would be compiled in every process."""
    modules = [
        importlib.import_module(m.name) for m in pkgutil.walk_packages(optimizer.__path__, "optimizer.")
    ]
    compiled = {each for module in modules for each in vars(module).values() if is_jitted(each)}
    assert len(compiled) > 50
    for function in compiled:
        for signature in function.signatures or [()]:
            assert fingerprint(function, signature if "forceinline" not in function.targetoptions else ())


def test_compiling_is_remembered():
    compilation.compile_kernels()
    assert compilation.is_compiled()
