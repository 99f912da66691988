"""Jobs for tests of the service, where the numerics matter less than how long they take."""
from pathlib import Path

SQUARE_FILE = """# nurbs geometry v.2.1
2 2 1 0 0
PATCH 1
1 1
2 2
0 0 1 1
0 0 1 1
0 {0} 0 {0}
0 0 {0} {0}
1 1 1 1
"""


def square_file(side=1):
    return SQUARE_FILE.format(side)


def bar(**changes):
    """A fixed unit bar, whose eigenvalues are (k pi)^2. It takes a millisecond."""
    return {"geometry": {"patches": [{"degree": [1], "knots": [[0, 0, 1, 1]], "control_points": [[0], [1]]}]},
            "discretization": {"degree": 3, "subdivisions": 16},
            "boundary": [{"type": "dirichlet", "on": "all"}],
            "methods": [{"mass": "consistent"}],
            "spectrum": {"lowest": 2}, **changes}


def square(**changes):
    return bar(**{"geometry": {"text": square_file()}, "discretization": {"degree": 2, "subdivisions": 4}, **changes})


def vibrating(end_time, samples=10, **changes):
    return bar(dynamics={"end_time": end_time, "initial_displacement": "sin(pi*x)", "samples": samples,
                         "probes": [[0.5]]}, **changes)


def endless(**changes):
    """Steps for minutes in little memory."""
    return vibrating(6e7, **changes)


def shaken(**changes):
    """A steel cantilever whose base takes a shock."""
    return {"geometry": {"builtin": "box", "parameters": {"size": [1, 0.2]}, "unit": "m"},
            "discretization": {"degree": 2, "subdivisions": [6, 2]}, "physics": {"material": "steel"},
            "boundary": [{"type": "dirichlet", "on": "u0"}],
            "methods": [{"mass": "consistent"}], "spectrum": {"lowest": 2},
            "dynamics": {"end_time": "5 ms", "damping": {"ratio": 0.02}, "probes": [[0.5, 0.05]], "samples": 40,
                         "base_acceleration": [{"space": [0, 100], "time": {"half_sine": "3 ms"}}]}, **changes}


def bracket(**changes):
    """A CAD part on a coarse grid."""
    return {"geometry": {"text": (Path(__file__).parents[2] / "examples/bracket.step").read_text()},
            "discretization": {"cell_size": "12 mm"}, "physics": {"material": "steel"},
            "methods": [{"mass": "consistent"}], "spectrum": {"lowest": 8}, **changes}


def numbers(result):
    """A result without what depends on the clock."""
    if isinstance(result, dict):
        return {key: numbers(value) for key, value in result.items() if key not in ("timings", "break_even_time")}
    return [numbers(value) for value in result] if isinstance(result, list) else result
