"""Measures the numerics against their targets. Every figure is a ratio of two times from this one run.

Usage: bench/speed.py PROGRAM PLAIN [SECTION...]
"""
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from models import LONG_RUNS, STEP_WORKLOADS, Job, model, running, warped

REPEATS = 3
LOOP_SECONDS = 0.4


class Figure(NamedTuple):
    name: str
    value: float
    least: float | None = None
    most: float | None = None

    def is_met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (self.most is None or self.value <= self.most)

    def __str__(self) -> str:
        target = f">= {self.least}" if self.least else f"<= {self.most}" if self.most else ""
        return f"  {self.name:78} {self.value:8.2f}  {target:8}{'' if self.is_met() else 'SHORT'}".rstrip()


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
        """The result, with the peak of resident memory in bytes under "peak"."""
        command = [self.program, "run", "-", "--json", "--threads", str(threads), *flags]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
            assert child.stdin and child.stdout
            json.dump(job, child.stdin)
            child.stdin.close()
            result = json.load(child.stdout)
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            sys.exit(f"a benchmark's job failed: {result}")
        return {**result, "peak": usage.ru_maxrss * 1024}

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


def steps(bench: Bench) -> Iterator[Figure]:
    """A step of the plain path, on one thread, over ours"""
    for name, (job, *targets) in STEP_WORKLOADS.items():
        plain = bench.plain_step(job)
        timed = bench.with_steps(job, LOOP_SECONDS * targets[1] / plain)
        for threads, target in enumerate(targets, 1):
            timing = bench.time(timed, threads=threads)
            yield Figure(f"{name}, {threads} thread(s)", plain / timing.step, least=target)
            if threads == 1 and job["methods"][0]["mass"] == "hierarchical-3":
                yield Figure(f"{name}: assembly, in plain steps", timing.assembly / plain, most=100)


def kernels(bench: Bench) -> Iterator[Figure]:
    """The same on one thread, with other kernels forced"""
    for name in ("cube, hierarchical-2", "cube, hierarchical-1", "magnet, consistent"):
        job, target, _ = STEP_WORKLOADS[name]
        plain = bench.plain_step(job)
        timed = bench.with_steps(job, LOOP_SECONDS * target / plain)
        for forced in ["portable"] if bench.run(job)["kernels"] == "portable" else ["avx2", "portable"]:
            yield Figure(f"{name}, {forced}", plain / bench.time(timed, "--kernels", forced).step)


def setup(bench: Bench) -> Iterator[Figure]:
    """All but the time loop of the magnet's 50-second run, in plain hierarchical-3 steps"""
    plain = bench.plain_step(model("magnet", 2, 30, "hierarchical-3"))
    for mass in ("consistent", "hierarchical-1", "hierarchical-2", "hierarchical-3"):
        yield Figure(mass, bench.time(running(model("magnet", 2, 30, mass), 50)).outside / plain, most=1000)


def scale(bench: Bench) -> Iterator[Figure]:
    """From 97,336 unknowns to a million: the warped cube with hierarchical-2"""
    small, large = (running(model(warped(3), 2, n, "hierarchical-2"), end) for n, end in ((46, 2), (100, 0.2)))
    results = [bench.run(job) for job in (small, large)]
    before, after = bench.time(small), bench.time(large)
    growth = results[1]["dofs"] / results[0]["dofs"]
    yield Figure("peak memory at a million, in GB", results[1]["peak"] / 1e9, most=1.5)
    yield Figure("growth of assembly time per unknown", after.assembly / before.assembly / growth, most=1.5)
    yield Figure("growth of step time per unknown", after.step / before.step / growth, most=1.5)
    yield Figure("growth of memory per unknown", results[1]["peak"] / results[0]["peak"] / growth, most=1.5)
    # What a step cannot avoid: 63 diagonals of K, 3 of the factor and its index, and 12 passes over a vector.
    moved = results[1]["dofs"] * (8 * (63 + 3 + 12) + 4)
    for threads, step in ((1, after.step), (2, bench.time(large, threads=2).step)):
        yield Figure(f"a step's bandwidth over a triad's, {threads} thread(s)",
                     moved / step / bench.ask_plain("triad", str(threads)), least=0.7)


def threads(bench: Bench) -> Iterator[Figure]:
    """Threads and workers; 10% is left for the noise of a clock"""
    for dim, n, end_time in ((2, 8, 2000), (2, 32, 200), (2, 70, 30), (3, 6, 1000), (3, 12, 80), (3, 17, 20)):
        job = running(model(warped(dim), 2, n, "block-1"), end_time)
        yield Figure(f"{n ** dim} unknowns in {dim}D: two threads over one",
                     bench.time(job, threads=2).total / bench.time(job).total, most=1.1)
    job = running(model(warped(2), 3, 100, "consistent", spectrum={"lowest": 10}), 2)
    with ThreadPoolExecutor(2) as pool:
        together = max(timing.total for timing in pool.map(bench.time, [job, job]))
    yield Figure("two workers side by side over one alone, with CHOLMOD and ARPACK", together / bench.time(job).total)


