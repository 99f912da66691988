"""Seeded jobs with loads from slow to sharp, on small elastic bodies."""
import math
import random

MATERIAL = {"type": "elasticity", "young": 1, "poisson": 0.3}
HOLE = [{"holes": [{"circle": {"center": [0.5, 0.5], "radius": 0.22}}]}]

# Each is clamped on u0, and has a point of its body and about its first period.
BODIES = {
    "beam": ({"builtin": "box", "parameters": {"size": [6, 1]}}, 2, [20, 4], [5.5, 0.7], 215),
    "arch": ({"builtin": "annulus", "parameters": {"radii": [1, 1.6], "angle": math.pi / 2}},
             3, [12, 5], [0.5, 1.2], 42),
    "pierced plate": ({"builtin": "square", "trim": HOLE}, 2, [10, 10], [0.9, 0.8], 11),
    "block": ({"builtin": "box", "parameters": {"size": [3, 1, 0.7]}}, 2, [6, 2, 2], [2.5, 0.6, 0.3], 80),
}


def body(name, **sections):
    geometry, degree, subdivisions, _, _ = BODIES[name]
    return {"geometry": geometry, "discretization": {"degree": degree, "subdivisions": subdivisions},
            "physics": MATERIAL, "boundary": [{"type": "dirichlet", "on": "u0"}], "methods": [{"mass": "consistent"}],
            **sections}


def course(rng, length):
    """A function of time that takes this long."""
    start = rng.choice([0, rng.uniform(0, length)])
    rows = [[length * k / 6, rng.uniform(-1, 1) if k else 0] for k in range(7)]
    return rng.choice([{"half_sine": length}, {"table": [[start, 0], [start + length, 1]]}, {"table": rows},
                       f"sin({2 * math.pi / length}*t)", f"exp(-((t - {length})/{length / 3})^2)",
                       f"1 - exp(-t/{length})", f"t > {start} ? 1 : 0"])


def random_job(seed):
    rng = random.Random(seed)
    name = rng.choice(sorted(BODIES))
    *_, point, period = BODIES[name]
    length = period * 10 ** rng.uniform(-1.7, 0.6)
    job = body(name)
    dynamics = job["dynamics"] = {"end_time": 2 * length + rng.uniform(0.5, 2) * period, "samples": 2}
    for kind in rng.sample(["gravity", "base_acceleration", "force", "pressure", "point"], rng.choice([1, 1, 2])):
        load = [{"space": [rng.uniform(-1, 1) for _ in point], "time": course(rng, length)}]
        if kind == "point":
            dynamics["point_forces"] = [{"point": point, "value": load}]
        elif kind == "force":
            job["boundary"].append({"type": "force", "on": "u1", "value": load})
        elif kind == "pressure":
            job["boundary"].append({"type": "pressure", "on": "v1", "value": [{**load[0], "space": 0.3}]})
        else:
            dynamics[kind] = load
    if rng.random() < 0.15:
        dynamics["initial_velocity"] = [f"{rng.uniform(-1, 1)}*{'y' if name == 'arch' else 'x'}^2" for _ in point]
    dynamics["damping"] = rng.choice([{}, {"ratio": 0.03}, {"mass": 0.5 / period, "stiffness": 2e-4 * period}])
    return job


def integrated(job, **keys):
    return {**job, "dynamics": {**job["dynamics"], **keys}}


def peaks(result):
    found = result["methods"][0]["dynamics"]["peaks"]
    return [found[key]["value"] for key in ("displacement", "von_mises") if key in found]


def distance(ours, true):
    return max(abs(a / b - 1) for a, b in zip(peaks(ours), peaks(true)))
