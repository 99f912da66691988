"""The search for peaks while stepping, against reading the whole body at every step. Waves make it hardest."""
import json
import random

import pytest

from job_runner import output, run, square, warning_codes
from random_loads import MATERIAL, integrated, peaks


def struck_plate(seed):
    """A plate that rings after a blow, a burst or a sudden start somewhere inside it."""
    rng = random.Random(seed)
    x, y, start = rng.uniform(0.15, 0.85), rng.uniform(0.15, 0.85), rng.uniform(0, 2)
    distance = f"sqrt((x - {x})^2 + (y - {y})^2)"
    shape = rng.choice([f"exp(-150*{distance}^2)", f"exp(-300*({distance} - 0.25)^2)"])
    elastic = seed % 2 == 0
    space = [f"{shape}*(x - {x} + 0.02)", f"{shape}*(y - {y})"] if elastic else shape
    time = rng.choice([f"exp(-200*(t - {start})^2)", f"sin({rng.uniform(10, 40)}*t)", None])
    cause = {"source": [{"space": space, "time": time}]} if time else {"initial_velocity": space}
    return square(geometry={"builtin": rng.choice(["square", "stretched-square"])}, methods=[{"mass": "corrected-1"}],
                  discretization={"degree": 2, "subdivisions": 70 if elastic else 120},
                  physics=MATERIAL if elastic else None,
                  boundary=rng.choice([[], [{"type": "dirichlet", "on": "u0"}], [{"type": "dirichlet", "on": "all"}]]),
                  dynamics={"end_time": rng.uniform(3, 6), "samples": 2, "peaks": True, **cause})


def both(job):
    return run(job), json.loads(output(integrated(job, peaks="every-step"), "--json"))


@pytest.mark.parametrize("seed", [*range(8), 68, 88])  # in the last two, waves meet in a brief focus
def test_a_peak_is_within_two_percent_or_is_called_doubtful(seed):
    usual, thorough = both(struck_plate(seed))
    assert "peak-wanders" not in warning_codes(thorough)
    for k, (found, true) in enumerate(zip(peaks(usual), peaks(thorough))):
        assert found <= true * (1 + 1e-12)
        assert found >= 0.98 * true or (k == 1 and "peak-wanders" in warning_codes(usual))
