"""Measures the service against its targets, with a daemon of its own on loopback. Every loop is bounded.

Usage: bench/service.py PROGRAM
"""
import contextlib
import http.client
import json
import os
import re
import signal
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

CLIENTS, JOBS, SECONDS = 50, 2000, 600
JOB = json.dumps({"name": "small", "geometry": {"builtin": "box"}, "discretization": {"degree": 2, "subdivisions": 3},
                  "boundary": [{"type": "dirichlet", "on": "all"}], "methods": [{"mass": "row-sum"}],
                  "spectrum": {"lowest": 3}})
PAGES = ["jobs", "jobs?state=failed", "jobs?owner=user3", "jobs?tag=tag3", "jobs?q=plate", "jobs?q=absent",
         "jobs?cursor=500"]


class Figure(NamedTuple):
    name: str
    value: float
    limit: float | None = None


class Server(NamedTuple):
    port: int
    pid: int
    data: Path

    def connect(self) -> contextlib.closing[http.client.HTTPConnection]:
        return contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=SECONDS))

    def peak_megabytes(self) -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.pid}/status").read_text())[0]) / 1024


@contextlib.contextmanager
def serving(program: str) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            [program, "serve", "--listen", "127.0.0.1:0", "--data", folder],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            assert process.stdout
            yield Server(int(process.stdout.readline().rpartition(":")[2]), process.pid, Path(folder))
        finally:
            process.terminate()


def call(link: http.client.HTTPConnection, path: str, body: str | None = None) -> bytes:
    link.request("POST" if body else "GET", "/api/v1/" + path, body, {"Content-Type": "application/json"})
    reply = link.getresponse()
    answer = reply.read()
    if reply.status >= 300:
        raise OSError(f"{path}: {answer!r}")
    return answer


def submit(link: http.client.HTTPConnection) -> str:
    return str(json.loads(call(link, "jobs", JOB))["id"])


def result(link: http.client.HTTPConnection, job: str) -> Any:
    call(link, f"jobs/{job}/events")  # ends with the job
    return json.loads(call(link, f"jobs/{job}/result"))


def medians(actions: list[Callable[[], object]], repeats: int) -> list[float]:
    """Milliseconds for each action. They take turns, so that a busy moment of the machine meets them all."""
    times: list[list[float]] = [[] for _ in actions]
    for _ in range(repeats):
        for action, taken in zip(actions, times):
            start = time.perf_counter()
            action()
            taken.append(1e3 * (time.perf_counter() - start))
    return [statistics.median(taken) for taken in times]


def measure_latency(program: str) -> Iterator[Figure]:
    with serving(program) as server, server.connect() as link:
        direct, served = medians([lambda: subprocess.check_output([program, "run", "-", "--json"], input=JOB.encode()),
                                  lambda: result(link, submit(link))], 100)
    yield Figure("a small job by isodyn run, ms", direct)
    yield Figure("the same from submission to result, ms", served, 3 * direct + 20)


def measure_load(program: str) -> Iterator[Figure]:
    def client(_: int) -> list[str]:
        with server.connect() as link:
            ids = [submit(link) for _ in range(JOBS // CLIENTS)]
            return [job for job in ids if time.monotonic() < start + SECONDS and result(link, job)["dofs"] > 0]

    with serving(program) as server, ThreadPoolExecutor(CLIENTS) as pool:
        start = time.monotonic()
        finished = {job for ids in pool.map(client, range(CLIENTS)) for job in ids}  # an error ends the benchmark
        yield Figure(f"jobs a second, {JOBS} from {CLIENTS} clients", JOBS / (time.monotonic() - start))
        yield Figure("jobs lost", JOBS - len(finished), 0)
        yield Figure("the daemon's peak memory, MB", server.peak_megabytes(), 100)


def store_jobs(server: Server, count: int) -> None:
    """Finished jobs, written straight into the table that a page is read from."""
    with contextlib.closing(sqlite3.connect(server.data / "isodyn.db", timeout=SECONDS)) as db, db:
        db.executemany(
            "INSERT INTO jobs (state, owner, name, notes, tags, created, is_sweep, run_count, runs_ended) "
            "VALUES (?, ?, ?, 'One of many.', ?, '2026-01-01T00:00:00.000Z', 0, 1, 1)",
            [("failed" if i % 11 == 0 else "succeeded", f"user{i % 7}", f"{'plate' if i % 3 else 'disk'} {i}",
              f'["tag{i % 5}"]') for i in range(count)])


def measure_paging(program: str) -> Iterator[Figure]:
    with serving(program) as few, serving(program) as many:
        store_jobs(few, 1000)
        store_jobs(many, 100_000)
        with few.connect() as to_few, many.connect() as to_many:
            for page in PAGES:
                short, long = medians([lambda: call(to_few, page), lambda: call(to_many, page)], 300)
                yield Figure(f"/{page} at 100,000 over 1,000 ({short:.2f} ms)", long / short, 2)
        yield Figure("the daemon's peak memory at 100,000 jobs, MB", many.peak_megabytes(), 100)


def measure_checkpoint(program: str) -> Iterator[Figure]:
    """A stop is one checkpoint, and the end of two processes besides."""
    job = json.loads(JOB) | {"discretization": {"degree": 2, "subdivisions": 100}, "spectrum": {},
                             "dynamics": {"end_time": 1e3, "initial_velocity": "x*y"}}
    with serving(program) as server, server.connect() as link:
        path, deadline = f"jobs/{json.loads(call(link, 'jobs', json.dumps(job)))['id']}", time.monotonic() + SECONDS
        while "time steps" not in str(json.loads(call(link, path))["stage"]) and time.monotonic() < deadline:
            time.sleep(0.1)
        time.sleep(3)
        start = time.perf_counter()
        os.kill(server.pid, signal.SIGTERM)
        os.waitid(os.P_PID, server.pid, os.WEXITED | os.WNOWAIT)
        seconds = time.perf_counter() - start
        [saved] = server.data.glob("work/*/checkpoint/steps-0")
        yield Figure(f"a checkpoint of {saved.stat().st_size / 1e6:.0f} MB, % of its 3 minutes", seconds / 1.8, 2)


def measure_deletion(program: str) -> Iterator[Figure]:
    job = json.loads(JOB) | {"dynamics": {"end_time": 1e5, "initial_velocity": "x*y", "samples": 500_000,
                                          "probes": [[0.3, 0.4, 0.5]]}}
    with serving(program) as server, server.connect() as link, server.connect() as other, ThreadPoolExecutor() as pool:
        large = json.loads(call(link, "jobs", json.dumps(job)))["id"]
        call(link, f"jobs/{large}/events")
        size, start, waits = (server.data / "isodyn.db").stat().st_size, time.perf_counter(), [0.0]
        other.request("DELETE", f"/api/v1/jobs/{large}")
        deletion = pool.submit(other.getresponse)
        while not deletion.done() and len(waits) < JOBS:
            waits += medians([lambda: result(link, submit(link))], 1)
        deletion.result()
        yield Figure(f"deleting a job of {size / 1e6:.0f} MB, ms", 1e3 * (time.perf_counter() - start))
        yield Figure("the slowest small job meanwhile, ms", max(waits), 500)


def main() -> int:
    missed = 0
    for measure in (measure_latency, measure_load, measure_paging, measure_checkpoint, measure_deletion):
        for name, value, limit in measure(sys.argv[1]):
            short = limit is not None and value > limit
            missed += short
            target = "" if limit is None else f"  at most {limit:.3g}{'  MISSED' if short else ''}"
            print(f"{name:58}{value:8.2f}{target}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
