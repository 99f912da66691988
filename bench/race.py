"""Whole jobs on the example bracket, from its STEP file to the answer, against Gmsh and CalculiX."""
import math
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from calculix import BRACKET, DENSITY, POISSON, YOUNG, Mesh
from harness import Bench, Figure

# The longest edge in millimetres, and the edges around a hole: a mesh for daily work, and one to judge both sides by.
USUAL_MESH, FINE_MESH = (5.0, 10), (1.6, 24)
FINEST_ACCURACY = 0.01
GRAVITY, SHOCK, DAMPING = 9.81, 500.0, 0.02


class Heat(NamedTuple):
    name: str
    speed_up: float
    target: float
    error: float
    allowed: float


def worst_error(hertz: list[float], true: list[float]) -> float:
    return max(abs(own / exact - 1) for own, exact in zip(hertz, true, strict=True))


def heats(bench: Bench) -> Iterator[Heat]:
    """isodyn is asked for the accuracy that the tetrahedra reach in the frequencies, or 1% if they do better."""
    true, _ = Mesh(bench.folder, *FINE_MESH).frequencies()
    mesh, period = Mesh(bench.folder, *USUAL_MESH), 1 / true[0]
    hertz, theirs = mesh.frequencies()
    accuracy = max(worst_error(hertz, true), FINEST_ACCURACY)

    def timed(**task: object) -> tuple[dict[str, Any], float]:
        start = time.monotonic()
        result = bench.run({"geometry": {"file": str(BRACKET)}, "discretization": {"accuracy": accuracy},
                            "physics": {"type": "elasticity", "young": YOUNG, "poisson": POISSON, "density": DENSITY},
                            "boundary": [{"type": "dirichlet", "on": {"where": "z == 0"}}], **task})
        return result, time.monotonic() - start

    result, ours = timed(spectrum={"lowest": 6})
    yield Heat(f"six frequencies ({theirs:.1f} s, within {worst_error(hertz, true):.1%}; isodyn {ours:.1f} s)",
               theirs / ours, 1, worst_error(result["methods"][0]["spectrum"]["frequencies"], true), 1.5 * accuracy)

    peak, theirs = mesh.shock(SHOCK, period, 10 * period, DAMPING)
    result, ours = timed(dynamics={"end_time": 10 * period, "damping": {"ratio": DAMPING}, "probes": [mesh.tip],
                                   "base_acceleration": [{"space": [SHOCK, 0, 0], "time": {"half_sine": period}}]})
    path = result["methods"][0]["dynamics"]["history"]["probes"][0]["displacement"]
    error = abs(max(math.hypot(*sample) for sample in path) / peak - 1)  # twice that of a frequency, on each side
    yield Heat(f"a damped shock ({theirs:.1f} s; isodyn {ours:.1f} s)", theirs / ours, 1.5, error, 4 * accuracy)

    # Curving turns a few tetrahedra inside out at a point, and CalculiX then finds no stable step.
    theirs = Mesh(bench.folder, *USUAL_MESH, curved=False).stepping_seconds(GRAVITY, period)
    result, ours = timed(dynamics={"end_time": period, "gravity": [GRAVITY, 0, 0], "integrator": "central"})
    yield Heat(f"a period of explicit steps ({theirs:.0f} s; isodyn {ours:.1f} s)", theirs / ours, 100,
               result["grid"]["error_estimate"], accuracy)


def race(bench: Bench) -> Iterator[Figure]:
    """Gmsh and CalculiX over isodyn, from the example bracket's STEP file to the answer, on one thread"""
    for heat in heats(bench):
        yield Figure(heat.name, heat.speed_up, least=heat.target)
        yield Figure("  its error, in percent", 100 * heat.error, most=round(100 * heat.allowed, 2))
