"""Runs and times jobs for the benchmarks, and holds a figure against its target."""
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from models import Job, running

REPEATS = 3


class Figure(NamedTuple):
    name: str
    value: float
    least: float | None = None
    most: float | None = None

    def is_met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (self.most is None or self.value <= self.most)

    def __str__(self) -> str:
        target = f">= {self.least}" if self.least else f"<= {self.most}" if self.most else ""
        value = f"{self.value:.2f}" if self.value >= 0.1 else f"{self.value:.2g}"
        return f"  {self.name:78} {value:>8}  {target:8}{'' if self.is_met() else 'SHORT'}".rstrip()


class Timing(NamedTuple):
    """Seconds; each the least of some runs."""
    step: float
    assembly: float
    outside: float
    total: float


class Bench:
    def __init__(self, program: str, plain: str, folder: Path) -> None:
        self.program, self.plain, self.folder = program, plain, folder
        self.plain_steps: dict[str, float] = {}

    def run(self, job: Job, *flags: str, threads: int = 1) -> dict[str, Any]:
        """The result, with the most resident bytes under "peak", and the processor's seconds under "cpu"."""
        command = [self.program, "run", "-", "--json", "--threads", str(threads), *flags]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
            assert child.stdin and child.stdout
            json.dump(job, child.stdin)
            child.stdin.close()
            result = json.load(child.stdout)
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"a benchmark's job failed: {result}")
        return {**result, "peak": usage.ru_maxrss * 1024, "cpu": usage.ru_utime + usage.ru_stime}

    def time(self, job: Job, *flags: str, threads: int = 1) -> Timing:
        timings: list[Timing] = []
        for _ in range(REPEATS):
            result = self.run(job, *flags, threads=threads)
            method, whole = result["methods"][0], result["timings"]
            loop = method["timings"]["stepping"]
            step = loop / method["dynamics"]["steps"]
            timings.append(Timing(step, whole["assembly"], whole["total"] - loop, whole["total"]))
        return Timing(*(min(timing[k] for timing in timings) for k in range(len(Timing._fields))))

    def with_steps(self, job: Job, steps: float) -> Job:
        dt = 0.8 * self.run(job)["methods"][0]["critical_time_step"]
        return running(job, max(round(steps), 20) * dt, time_step=dt)

    def ask_plain(self, *words: str | Path) -> float:
        return float(subprocess.check_output([self.plain, *words], env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}))

    def plain_step(self, job: Job) -> float:
        key = json.dumps(job)
        if key not in self.plain_steps:
            self.run({**job, "export": ["matrices"]}, "--out", str(self.folder))
            self.plain_steps[key] = self.ask_plain("step", self.folder / "K.mtx", self.folder / "P0.mtx")
        return self.plain_steps[key]
