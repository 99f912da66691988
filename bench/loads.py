"""What an engineer's loads and answers cost, and how well the integrator is chosen."""
from collections.abc import Iterator

from harness import REPEATS, Bench, Figure
from models import STEEL, Job, model, warped

CLAMPED = {"type": "dirichlet", "on": "u0"}
BAR = model({"builtin": "box", "parameters": {"size": [4, 1, 1]}, "unit": "m"}, 2, 12, physics=STEEL)
BAR_PERIOD = 0.02
ACCURATE = 0.02


def struck(length: float, end_time: float, integrator: str) -> Job:
    """A bar whose free end is pushed sideways by a half sine. The times are in its first periods."""
    force = [{"space": [2e5, 1e6, 5e5], "time": {"half_sine": length * BAR_PERIOD}}]
    return {**BAR, "boundary": [CLAMPED, {"type": "force", "on": "u1", "value": force}],
            "dynamics": {"end_time": end_time * BAR_PERIOD, "integrator": integrator, "samples": 500}}


def integrators(bench: Bench) -> Iterator[Figure]:
    """The whole job with "auto", over that with the faster integrator that is accurate"""
    for name, length, end_time in ("slow", 1, 3), ("between", 0.15, 0.6), ("sharp", 0.01, 0.1):
        seconds, dynamics = {}, {}
        for integrator in "auto", "central", "modal":
            job = struck(length, end_time, integrator)
            results = [bench.run(job)]
            while len(results) < REPEATS and results[0]["timings"]["total"] < 10:
                results.append(bench.run(job))
            seconds[integrator] = min(result["timings"]["total"] for result in results)
            dynamics[integrator] = results[0]["methods"][0]["dynamics"]
        accurate = ["central", "modal"] if dynamics["modal"]["truncation_error"] <= ACCURATE else ["central"]
        yield Figure(f"a {name} load, for which it takes {dynamics['auto']['integrator']}",
                     seconds["auto"] / min(seconds[integrator] for integrator in accurate), most=1.5)
        yield Figure(f"  stepping over superposing {dynamics['modal']['modes']} modes",
                     seconds["central"] / seconds["modal"])


def with_keys(job: Job, **keys: object) -> Job:
    return {**job, "dynamics": {**job["dynamics"], **keys}}


def peaks(bench: Bench) -> Iterator[Figure]:
    """The time loop with the search for peaks, over that without it"""
    for name, job, steps in [("a steel cube", model(warped(3), 2, 14, "corrected-1", physics=STEEL), 1500),
                             ("a steel plate", model("plate-with-hole", 3, 48, "row-sum", physics=STEEL), 12000),
                             ("a membrane", model("square", 2, 200, "row-sum"), 12000)]:
        timed = with_keys(bench.with_steps(job, steps), samples=100)
        loops = [bench.run(with_keys(timed, peaks=True))["methods"][0]["timings"] for _ in range(REPEATS)]
        yield Figure(name, min(loop["stepping"] / (loop["stepping"] - loop["peaks"]) for loop in loops), most=1.1)
        yield Figure("  a job that asks for none of this, over one that turns peaks off",
                     bench.time(timed).step / bench.time(with_keys(timed, peaks=False)).step, most=1.05)


def smooth_loads(bench: Bench) -> Iterator[Figure]:
    """A whole job whose load is examined for short pulses and found smooth, over one whose load is constant"""
    timed = bench.with_steps(model(warped(2), 2, 100, "block-1"), 10000)
    constant = bench.time(with_keys(timed, source="x*y")).total
    for time in "sin(3*t)", "exp(-t) * (1 + t^2)":
        yield Figure(time, bench.time(with_keys(timed, source=[{"space": "x*y", "time": time}])).total / constant,
                     most=1.05)
