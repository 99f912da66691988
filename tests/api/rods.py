"""A steel rod that moves along its axis alone, for which much has a closed form."""
import math

import numpy as np

YOUNG, DENSITY, LENGTH, AREA = 210e9, 7850, 1, 0.01
SPEED = math.sqrt(YOUNG / DENSITY)
PERIOD = 4 * LENGTH / SPEED
MASS = DENSITY * LENGTH * AREA
CLAMP = {"type": "dirichlet", "on": "u0"}
GUIDES = {"type": "dirichlet", "on": ["v0", "v1", "w0", "w1"], "components": [1, 2]}
TIP, MIDDLE = [1, 0.05, 0.05], [0.5, 0.05, 0.05]


def rod(*conditions, cells=30, held=True, **dynamics):
    job = {"geometry": {"builtin": "box", "parameters": {"size": [1, 0.1, 0.1]}, "unit": "m"},
           "discretization": {"degree": [3, 1, 1], "subdivisions": [cells, 1, 1]},
           "physics": {"material": "steel", "poisson": 0}, "methods": [{"mass": "consistent"}],
           "boundary": [*[CLAMP] * held, GUIDES, *conditions]}
    return {**job, "dynamics": {"probes": [TIP], **dynamics}} if dynamics else job


def on_tip(kind, space, time=1):
    return {"type": kind, "on": "u1", "value": [{"space": space, "time": time}]}


def dynamics_of(result, method=0):
    return result["methods"][method]["dynamics"]


def series(result, *path, method=0):
    value = dynamics_of(result, method)["history"]
    for key in path:
        value = value[key]
    return np.array(value)


def imbalance(result, method=0):
    """The worst gap in the balance of energy, as a share of the largest energy."""
    held, work, lost = (sum(series(result, key, method=method) for key in keys)
                        for keys in (("kinetic_energy", "strain_energy"), ("work",), ("dissipated",)))
    return abs(held - held[0] + lost - work).max() / max(held.max(), abs(work).max())
