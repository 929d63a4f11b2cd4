import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import twin
from twin import InputError, PolicySettings, what_if
from twin.analysis.replication.workers import cluster
from twin.errors import CancelledError

VARIANTS = [{"changes": [{"type": "demand", "factor": 1.3}]}]
ROOT = str(Path(twin.__file__).parent.parent)


def answer(**where):
    study = {"noise": 0.3, "replications": 100, "seed": 3, "settings": PolicySettings(effort=0.05)}
    return what_if(twin.load_scenario("case-3"), VARIANTS, ["hold", "edd"], **study, **where).dump()


@pytest.fixture(scope="module")
def in_process():
    return answer(workers=1)


def test_a_pool_gives_the_same_answer(in_process):
    assert answer(workers=2) == in_process


@pytest.mark.filterwarnings("error")
def test_a_pool_that_is_stopped_leaves_no_worker_behind():
    def stop(done, total):
        if done:
            workers.extend(
                child for child in psutil.Process().children() if "popen_loky" in str(child.cmdline())
            )
            raise CancelledError

    workers = []
    with pytest.raises(CancelledError):
        what_if(
            twin.load_scenario("case-3"),
            [],
            ["edd"],
            noise=0.1,
            replications=50_000,
            workers=2,
            progress=stop,
        )
    assert [worker.is_running() for worker in workers] == [False, False]


def test_a_script_needs_no_main_guard_and_a_rule_needs_no_numba(tmp_path):
    script = tmp_path / "ask.py"
    script.write_text(
        "import sys, twin\n"
        "twin.what_if(twin.load_scenario('case-1'), policies=['edd'], noise=0.1, workers=2)\n"
        "print('numba' in sys.modules)\n"
    )
    env = {**os.environ, "PYTHONPATH": ROOT}
    done = subprocess.run([sys.executable, script], env=env, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("False\n", "")


@pytest.fixture
def dask_processes(tmp_path):
    """A real scheduler and two workers on loopback: its address, and the workers."""
    pytest.importorskip("distributed")
    contact, started = tmp_path / "scheduler.json", []

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--scheduler-file",
            contact,
            "--host",
            "127.0.0.1",
        ]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        env = {**os.environ, "PYTHONPATH": ROOT, "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        started.append(subprocess.Popen(command, env=env, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        deadline = time.monotonic() + 120
        while not (contact.exists() and contact.read_text().endswith("}")) and time.monotonic() < deadline:
            time.sleep(0.1)
        yield json.loads(contact.read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_answer_though_a_worker_is_killed(in_process, dask_processes):
    from distributed import Client

    address, (victim, _) = dask_processes
    busy_when_killed = []
    with Client(address, timeout=60, set_as_default=False) as watcher:
        watcher.wait_for_workers(2, timeout=120)

        def kill_in_mid_run(done, total):
            if done and not busy_when_killed:
                busy_when_killed.extend(map(bool, watcher.processing().values()))
                victim.kill()

        with cluster(address) as executor:
            assert answer(executor=executor, progress=kill_in_mid_run) == in_process
    assert busy_when_killed == [True, True]


def test_an_address_that_is_none_is_bad_input():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="cluster: no Dask scheduler"), cluster("tcp://127.0.0.1:port"):
        pass
