import os
import shutil
import subprocess
import sys
from pathlib import Path

import optimizer
from optimizer.jit.compilation import compile_kernels, is_compiled

CALLER = """
from optimizer.callee import answer
from optimizer.jit.compilation import kernel

@kernel
def ask():
    return answer()
"""
CALLEE = """
from optimizer.jit.compilation import subroutine

@subroutine
def answer():
    return {}
"""
ASK = "from optimizer.caller import ask; print(ask(), sum(ask.stats.cache_hits.values()))"


def install(folder, answer):
    (folder / "optimizer" / "jit").mkdir(parents=True, exist_ok=True)
    for name in ("compilation", "kernel_cache", "subroutine_compiler"):
        shutil.copy(Path(optimizer.__file__).parent / "jit" / f"{name}.py", folder / "optimizer" / "jit")
    for name, source in {"__init__": "", "caller": CALLER, "callee": CALLEE.format(answer)}.items():
        (folder / "optimizer" / f"{name}.py").write_text(source)
    return folder


def ask(folder, home):
    """The kernel's answer, and whether it came from the cache."""
    environment = os.environ | {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PYTHONPATH": ""}
    command = [sys.executable, "-B", "-c", ASK]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)
    return tuple(map(int, done.stdout.split()))


def test_the_cache_goes_by_content_and_survives_damage(tmp_path):
    home = tmp_path / "home"
    assert ask(install(tmp_path / "one", 1), home) == (1, 0)
    assert ask(install(tmp_path / "other", 1), home) == (1, 1)
    for entry in home.rglob("*.nb?"):
        entry.write_bytes(b"damaged")
    assert ask(tmp_path / "one", home) == (1, 0)
    assert ask(install(tmp_path / "one", 2), home) == (2, 0)


def test_it_runs_with_nowhere_to_cache(tmp_path):
    (tmp_path / "home").write_text("a file, where a folder should be")
    assert ask(install(tmp_path / "one", 1), tmp_path / "home") == (1, 0)


def test_compiling_is_remembered():
    compile_kernels()
    assert is_compiled()
