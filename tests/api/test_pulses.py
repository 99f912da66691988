"""Loads that are shorter than the step keep their impulse."""
import math
import random

import pytest

from job_runner import run, square, warning_codes
from rods import dynamics_of, series

METHODS = [{"mass": "consistent"}, {"mass": "row-sum"}, {"mass": "corrected-1"},
           {"mass": "row-sum", "deflation": {"rank": 8}}]


def free_bar(*conditions, methods=METHODS, **dynamics):
    return square(geometry={"builtin": "interval"}, discretization={"degree": 2, "subdivisions": 16}, methods=methods,
                  boundary=list(conditions), dynamics={"end_time": 2, "samples": 2, **dynamics})


def unit_pulse(rng):
    """A function of time whose integral is 1, from a millionth of a step to a few steps long."""
    width, start = 10 ** rng.uniform(-8, -1), rng.uniform(0.6, 1.2)
    end = start + width
    return rng.choice([f"t > {start} && t < {end} ? {1 / width} : 0",
                       f"exp(-((t - {start})/{width})^2) / {width * math.sqrt(math.pi)}",
                       f"max(0, 1 - abs(t - {start})/{width}) / {width}",
                       f"t < {width} ? {math.pi / (2 * width)}*sin(pi*t/{width}) : 0",
                       f"exp(-t/{width}) / {width}",
                       {"table": [[start, 0], [start + width / 3, 2 / width], [end, 0]]}])


def mean_velocity(result, method):
    """The mass of the bar is 1, and Gauss's rule on each element is exact for its velocity."""
    return sum(series(result, "probes", k, "velocity", method=method)[-1] for k in range(len(GAUSS))) / len(GAUSS)


GAUSS = [[(cell + 0.5 + side / math.sqrt(12)) / 16] for cell in range(16) for side in (-1, 1)]


@pytest.mark.parametrize("seed", range(36))
def test_a_unit_impulse_leaves_a_free_bar_at_unit_speed(seed):
    rng = random.Random(seed)
    pulse = unit_pulse(rng)
    keys = rng.choice([{}, {"time_step": 0.01}, {"integrator": "modal"}])
    load = [{"space": 1, "time": pulse}]
    if seed % 3 == 0 and isinstance(pulse, str) and "integrator" not in keys:
        job = free_bar(source=rng.choice(["2*x*({})", "max(2*x*({}), 0)"]).format(pulse), probes=GAUSS, **keys)
    elif seed % 3 == 1:
        job = free_bar({"type": "neumann", "on": "u1", "value": load}, probes=GAUSS, **keys)
    else:
        job = free_bar(source=load, probes=GAUSS, **keys)
    result = run(job)
    for k in range(len(METHODS)):
        assert mean_velocity(result, k) == pytest.approx(1, rel=0.006), job


def test_a_short_blow_on_an_end_is_called_unresolved_and_an_even_one_is_not():
    load = [{"space": 1, "time": {"half_sine": 1e-4}}]
    assert "load-unresolved" in warning_codes(run(free_bar({"type": "neumann", "on": "u1", "value": load})))
    assert not run(free_bar(source=load))["warnings"]


def test_a_fast_sine_is_no_steady_force():
    job = free_bar(source=f"cos({2 * math.pi / 0.01}*t)", time_step=0.01, probes=[[0.5]])
    result = run(job)
    assert abs(series(result, "probes", 0, "displacement")[-1]) < 1e-4  # its values at the steps would give 2
    assert "load-unresolved" in warning_codes(result)


def test_a_short_prescribed_motion_is_not_erased():
    """An end that is moved out and back leaves the slow modes as a blow would, in proportion to its integral."""
    def first_mode(width, **keys):
        moved = {"type": "dirichlet", "on": "u0",
                 "value": f"exp(-((t - 0.503)/{width})^2) / {width * math.sqrt(math.pi)}"}
        result = run(free_bar(moved, methods=METHODS[:1], probes=GAUSS, end_time=1.503, **keys))
        return result, sum(2 * math.sin(math.pi * x / 2) * series(result, "probes", k, "displacement")[-1]
                           for k, (x,) in enumerate(GAUSS)) / len(GAUSS)
    for keys in {}, {"time_step": 0.01}:
        result, amplitude = first_mode(1e-4, **keys)
        assert amplitude == pytest.approx(2, rel=0.01) and "load-unresolved" in warning_codes(result)


def test_a_smooth_load_leaves_the_step_alone():
    loaded, plain = (dynamics_of(run(free_bar(**keys))) for keys in ({"source": "x*sin(3*t)"}, {}))
    assert loaded["steps"] == plain["steps"]