def trimming(bench: Bench) -> Iterator[Figure]:
    """A 256 x 256 patch with a circular hole over the same patch uncut, both as stencils"""
    square: Job = {"builtin": "square"}
    hole = [{"holes": [{"circle": {"center": [0.5, 0.5], "radius": 0.2}}]}]
    for degree, mass in ((2, "block-1"), (3, "block-1"), (2, "row-sum")):
        whole, cut = (bench.time(bench.with_steps(model(shape, degree, 256, mass, boundary=[]), 1000), "--no-separable")
                      for shape in (square, {**square, "trim": hole}))
        yield Figure(f"degree {degree}, {mass}: assembly", cut.assembly / whole.assembly, most=3)
        yield Figure(f"degree {degree}, {mass}: a step", cut.step / whole.step, most=1.3)


def rank(bench: Bench) -> Iterator[Figure]:
    """The whole job with "rank": "auto" over no deflation: the cubic plate with block-1"""
    for end_time, most in ((60, 0.5), (0.05, 1.25)):
        job = running(model("plate-with-hole", 3, 24, "block-1"), end_time)
        deflated = {**job, "methods": [{"mass": "block-1", "deflation": {"rank": "auto"}}]}
        yield Figure(f"end time {end_time}", bench.time(deflated).total / bench.time(job).total, most=most)


def accurate_masses(bench: Bench, job: Job, masses: list[str]) -> list[str]:
    """Those that keep the lowest ten non-zero frequencies within 1% of the last, the consistent mass."""
    spectra = {key: job[key] for key in job if key != "dynamics"}
    methods = bench.run({**spectra, "methods": [{"mass": m} for m in masses], "spectrum": {"lowest": 11}})["methods"]
    exact = methods[-1]["spectrum"]["lowest"]
    moving = [k for k, value in enumerate(exact) if value > 1e-8 * exact[-1]][:10]
    return [mass for mass, method in zip(masses, methods)
            if all(method["spectrum"]["lowest"][k] >= 0.99 ** 2 * exact[k] for k in moving)]


def best_fixed(bench: Bench, job: Job, masses: list[str]) -> tuple[str, Job]:
    """The fastest of some masses and ranks. A fortieth of the run is enough to extrapolate from."""
    short = running(job, job["dynamics"]["end_time"] / 40)
    costs: list[tuple[float, str, list[Job]]] = []
    for mass in masses:
        for fixed_rank in (0, 4, 15, 50, 120):
            methods: list[Job] = [{"mass": mass, "deflation": {"rank": fixed_rank}} if fixed_rank else {"mass": mass}]
            result = bench.run({**short, "methods": methods})
            cost = result["timings"]["total"] + 39 * result["methods"][0]["timings"]["stepping"]
            costs.append((cost, f"{mass}, rank {fixed_rank}", methods))
            if fixed_rank > 4 and cost > 1.2 * costs[-2][0]:
                break
    _, name, methods = min(costs, key=lambda entry: entry[0])
    return name, {**job, "methods": methods}


def planner(bench: Bench) -> Iterator[Figure]:
    """The whole job with "mass": "auto" over the best fixed mass and rank that is as accurate"""
    for name, job in LONG_RUNS.items():
        chosen = bench.run(job)["methods"][0]
        masses = accurate_masses(bench, job, [candidate["mass"] for candidate in chosen["plan"]["candidates"]])
        best, fixed = best_fixed(bench, job, masses)
        choice = f"{chosen['mass']}, rank {chosen.get('deflation', {}).get('rank', 0)}"
        yield Figure(f"{name}: {choice} over {best}", bench.time(job).total / bench.time(fixed).total, most=1.3)


SECTIONS: list[Callable[[Bench], Iterator[Figure]]] = [steps, kernels, setup, scale, threads, trimming, rank, planner]


def main() -> int:
    sections = {section.__name__: section for section in SECTIONS}
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(sections):
        sys.exit(f"{__doc__}Sections: {', '.join(sections)}")
    short = 0
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(sys.argv[1], sys.argv[2], Path(folder))
        for name in sys.argv[3:] or sections:
            print(f"{name}: {sections[name].__doc__}", flush=True)
            for figure in sections[name](bench):
                print(figure, flush=True)
                short += not figure.is_met()
    print(f"{short} short of target" if short else "every target is met")
    return int(short > 0)


if __name__ == "__main__":
    sys.exit(main())
