"""Measures the numerics against their targets. Every figure is a ratio of two times from this one run.

Usage: bench/speed.py PROGRAM PLAIN [SECTION...]
"""
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from growth import growth
from harness import Bench, Figure
from loads import integrators, peaks, smooth_loads
from methods import masses, modes, planner, rank
from models import STEP_WORKLOADS, Job, model, running, warped
from parts import part_scale, part_steps
from race import race
from stresses import stresses

LOOP_SECONDS = 0.4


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
    for name in ("cube, hierarchical-2", "cube, hierarchical-1", "cube, consistent", "magnet, consistent"):
        job, target, _ = STEP_WORKLOADS[name]
        plain = bench.plain_step(job)
        timed = bench.with_steps(job, LOOP_SECONDS * target / plain)
        for forced in ["portable"] if bench.run(job)["kernels"] == "portable" else ["avx2", "portable"]:
            yield Figure(f"{name}, {forced}", plain / bench.time(timed, "--kernels", forced).step,
                         least=target if forced == "avx2" else None)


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


SECTIONS: list[Callable[[Bench], Iterator[Figure]]] = [
    steps,
    kernels,
    setup,
    scale,
    growth,
    threads,
    trimming,
    masses,
    modes,
    rank,
    planner,
    integrators,
    peaks,
    smooth_loads,
    part_steps,
    part_scale,
    race,
    stresses,
]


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
