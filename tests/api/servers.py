"""A real `shoptwin serve` on a free loopback port."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import httpx

ROOT = Path(__file__).parents[2]


class Server:
    """`prefix` is a command that ends by running the server's."""

    def __init__(self, url, folder, *flags, prefix=()):
        self.log = Path(folder) / f"server-{time.monotonic_ns()}.log"
        command = [*prefix, sys.executable, "-m", "api", "serve", "--port", "0", "--db", url, *flags]
        with self.log.open("wb") as log:
            environment = {**os.environ, "PYTHONPATH": str(ROOT)}
            self.process = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=log
            )
        greeting = self.process.stdout.readline().decode()
        assert greeting.startswith("Serving at "), self.log.read_text()
        self.address = greeting.split()[2]
        self.http = httpx.Client(base_url=self.address, timeout=120, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self, kill=False):
        self.process.kill() if kill else self.process.terminate()
        status = self.process.wait(60)
        self.process.stdout.close()
        self.http.close()
        return status

    def call(self, method, path, body=None, status=200, **options):
        response = self.http.request(method, path, json=body, **options)
        assert response.status_code == status, response.text
        if status >= 400:
            assert response.headers["content-type"] == "application/problem+json"
            assert response.json()["status"] == status
        return response.json()

    def get(self, path, status=200, **options):
        return self.call("GET", path, None, status, **options)

    def post(self, path, body=None, status=200, **options):
        return self.call("POST", path, body, status, **options)

    def open_shop(self, scenario):
        """Gives the shop's path."""
        return f"/v1/shops/{self.post('/v1/shops', scenario, 201)['id']}"

    def task_ended(self, task):
        return wait_for(
            lambda: (now := self.get(f"/v1/tasks/{task['id']}?wait=5"))["status"] in _ENDED and now
        )

    def result(self, path, body=None, **options):
        task = self.task_ended(self.post(path, body, 202, **options))
        assert task["status"] == "done", task
        return task["result"]

    def log_lines(self):
        # What follows the last line's end is still being written.
        *lines, _ = self.log.read_text().split("\n")
        return [json.loads(line) for line in lines if not line.startswith("note:")]


_ENDED = ("done", "failed", "cancelled")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found
