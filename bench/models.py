"""The jobs that the benchmarks run."""
import itertools
import math
from typing import Any

Job = dict[str, Any]

FIXED = [{"type": "dirichlet", "on": "all"}]
STEEL = {"type": "elasticity", "young": 207e9, "poisson": 0.3, "density": 7800}
PULSE = "sin(3*x + 2*y*z)"


def warped(dim: int) -> Job:
    """A quadratic square or cube whose control points are all moved, so that nothing about it is separable."""
    points = []
    for number, index in enumerate(itertools.product(range(3), repeat=dim)):
        points.append([i / 2 + 0.08 * math.sin(12.9898 * (dim * number + a + 1) ** 2)
                       for a, i in enumerate(reversed(index))])
    return {"patches": [{"degree": [2] * dim, "knots": [[0, 0, 0, 1, 1, 1]] * dim, "control_points": points}]}


def model(geometry: Job | str, degree: int, subdivisions: int, mass: str = "auto", **rest: Any) -> Job:
    return {"geometry": {"builtin": geometry} if isinstance(geometry, str) else geometry,
            "discretization": {"degree": degree, "subdivisions": subdivisions},
            "boundary": FIXED, "methods": [{"mass": mass}], **rest}


def running(job: Job, end_time: float, **rest: Any) -> Job:
    return {**job, "dynamics": {"end_time": end_time, "initial_displacement": PULSE, **rest}}


# Each with the least speed-up of a step over the plain path that it should reach, on one thread and on two.
STEP_WORKLOADS: dict[str, tuple[Job, float, float]] = {
    "cube, hierarchical-3": (model(warped(3), 2, 30, "hierarchical-3"), 3.5, 6),
    "cube, hierarchical-2": (model(warped(3), 2, 30, "hierarchical-2"), 3.5, 6),
    "cube, hierarchical-1": (model(warped(3), 2, 30, "hierarchical-1"), 3.2, 5.5),
    "cube, consistent": (model(warped(3), 2, 30, "consistent"), 7, 10),
    "cube, degree 3": (model(warped(3), 3, 29, "hierarchical-3"), 3, 5),
    "cube, elasticity": (model(warped(3), 2, 20, "hierarchical-2", physics=STEEL), 3, 5),
    "three patches": (model("twisted-box", 2, 20, "hierarchical-2"), 3, 5),
    "magnet, hierarchical-2": (model("magnet", 2, 30, "hierarchical-2"), 14, 14),
    "magnet, consistent": (model("magnet", 2, 30, "consistent"), 150, 150),
}

# For the planner: runs of some tens of thousands of steps, which take seconds.
LONG_RUNS: dict[str, Job] = {
    "plate with a hole": running(model("plate-with-hole", 3, 32), 300),
    "stretched square": running(model("stretched-square", 3, 80), 400),
    "warped cube": running(model(warped(3), 2, 20), 200),
    "magnet": running(model("magnet", 2, 24), 2000),
    "grid of 16 patches": running(model("patch-grid", 2, 20), 600),
    "twisted box": running(model("twisted-box", 2, 14), 150),
    "steel bar": running(model({"builtin": "box", "parameters": {"size": [4, 1, 1]}}, 2, 10, physics=STEEL,
                               boundary=[{"type": "dirichlet", "on": "u0"}]), 0.15),
    "trimmed square": running(model("rotated-square", 2, 80, boundary=[]), 400),
}

# For the masses: each with its number of rigid modes.
BALL = {"builtin": "cube", "trim": [{"level_set": "sqrt((x-0.503)^2 + (y-0.497)^2 + (z-0.501)^2) - 0.45"}]}
MASS_MODELS: dict[str, tuple[Job, int]] = {
    "plate with a hole": (model("plate-with-hole", 3, 64), 0),
    "twisted steel box": (model("twisted-box", 2, 6, physics=STEEL, boundary=[{"type": "dirichlet", "on": "u0"}]), 0),
    "trimmed square": (model("rotated-square", 2, 80, boundary=[]), 1),
    "trimmed steel ball": (model(BALL, 2, 12, physics=STEEL, boundary=[]), 6),
}
