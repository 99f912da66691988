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
    for name, length, end_time in ("a slow load", 1, 3), ("one between", 0.15, 0.6), ("a sharp one", 0.01, 0.1):
        rounds = [{integrator: bench.run(struck(length, end_time, integrator))
                   for integrator in ("auto", "central", "modal")} for _ in range(REPEATS)]
        seconds = {integrator: min(each[integrator]["cpu"] for each in rounds) for integrator in rounds[0]}
        dynamics = {integrator: result["methods"][0]["dynamics"] for integrator, result in rounds[0].items()}
        accurate = ["central", "modal"] if dynamics["modal"]["truncation_error"] <= ACCURATE else ["central"]
        yield Figure(f"{name}, for which it takes {dynamics['auto']['integrator']}",
                     seconds["auto"] / min(seconds[integrator] for integrator in accurate), most=1.5)
        if "modal" in accurate:
            yield Figure(f"  stepping over superposing {dynamics['modal']['modes']} modes",
                         seconds["central"] / seconds["modal"])


def with_keys(job: Job, **keys: object) -> Job:
    return {**job, "dynamics": {**job["dynamics"], **keys}}


def slowdown(bench: Bench, job: Job, plain: Job) -> float:
    """The processor's time for one job over that for another. They take turns, so that both meet the same machine."""
    rounds = [[float(bench.run(each)["cpu"]) for each in (job, plain)] for _ in range(2 * REPEATS)]
    return min(each[0] for each in rounds) / min(each[1] for each in rounds)


def peaks(bench: Bench) -> Iterator[Figure]:
    """The time loop with the search for peaks, over that without it"""
    for name, job, steps in [("a steel cube", model(warped(3), 2, 14, "corrected-1", physics=STEEL), 1500),
                             ("a steel plate", model("plate-with-hole", 3, 48, "row-sum", physics=STEEL), 12000),
                             ("a membrane", model("square", 2, 200, "row-sum"), 12000)]:
        timed = with_keys(bench.with_steps(job, steps), samples=100)
        loops = [bench.run(with_keys(timed, peaks=True))["methods"][0]["timings"] for _ in range(REPEATS)]
        yield Figure(name, min(loop["stepping"] / (loop["stepping"] - loop["peaks"]) for loop in loops), most=1.1)
        yield Figure("  a job that asks for none of this, over one that turns peaks off",
                     slowdown(bench, timed, with_keys(timed, peaks=False)), most=1.05)


def smooth_loads(bench: Bench) -> Iterator[Figure]:
    """A whole job whose load is examined for short pulses and found smooth, over one whose load is constant"""
    timed = bench.with_steps(model(warped(2), 2, 100, "block-1"), 10000)
    constant = with_keys(timed, source="x*y")
    for time in "sin(3*t)", "exp(-t) * (1 + t^2)":
        yield Figure(time, slowdown(bench, with_keys(timed, source=[{"space": "x*y", "time": time}]), constant),
                     most=1.05)
