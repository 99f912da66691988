"""An engineer's loads, damping, stresses, support forces and energies, against closed forms."""
import json
import math

import numpy as np
import pytest

from job_runner import refusal, run, square, warning_codes
from random_loads import body, integrated, peaks
from rods import (AREA, DENSITY, MASS, MIDDLE, PERIOD, SPEED, TIP, YOUNG, dynamics_of, imbalance, on_tip, rod, series)

both_integrators = pytest.mark.parametrize("integrator", ["central", "modal"])


def settled(job, period, integrator, probes):
    """Critical damping of the first mode brings the body to rest under its loads."""
    return run({**job, "dynamics": {**job.get("dynamics", {}), "end_time": 4 * period, "integrator": integrator,
                                    "probes": probes, "samples": 2, "damping": {"ratio": 1, "modes": 1}}})


def ramp(period):
    return f"t < {2 * period} ? sin(pi*t/{4 * period})^2 : 1"


def rollers(x_side, y_side):
    return [{"type": "dirichlet", "on": x_side, "components": [0]},
            {"type": "dirichlet", "on": y_side, "components": [1]}]


@both_integrators
@pytest.mark.parametrize("plane", ["strain", "stress"])
def test_a_thick_pipe_under_pressure_has_lames_stresses(integrator, plane):
    job = square(geometry={"builtin": "annulus", "parameters": {"radii": [1, 2], "angle": math.pi / 2}},
                 discretization={"degree": 3, "subdivisions": 10},
                 physics={"type": "elasticity", "young": 1, "poisson": 0.3, "plane": plane},
                 boundary=[*rollers("u1", "u0"),
                           {"type": "pressure", "on": "v0", "value": [{"space": 3, "time": ramp(20)}]}])
    radii, c, s = [1, 1.3, 2], math.cos(0.6), math.sin(0.6)
    result = settled(job, 20, integrator, [[r * c, r * s] for r in radii])
    for k, r in enumerate(radii):
        radial, hoop, axial = 1 - 4 / r ** 2, 1 + 4 / r ** 2, 0.6 * (plane == "strain")
        expected = [radial * c * c + hoop * s * s, radial * s * s + hoop * c * c, axial, (radial - hoop) * c * s, 0, 0]
        assert series(result, "probes", k, "stress")[-1] == pytest.approx(expected, abs=5e-3)
        mises = math.sqrt(((radial - hoop) ** 2 + (hoop - axial) ** 2 + (axial - radial) ** 2) / 2)
        assert series(result, "probes", k, "von_mises")[-1] == pytest.approx(mises, rel=2e-3)
    assert math.hypot(*dynamics_of(result)["peaks"]["von_mises"]["point"]) == pytest.approx(1, abs=1e-3)
    assert series(result, "supports", 0, "force")[-1] == pytest.approx([-3, 0], abs=1e-3)


@both_integrators
def test_a_hole_in_a_stretched_plate_triples_the_stress(integrator):
    """A quarter of the plate, with Kirsch's tractions on its outer sides."""
    angle, near = "atan2(y, x)", "(0.09/(x^2 + y^2))"
    xx = f"1 - {near}*(1.5*cos(2*{angle}) + cos(4*{angle})) + 1.5*{near}^2*cos(4*{angle})"
    yy = f"-{near}*(0.5*cos(2*{angle}) - cos(4*{angle})) - 1.5*{near}^2*cos(4*{angle})"
    xy = f"-{near}*(0.5*sin(2*{angle}) + sin(4*{angle})) + 1.5*{near}^2*sin(4*{angle})"
    job = square(geometry={"builtin": "square", "trim": [{"holes": [{"circle": {"center": [0, 0], "radius": 0.3}}]}]},
                 discretization={"degree": 3, "subdivisions": 23}, methods=[{"mass": "auto"}],
                 physics={"type": "elasticity", "young": 1, "poisson": 0.3, "plane": "stress"},
                 boundary=[*rollers("u0", "v0"),
                           *({"type": "neumann", "on": side, "value": [{"space": space, "time": ramp(8)}]}
                             for side, space in (("u1", [xx, xy]), ("v1", [xy, yy])))])
    result = settled(job, 8, integrator, [[0, 0.3], [0.3, 0]])
    assert series(result, "probes", 0, "stress")[-1, 0] == pytest.approx(3, rel=0.01)
    assert series(result, "probes", 1, "stress")[-1, 1] == pytest.approx(-1, rel=0.02)
    peak = dynamics_of(result)["peaks"]["von_mises"]
    assert peak["value"] == pytest.approx(3, rel=0.02) and peak["point"] == pytest.approx([0, 0.3], abs=0.03)
    assert "singular" not in peak


