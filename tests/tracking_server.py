"""A real MLflow server on loopback."""

import socket
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException

import psutil
from helpers import start, wait_for


class Server:
    def __init__(self, folder):
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.address = free.getsockname()
        self.folder, self.uri = folder, f"http://127.0.0.1:{self.address[1]}"

    def start(self, *more):
        arguments = f"-m mlflow server --workers 1 --host 127.0.0.1 --port {self.address[1]}"
        light = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        with (self.folder / "log").open("w") as log:
            self.process = start(self.folder, *arguments.split(), *more, env=light, stdout=log)
        wait_for(self.answers, self.process)

    def answers(self):
        """Asks for a page, since a killed server takes connections until its process is gone."""
        try:
            with closing(HTTPConnection(*self.address, timeout=30)) as probe:
                probe.request("GET", "/health")
                return probe.getresponse().status == 200
        except (OSError, HTTPException):
            return False

    def kill(self):
        children = psutil.Process(self.process.pid).children(recursive=True)
        self.process.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self.process.wait()
