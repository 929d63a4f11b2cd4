"""Run tasks side by side. Kernels release the GIL, so plain threads use every core."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor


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


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
