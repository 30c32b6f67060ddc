"""``railcharge serve`` in a folder of its own. RAILCHARGE_COMMAND names another install to test."""

import json
import os
import socket
import subprocess
import sys

import psutil

from tests.waiting import until


class Server:
    def __init__(self, folder):
        self.folder, self.log, self.process = folder, folder / "server.log", None
        self.log.touch()
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"

    def save(self, scenario):
        """The last one saved is the one that opens."""
        folder = self.folder / "scenarios"
        folder.mkdir(exist_ok=True)
        count = len(list(folder.iterdir()))
        path = folder / f"{count}.json"
        path.write_text(json.dumps(scenario.to_dict()))
        os.utime(path, (1e9 + count, 1e9 + count))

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

    def _listens(self):
        assert self.process.poll() is None, self.log.read_text()
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", self.port)) == 0

    def solvers(self):
        return psutil.Process(self.process.pid).children()

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
