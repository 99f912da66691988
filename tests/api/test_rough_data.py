"""Coefficients and loads that a mesh does not resolve give the right number, or a warning of about the right size."""
import re

import numpy as np
import pytest

from job_runner import ELASTIC, run, square, warning_codes


def rod(physics, degree=2, subdivisions=10, **discretization):
    return {"geometry": {"builtin": "interval"}, "physics": physics, "boundary": [{"type": "dirichlet", "on": "u0"}],
            "discretization": {"degree": degree, "subdivisions": subdivisions, **discretization},
            "methods": [{"mass": "consistent"}], "spectrum": {"lowest": 1}}


def lowest_of_chain(stiffness=np.ones_like, density=np.ones_like, n=100000):
    """By inverse iteration on a chain of springs and masses."""
    x = (np.arange(n) + 0.5) / n
    masses, u = density(x) / n, np.ones(n)
    for _ in range(30):
        v = np.cumsum(np.cumsum((masses * u)[::-1])[::-1] / (n * stiffness(x)))
        value, u = (masses * u) @ v / ((masses * v) @ v), v / v[-1]
    return value


def stated_error(result):
    [message] = [w["message"] for w in result["warnings"] if w["code"] == "unresolved-coefficient"]
    return float(re.search(r"about ([\d.]+)%", message)[1]) / 100, float(re.search(r"near \(([-\d.e]+)", message)[1])


@pytest.mark.parametrize("name, text, function, place", [
    ("stiffness", "x < 0.5 ? 1 : 4", lambda x: np.where(x < 0.5, 1, 4), 0.5),
    ("stiffness", "x < 0.533 ? 1 : 4", lambda x: np.where(x < 0.533, 1, 4), 0.533),
    ("stiffness", "2 + tanh((x - 0.5)/0.002)", lambda x: 2 + np.tanh((x - 0.5) / 0.002), 0.5),
    ("stiffness", "(abs(x - 0.533) < 0.001)*0.01 + (abs(x - 0.533) >= 0.001)",
     lambda x: np.where(abs(x - 0.533) < 0.001, 0.01, 1), 0.533),
    ("stiffness", "abs(x - 0.533) < 1e-4 ? 0.001 : 1", lambda x: np.where(abs(x - 0.533) < 1e-4, 0.001, 1), 0.533),
    ("stiffness", "1 - 0.99*exp(-x/0.002)", lambda x: 1 - 0.99 * np.exp(-x / 0.002), 0),
    ("density", "1 + 50*exp(-((x - 0.733)/0.001)^2)", lambda x: 1 + 50 * np.exp(-((x - 0.733) / 0.001)**2), 0.733)])
def test_the_warning_has_the_place_and_the_size_of_the_error(name, text, function, place):
    result = run(rod({name: text}))
    error = abs(result["methods"][0]["spectrum"]["lowest"][0] / lowest_of_chain(**{name: function}) - 1)
    stated, at = stated_error(result)
    assert stated / 3 < error < 3 * stated and at == pytest.approx(place, abs=0.01)


@pytest.mark.parametrize("name, text, function, discretization", [
    ("stiffness", "x < 0.5 ? 1 : 4", lambda x: np.where(x < 0.5, 1, 4), {"regularity": 0}),
    ("stiffness", "x < 0.533 ? 1 : 4", lambda x: np.where(x < 0.533, 1, 4), {"subdivisions": 400}),
    ("density", "x < 0.5 ? 1 : 4", lambda x: np.where(x < 0.5, 1, 4), {}),
    ("stiffness", "exp(5*x)", lambda x: np.exp(5 * x), {}), ("stiffness", "1 - x", lambda x: 1 - x, {}),
    ("stiffness", "1.01 - x", lambda x: 1.01 - x, {}), ("density", "sqrt(x)", np.sqrt, {}),
    ("stiffness", "1 + abs(x - 0.533)", lambda x: 1 + abs(x - 0.533), {})])
def test_a_resolved_coefficient_gets_no_warning(name, text, function, discretization):
    result = run(rod({name: text}, **discretization))
    assert not result["warnings"]
    assert result["methods"][0]["spectrum"]["lowest"][0] == pytest.approx(lowest_of_chain(**{name: function}), rel=1e-3)


@pytest.mark.parametrize("physics, name", [
    ({"stiffness": "abs(x - 0.3*y - 0.4) < 1e-3 ? 0 : 1"}, "stiffness"),
    ({"density": "hypot(x - 0.3, y - 0.4) < 1e-3 ? 1e5 : 1"}, "density"),
    ({**ELASTIC, "young": "abs(y - 0.3) < 1e-3 ? 1000 : 1"}, "young"),
    ({**ELASTIC, "poisson": "abs(y - 0.3) < 1e-2 ? 0.499 : 0.2"}, "poisson")])
def test_every_coefficient_is_watched(physics, name):
    [warning] = run(square(physics=physics))["warnings"]
    assert warning["code"] == "unresolved-coefficient" and warning["message"].startswith(f"`{name}`")


def drift(boundary=None, **dynamics):
    """The displacement of the middle of a free unit square, after long enough for its vibration not to matter."""
    result = run(square(boundary=boundary, dynamics={"end_time": 100, "probes": [[0.5, 0.5]], **dynamics}))
    return result["methods"][0]["dynamics"]["history"]["probes"][0]["displacement"][-1], warning_codes(result)


def test_a_force_that_travels_and_a_narrow_strike_keep_their_momentum():
    travelling = [{"type": "neumann", "on": "v1", "value": "abs(x - 0.5 - 0.3*sin(t/10)) < 0.001 ? 500 : 0"}]
    assert drift(travelling)[0] == pytest.approx(5000, rel=2e-3)
    distance, warnings = drift(initial_velocity="hypot(x - 0.3, y - 0.4) < 1e-3 ? 1e6/pi : 0")
    assert distance == pytest.approx(100, rel=0.02) and "load-unresolved" not in warnings


@pytest.mark.parametrize("on, value, trim", [
    (None, "abs(x - 0.53) < 0.005 && abs(y - 0.53) < 0.005 && t < 0.003 ? 1e4/0.003 : 0", None),
    ("v1", "abs(x - 0.53) < 0.005 && abs(t - 0.02) < 0.0015 ? 100/0.003 : 0", None),
    ("v1", "exp(-((x - 0.53)/1e-3)^2 - ((t - 0.02)/1e-3)^2)/(pi*1e-6)", None),
    ("cut", "abs(y - 0.53) < 0.005 && abs(t - 0.02) < 0.0015 ? 73/0.003 : 0", "x - 0.73")])
def test_a_blow_that_is_both_narrow_and_short_keeps_its_impulse(on, value, trim):
    job = square(geometry={"builtin": "square", **({"trim": [{"level_set": trim}]} if trim else {})},
                 boundary=[{"type": "neumann", "on": on, "value": value}] if on else [],
                 dynamics={"end_time": 200, "time_step": 0.02, "probes": [[0.3, 0.3]],
                           **({} if on else {"source": value})})
    [probe] = run(job)["methods"][0]["dynamics"]["history"]["probes"]
    assert probe["displacement"][-1] == pytest.approx(200, rel=0.01)


def test_detail_beyond_the_search_is_reported():
    assert drift(source="abs(hypot(x - 0.5, y - 0.5) - 0.3) < 1e-7 ? 1e7 : 0")[1] == ["load-unresolved"]
