"""Run tasks side by side. Kernels release the GIL, so plain threads use every core."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path


def run_together(tasks: Sequence[Callable[[], None]], stop: threading.Event) -> None:
    """The first task runs on this thread, where Ctrl-C arrives. An exception sets `stop` for the others."""
    if len(tasks) == 1:
        tasks[0]()
        return
    with ThreadPoolExecutor(len(tasks) - 1, "movdo") as pool:
        try:
            others = [pool.submit(task) for task in tasks[1:]]
            tasks[0]()
            for other in others:
                other.result()
        except BaseException:
            stop.set()
            raise


@cache
def usable_cores() -> int:
    """The cores that this process may run on, or fewer if its container's quota is smaller."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(cores, math.ceil(int(quota) / int(period))))
    except (OSError, ValueError):
        return cores
