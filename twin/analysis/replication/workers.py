"""Where replications run: in this process, on all its machine's cores, or on a Dask cluster."""

import os
import signal
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from multiprocessing import current_process
from threading import Thread
from time import sleep

from twin.errors import Fault, InputError, raise_any

_CONNECT_SECONDS = 10
# NumPy's linear algebra is not used, and its threads only slow a worker's start.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def cores() -> int:
    """How many cores this process may start workers on."""
    from loky import cpu_count

    return 1 if current_process().daemon else int(cpu_count())


@contextmanager
def pool(workers: int) -> Iterator[Executor]:
    """A pool of worker processes. They start at once, while the caller plans.

    Unlike the standard pool's, they neither fork a threaded server nor run the caller's script again.
    """
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(workers, initializer=_get_ready, env=_ONE_THREAD)
    try:
        executor.submit(int)
        yield executor
    finally:
        executor.shutdown(kill_workers=True)


def _get_ready() -> None:
    # Ctrl-C reaches the whole process group, and is the parent's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_leave_with, args=(os.getppid(),), daemon=True).start()
    import_module("twin.analysis.replication.trial")


def _leave_with(parent: int) -> None:
    """A parent that was killed cannot dismiss its workers."""
    while os.getppid() == parent:
        sleep(1)
    os._exit(1)


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """The Dask scheduler at `address`. It gives a lost worker's replications to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError.at("cluster", "needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError.at("cluster", f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError.at("cluster", f"the scheduler at {address} has no workers") from None
        _refuse_other_versions(client.run(version, "shoptwin", on_error="return"))
        try:
            yield client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        except (KilledWorker, CancelledError) as error:
            cause = f"the cluster at {address} gave up the work: {str(error) or 'its scheduler was lost'}"
            raise InputError.at("cluster", cause) from None


def _refuse_other_versions(versions: Mapping[str, object]) -> None:
    """Another version may simulate otherwise, and the answer would depend on which worker ran what."""
    try:
        own = version("shoptwin")
    except PackageNotFoundError:
        return  # Run from a checkout.
    raise_any(
        Fault("cluster", f"the worker at {worker} does not have shoptwin {own}")
        for worker, found in versions.items()
        if found != own
    )
