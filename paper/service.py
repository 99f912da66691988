"""A daemon of our own, and the jobs run through it."""
import hashlib
import json
import subprocess
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .results import Results

POLL_SECONDS = 0.2


class ServiceError(Exception):
    pass


class Service:
    def __init__(self, url: str, build: bytes) -> None:
        self.url = url.rstrip("/") + "/api/v1"
        self.build = build
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def request(self, method: str, path: str, body: bytes | None = None, key: str | None = None) -> Any:
        headers = {"Content-Type": "application/json", **({"Idempotency-Key": key} if key else {})}
        request = urllib.request.Request(self.url + path, body, headers, method=method)
        try:
            with self.opener.open(request, timeout=120) as reply:
                return json.loads(reply.read() or "null")
        except urllib.error.HTTPError as error:
            raise ServiceError(f"{method} {path}: {error.read().decode(errors='replace')}") from error

    def submit(self, job: bytes) -> str:
        """The key lets the daemon hand back a job that this build has run before, so an interrupted run resumes."""
        key = hashlib.sha256(self.build + job).hexdigest()
        status = self.request("POST", "/jobs", job, key)
        if status["state"] in ("failed", "cancelled"):
            self.request("DELETE", f"/jobs/{status['id']}")
            status = self.request("POST", "/jobs", job, key)
        return f"/jobs/{status['id']}"

    def run(self, path: Path) -> Any:
        address = self.submit(path.read_bytes())
        while (status := self.request("GET", address))["state"] in ("queued", "running"):
            time.sleep(POLL_SECONDS)
        if status["state"] != "succeeded":
            raise ServiceError(f"{path.name} {status['state']}: {status['error']}")
        result = self.request("GET", f"{address}/result")
        for run in result.get("runs", []):
            if "error" in run:
                raise ServiceError(f"{path.name} failed with {run['values']}: {run['error']}")
        return result

    def run_all(self, paths: list[Path]) -> Results:
        """One job at a time, so that they do not disturb each other's timings."""
        results = {}
        for number, path in enumerate(paths, 1):
            print(f"[{number:2}/{len(paths)}] {path.stem:32}", end="", flush=True)
            start = time.monotonic()
            results[path.stem] = self.run(path)
            print(f"{time.monotonic() - start:6.1f} s", flush=True)
        return results


@contextmanager
def serve(program: Path, data: Path) -> Iterator[Service]:
    data.mkdir(parents=True, exist_ok=True)
    command = [str(program.resolve()), "serve", "--listen", "127.0.0.1:0", "--data", str(data)]
    log = data.parent / "daemon.log"
    with log.open("w") as stream, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stream, text=True) as daemon:
        try:
            line = daemon.stdout.readline() if daemon.stdout else ""
            if not line.startswith("listening on "):
                raise ServiceError(f"the daemon did not start: {log.read_text().strip()}")
            yield Service(line.split()[2], hashlib.sha256(program.read_bytes()).digest())
        finally:
            daemon.terminate()