@both_integrators
def test_gravity_acts_on_the_body_and_on_its_payload(integrator):
    job = rod({"type": "mass", "on": "u1", "value": "20 kg"},
              gravity=[{"space": ["1 g", 0, 0], "time": ramp(2 * PERIOD)}])
    result = settled(job, 2 * PERIOD, integrator, [TIP, MIDDLE])
    g = 9.80665
    assert result["total_mass"] == pytest.approx(MASS + 20)
    assert series(result, "supports", 0, "force")[-1, 0] == pytest.approx(-(MASS + 20) * g, rel=1e-4)
    assert series(result, "probes", 1, "stress")[-1, 0] == pytest.approx((MASS / 2 + 20) * g / AREA, rel=1e-4)
    stretch = (MASS / 2 + 20) * g / (YOUNG * AREA)
    assert series(result, "probes", 0, "displacement")[-1, 0] == pytest.approx(stretch, rel=1e-4)


def test_a_payload_lowers_the_frequency_as_theory_says():
    result = run({**rod({"type": "mass", "on": "u1", "value": MASS}), "spectrum": {"lowest": 1}})
    root = 0.8603335890193798  # of x tan x = 1
    assert result["methods"][0]["spectrum"]["frequencies"] == pytest.approx([root * SPEED / (2 * math.pi)], rel=1e-6)


