"""The peak stress in the example bracket's bend, against CalculiX."""
from collections.abc import Iterator

from calculix import BRACKET, DENSITY, POISSON, YOUNG, Mesh
from harness import Bench, Figure
from race import FINE_MESH, SHOCK, USUAL_MESH

SLOW_SECONDS = 1.0  # a thousand periods, so that the response is static


def stresses(bench: Bench) -> Iterator[Figure]:
    """The error in percent of the bracket's peak von Mises stress under a steady acceleration, against a fine mesh"""
    true, usual = (Mesh(bench.folder, *mesh).steady_stress(SHOCK) for mesh in (FINE_MESH, USUAL_MESH))
    theirs = round(100 * abs(usual / true - 1), 1)
    yield Figure(f"CalculiX's usual mesh, {usual / 1e6:.4g} MPa (the fine one gives {true / 1e6:.4g})", theirs)
    for accuracy in (0.03, 0.01, 0.003):
        result = bench.run({
            "geometry": {"file": str(BRACKET)}, "discretization": {"accuracy": accuracy},
            "physics": {"type": "elasticity", "young": YOUNG, "poisson": POISSON, "density": DENSITY},
            "boundary": [{"type": "dirichlet", "on": {"where": "z == 0"}}],
            "dynamics": {"end_time": SLOW_SECONDS, "damping": {"ratio": 0.05},
                         "base_acceleration": [{"space": [SHOCK, 0, 0], "time": {"half_sine": SLOW_SECONDS}}]}})
        peak = result["methods"][0]["dynamics"]["peaks"]["von_mises"]["value"]
        yield Figure(f"accuracy {accuracy}: {result['dofs']:,} unknowns, {peak / 1e6:.4g} MPa",
                     100 * abs(peak / true - 1), most=theirs)
