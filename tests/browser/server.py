"""``railcharge serve`` in a folder of its own. RAILCHARGE_COMMAND names another install to test."""

import contextlib
import json
import os
import socket
import subprocess
import sys

import psutil

from tests.waiting import until


def save(folder, scenario):
    folder.mkdir(parents=True, exist_ok=True)
    count = len(list(folder.glob("*.json")))
    path = folder / f"{count}.json"
    path.write_text(json.dumps(scenario.to_dict()))
    os.utime(path, (1e9 + count, 1e9 + count))
    return path.stem


def free_port(liked=0):
    try:
        with socket.create_server(("127.0.0.1", liked)) as free:
            return free.getsockname()[1]
    except OSError:
        if not liked:
            raise
        return free_port()


class Server:
    def __init__(self, folder, port):
        self.folder, self.log, self.process = folder, folder / "server.log", None
        self.log.touch()
        self._read = 0
        self.port, self.url = port, f"http://127.0.0.1:{port}"

    def save(self, scenario):
        """The last one saved is the one that opens."""
        return save(self.folder / "scenarios", scenario)

    def read_log(self):
        """What it has logged since this was last asked."""
        log = self.log.read_text(encoding="utf-8")
        news, self._read = log[self._read :], len(log)
        return news

    def start(self, **environment):
        installed = os.environ.get("RAILCHARGE_COMMAND")
        command = [installed] if installed else [sys.executable, "-m", "railcharge"]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*command, "--port", str(self.port), "--no-browser"],
                cwd=self.folder,
                env=os.environ | {"RAILCHARGE_HOME": str(self.folder)} | environment,
                stdout=log,
                stderr=log,
            )
        until(self._listens)
        return self.url

    def start_gated(self):
        """Every solve is a job on one core. It reports its plan, then waits for ``open_gate``."""
        (self.folder / "gate").touch()
        (self.folder / "solves").touch()
        return self.start(RAILCHARGE_TEST_GATE="1")

    def open_gate(self):
        (self.folder / "gate").unlink()

    def solves(self):
        """The algorithm and the process id of each gated solve that has begun."""
        return [line.split() for line in (self.folder / "solves").read_text().splitlines()]

    def _listens(self):
        assert self.process.poll() is None, self.log.read_text()
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", self.port)) == 0

    def end_solves(self):
        """Idle workers stay, with their imports."""
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.NoSuchProcess):
                if "--process-name" in child.cmdline() and child.status() == psutil.STATUS_RUNNING:
                    child.kill()

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