@both_integrators
def test_a_shock_at_the_base_follows_the_series_of_the_rod(integrator):
    length = 0.7 * PERIOD
    result = run(rod(integrator=integrator, end_time=2 * PERIOD, samples=200,
                     base_acceleration=[{"space": [500, 0, 0], "time": {"half_sine": length}}]))
    t, drive, odd = series(result, "time"), math.pi / length, np.arange(1, 4000, 2)[:, None]
    omega, shares = odd * 2 * math.pi / PERIOD, 4 / (math.pi * odd) * (-1) ** (odd // 2)

    def under_sine(time):
        return (time > 0) * (np.sin(drive * time) - drive / omega * np.sin(omega * time)) / (omega ** 2 - drive ** 2)
    amplitudes = 500 * shares * (under_sine(t) + under_sine(t - length))
    relative, absolute = -amplitudes.sum(axis=0), (omega ** 2 * amplitudes).sum(axis=0)
    assert series(result, "probes", 0, "displacement")[:, 0] == pytest.approx(relative, abs=1e-3 * abs(relative).max())
    assert series(result, "probes", 0, "acceleration")[:, 0] == pytest.approx(absolute, abs=0.04 * abs(absolute).max())
    assert peaks(result)[0] == pytest.approx(abs(relative).max(), rel=2e-3)


METHODS = [{"mass": mass} for mass in ("consistent", "row-sum", "block-1", "banded-2", "corrected-1")] + [
    {"mass": "block-1", "deflation": {"rank": 5, "target": target}} for target in ("mass", "stiffness")]


@both_integrators
@pytest.mark.parametrize("damping, rate", [
    ({"mass": 0.2}, lambda omega: 0.1),
    ({"stiffness": 0.002}, lambda omega: 0.001 * omega ** 2),
    ({"ratio": 0.03}, lambda omega: 0.03 * omega),
], ids=["mass", "stiffness", "ratio"])
def test_a_mode_decays_at_its_rate_with_every_mass(integrator, damping, rate):
    result = run(square(discretization={"degree": 2, "subdivisions": 16}, methods=METHODS, spectrum={"lowest": 1},
                        dynamics={"integrator": integrator, "end_time": 10, "damping": damping, "samples": 2,
                                  "initial_displacement": "sin(pi*x)*sin(pi*y)"}))
    for k, method in enumerate(result["methods"]):
        omega, energy = math.sqrt(method["spectrum"]["lowest"][0]), series(result, "energy", method=k)
        assert math.log(energy[0] / energy[-1]) / 20 == pytest.approx(rate(omega), rel=0.03), method["label"]


PULSE = "t < 30 ? sin(pi*t/30)^2 : 0"
LOADS = {
    "pressure": {"boundary": {"type": "pressure", "on": "v1", "value": [{"space": "x", "time": PULSE}]}},
    "force": {"boundary": {"type": "force", "on": "u1", "value": [{"space": [1, 1], "time": {"half_sine": 20}}]}},
    "moving traction": {"boundary": {"type": "neumann", "on": "v1", "value": [0, "sin(x - t/5) * t"]}},
    "prescribed motion": {"boundary": {"type": "dirichlet", "on": "u1", "value": [{"space": [1, 2], "time": PULSE}]}},
    "payload": {"boundary": {"type": "mass", "on": "u1", "value": 1}, "gravity": [0, -1]},
    "point force": {"point_forces": [{"point": [0.5, 1.2], "value": [{"space": [1, 0], "time": PULSE}]}]},
    "base": {"base_acceleration": [{"space": [1, 2], "time": {"table": [[0, 0], [10, 1], [25, -1]]}}]},
    "source": {"source": [{"space": ["y", "x"], "time": "sin(t/5)"}]},
    "start": {"initial_velocity": ["y^2", 0]},
}


@pytest.mark.parametrize("damping", [{}, {"mass": 0.05}, {"stiffness": 0.1}, {"ratio": 0.1, "modes": 4}], ids=str)
@pytest.mark.parametrize("name", LOADS)
def test_the_energies_balance(name, damping):
    keys = dict(LOADS[name])
    job = body("arch", methods=[METHODS[0], METHODS[1], METHODS[-2]])
    job["boundary"] += [keys.pop("boundary")] if "boundary" in keys else []
    job["dynamics"] = {"end_time": 60, "samples": 40, "damping": damping, **keys}
    stepped = run(job)
    for k in range(3):
        assert imbalance(stepped, k) < 1e-3
        lost = series(stepped, "dissipated", method=k)
        assert (np.diff(lost) >= 0).all() and (lost[-1] > 0) == bool(damping)
        assert min(series(stepped, key, method=k).min() for key in ("kinetic_energy", "strain_energy")) >= 0
    assert "energy-imbalance" not in warning_codes(stepped)
    if name not in ("moving traction", "prescribed motion"):
        modal = run({**integrated(job, integrator="modal"), "methods": METHODS[:1]})
        assert imbalance(modal) < 1e-8
        for key in ("work", "dissipated"):
            assert series(modal, key)[-1] == pytest.approx(series(stepped, key)[-1], rel=0.01, abs=1e-9)


@both_integrators
def test_the_work_of_a_steady_force_is_force_times_way(integrator):
    result = run(rod(on_tip("force", ["2 kN", 0, 0]), integrator=integrator, end_time=1.3 * PERIOD, samples=50))
    way = series(result, "probes", 0, "displacement")[:, 0]
    assert series(result, "work") == pytest.approx(2000 * way, abs=0.01 * 2000 * way.max())
    assert way.max() == pytest.approx(2 * 2000 / (YOUNG * AREA), rel=0.03)


def test_a_run_that_cannot_balance_says_so():
    result = run(square(discretization={"degree": 1, "subdivisions": 8},
                        dynamics={"end_time": 3, "initial_displacement": "sin(7*pi*x)*sin(7*pi*y)", "safety": 0.99}))
    assert "energy-imbalance" in warning_codes(result)


def test_a_passing_wave_has_its_peak_found():
    result = run(rod(on_tip("pressure", "1 MPa", {"half_sine": PERIOD / 20}), cells=400, end_time=1.6 / SPEED,
                     samples=2))
    peak = dynamics_of(result)["peaks"]["von_mises"]  # it doubles at the clamp
    assert peak["value"] == pytest.approx(2e6, rel=0.02) and peak["point"][0] < 0.01
    assert peak["time"] == pytest.approx(1 / SPEED + PERIOD / 40, rel=0.02)
    assert peaks(result)[0] == pytest.approx(1e6 / (DENSITY * SPEED) * PERIOD / (10 * math.pi), rel=0.02)


@both_integrators
def test_a_peak_at_a_clamps_rim_or_a_point_force_is_called_singular(integrator):
    load = [{"space": [0, 1], "time": ramp(200)}]
    for keys in {"gravity": load}, {"point_forces": [{"point": [6, 1], "value": load}]}:
        result = run(body("beam", dynamics={"end_time": 400, "integrator": integrator, "samples": 2, **keys}))
        assert dynamics_of(result)["peaks"]["von_mises"]["singular"] == "support"
        assert "singular-stress" in warning_codes(result)
    pulled = [{"point": [3, 1], "value": load}, {"point": [3, 0], "value": [{**load[0], "space": [0, -1]}]}]
    result = run(body("beam", dynamics={"end_time": 400, "integrator": integrator, "samples": 2,
                                        "point_forces": pulled}))
    assert dynamics_of(result)["peaks"]["von_mises"]["singular"] == "point-force"


def test_fields_carry_stress_and_the_highest_ever_reached(tmp_path):
    job = rod(on_tip("pressure", "1 MPa", ramp(10 * PERIOD)), end_time=20 * PERIOD, snapshots=2, samples=2)
    run({**job, "export": ["vtk"], "spectrum": {"lowest": 1, "modes": 1}}, "--out", str(tmp_path))
    fields = json.loads((tmp_path / "fields.json").read_text())["methods"][0]
    last = fields["snapshots"][-1]
    assert np.reshape(last["stress"], (-1, 6))[:, 0] == pytest.approx(-1e6, rel=2e-3)
    assert np.array(last["von_mises"]) == pytest.approx(1e6, rel=2e-3)
    assert np.array(fields["max_von_mises"]) == pytest.approx(1e6, rel=2e-3)
    assert max(fields["modes"][0]["von_mises"]) > 0
    for name, field in ("modes-0", "von_mises"), ("snapshots-0-0001", "stress"), ("peak-0", "max_von_mises"):
        assert f'{field}"'.encode() in (tmp_path / f"{name}.vtu").read_bytes()


def test_a_probe_just_outside_moves_onto_the_body():
    result = run(rod(end_time=PERIOD, samples=2, probes=[[1.005, 0.05, 0.102]]))
    assert series(result, "probes", 0, "point") == pytest.approx([1, 0.05, 0.1], abs=1e-6)


def test_quantities_become_si():
    def result_of(unit, side, physics, pressure, time, mass, gravity):
        job = rod(on_tip("pressure", pressure, {"half_sine": time}), {"type": "mass", "on": "u1", "value": mass},
                  end_time=time, gravity=[gravity, 0, 0], samples=5)
        geometry = {"builtin": "box", "parameters": {"size": [side, side / 10, side / 10]}, "unit": unit}
        return run({**job, "geometry": geometry, "physics": physics})
    plain = result_of("m", 1, {"type": "elasticity", "young": 69e9, "poisson": 0, "density": 2700}, 6894.757293168361,
                      2e-3, 0.45359237, 2 * 9.80665)
    for physics in ({"material": "aluminium", "poisson": 0},
                    {"type": "elasticity", "young": "69 GPa", "poisson": 0, "density": "2.7 g/cm^3"}):
        spoken = result_of("mm", 1000, physics, "1 psi", "2 ms", "1 lb", "2 g")
        assert peaks(spoken) == pytest.approx(peaks(plain), rel=1e-6) and "assumed-metres" not in warning_codes(spoken)


def test_a_material_on_a_model_without_a_unit_warns_of_its_size():
    (warning,) = run(square(physics={"material": "steel"}))["warnings"]
    assert warning["code"] == "assumed-metres" and "1 x 1 m" in warning["message"]


def moving(*conditions, **keys):
    return rod(*conditions, **{"end_time": 1e-3, **keys})


@pytest.mark.parametrize("job, pointer, remedy", [
    ({**rod(), "physics": {"material": "steel", "young": "210 kg"}}, "/physics/young", "GPa"),
    ({**rod(), "physics": {"material": "steal"}}, "/physics/material", '"steel"'),
    ({**rod(), "geometry": {"builtin": "cube", "unit": "s"}}, "/geometry/unit", "a length"),
    (moving(end_time="2 mm"), "/dynamics/end_time", "a time"),
    (moving(end_time="2 blinks"), "/dynamics/end_time", "unknown"),
    (moving(end_time="1,5 ms"), "/dynamics/end_time", "comma"),
    (moving(gravity=["1 N", 0, 0]), "/dynamics/gravity/0", "an acceleration"),
    (moving({"type": "mass", "on": "u1", "value": "-1 kg"}), "/boundary/2/value", "positive"),
    (moving(on_tip("pressure", "5 N")), "/boundary/2/value/0/space", "force per area"),
    (moving(damping={"ratio": 2}), "/dynamics/damping/ratio", "0.02"),
    (moving(damping={"ratio": 0.02, "mass": 1}), "/dynamics/damping/mass", "either"),
    (moving(base_acceleration=["x", 0, 0]), "/dynamics/base_acceleration", "gravity"),
    ({**moving(base_acceleration=[1, 0, 0]), "boundary": []}, "/dynamics/base_acceleration", "dirichlet"),
    (moving(point_forces=[{"point": [2, 0, 0], "value": [1, 0, 0]}]), "/dynamics/point_forces/0/point", "outside"),
    (square(boundary=[{"type": "pressure", "on": "u1", "value": 1}]), "/boundary/0/type", "neumann"),
])
def test_a_fault_is_refused_at_its_field_with_the_remedy(job, pointer, remedy):
    problem = refusal(job)
    assert problem["pointer"] == pointer and remedy in problem["detail"], problem
