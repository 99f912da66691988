"""What the masses, the eigensolver and the planner gain."""
import math
from collections.abc import Iterator

from harness import Bench, Figure
from models import LONG_RUNS, MASS_MODELS, STEEL, Job, model, running, warped


def masses(bench: Bench) -> Iterator[Figure]:
    """The critical step over the consistent mass's, and the worst error of the lowest ten frequencies in percent"""
    names = ["row-sum", "block-1", "banded-2", "corrected-1", "corrected-2", "consistent"]
    for name, (job, rigid) in MASS_MODELS.items():
        *methods, exact = bench.run({**job, "methods": [{"mass": mass} for mass in names],
                                     "spectrum": {"lowest": rigid + 10}})["methods"]
        for method in methods:
            pairs = list(zip(method["spectrum"]["lowest"], exact["spectrum"]["lowest"]))[rigid:]
            yield Figure(f"{name}, {method['mass']}: step", method["critical_time_step"] / exact["critical_time_step"])
            yield Figure("  its error", 100 * max(abs(math.sqrt(own / true) - 1) for own, true in pairs))


def modes(bench: Bench) -> Iterator[Figure]:
    """The lowest modes of solids, as whole jobs"""
    def seconds(job: Job, repeats: int = 3) -> float:
        return min(float(bench.run(job)["timings"]["total"]) for _ in range(repeats))

    def lowest(subdivisions: int, count: int) -> Job:
        return model(warped(3), 2, subdivisions, "consistent", spectrum={"lowest": count})

    run = seconds(running(model(warped(3), 2, 30, "consistent"), 3))
    yield Figure("the cube to time 3: the default method over the consistent mass",
                 seconds(running(model(warped(3), 2, 30), 3)) / run, most=1.5)
    yield Figure("ten modes of the cube over that run", seconds(lowest(30, 10)) / run, most=1.5)
    yield Figure("ten modes of a thick steel ring over that run",
                 seconds(model("magnet", 2, 20, "consistent", physics=STEEL, spectrum={"lowest": 10},
                               boundary=[{"type": "dirichlet", "on": "u0"}])) / run)
    yield Figure("a default job with 238,328 unknowns over that run", seconds(model(warped(3), 2, 62), 1) / run)
    yield Figure("six modes of a million unknowns over those of 97,336",
                 seconds(lowest(100, 6), 1) / seconds(lowest(46, 6)), most=15)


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
