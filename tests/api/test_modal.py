"""Superposing modes: against closed forms and against stepping; the estimate of its error; and the choice of "auto"."""
import base64
import json
import math

import numpy as np
import pytest

from job_runner import output, refusal, run, square, warning_codes
from random_loads import body, distance, integrated, peaks, random_job
from rods import AREA, DENSITY, MIDDLE, PERIOD, SPEED, YOUNG, dynamics_of, imbalance, on_tip, rod, series
from support import cad_files

ALL_MODES = 10000


def quick(job):
    """Without the schemas, which take longer than these runs."""
    return json.loads(output(job, "--json", "--threads", "1"))


@pytest.mark.parametrize("seed", range(40))
def test_random_loads_keep_the_promises(seed):
    job = random_job(seed)
    exact = quick(integrated(job, integrator="modal", modes=ALL_MODES))
    for modes in (2, 8, 30):
        few = quick(integrated(job, integrator="modal", modes=modes))
        estimate = dynamics_of(few)["truncation_error"]
        assert distance(few, exact) <= 2 * estimate
        assert ("modes-truncated" in warning_codes(few)) == (estimate > 0.05)
    longer = integrated(job, end_time=3 * job["dynamics"]["end_time"])  # so that modes pay more often
    chosen = quick(integrated(longer, integrator="auto"))
    if dynamics_of(chosen)["integrator"] == "modal":
        error = distance(chosen, quick(integrated(longer, integrator="central", safety=0.5, peaks="every-step")))
        assert error <= min(0.02, 2 * dynamics_of(chosen)["truncation_error"])


def test_the_random_loads_reach_both_integrators():
    taken = [dynamics_of(quick(integrated(random_job(seed), integrator="auto")))["integrator"] for seed in range(20)]
    assert 4 <= taken.count("modal") <= 16


def leaves(value, path=""):
    """The series of a history, by their paths."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: np.array(value)}
    return {name: leaf for key, item in value.items() for name, leaf in leaves(item, f"{path}/{key}").items()}


SMOOTH = "t < 60 ? sin(pi*t/60)^4 : 0"


@pytest.mark.parametrize("method, damping", [
    ({"mass": "consistent"}, {}),
    ({"mass": "consistent"}, {"mass": 0.02, "stiffness": 0.05}),
    ({"mass": "row-sum"}, {"ratio": 0.05, "modes": 3}),
    ({"mass": "corrected-1"}, {"mass": 0.03}),
    ({"mass": "block-1", "deflation": {"rank": 6}}, {"ratio": 0.05}),
], ids=str)
def test_every_series_is_that_of_stepping(method, damping):
    job = body("arch", methods=[method], dynamics={
        "end_time": 100, "samples": 51, "probes": [[0.5, 1.2], [1.2, 0.5]], "damping": damping,
        "base_acceleration": [{"space": [0.1, 0.2], "time": SMOOTH}],
        "point_forces": [{"point": [0.3, 1.3], "value": [{"space": [0.05, 0], "time": f"({SMOOTH}) * cos(t/10)"}]}]})
    job["boundary"] += [{"type": "mass", "on": "u1", "value": 0.2},
                        {"type": "pressure", "on": "v1", "value": [{"space": 0.1, "time": SMOOTH}]}]
    modal, stepped = run(integrated(job, integrator="modal", modes=25)), run(integrated(job, time_step=0.005))
    ours, theirs = (leaves(dynamics_of(result)["history"]) for result in (modal, stepped))
    assert ours.keys() == theirs.keys() and "/supports/0/force" in ours
    for name, expected in theirs.items():
        assert ours[name] == pytest.approx(expected, abs=2e-3 * abs(expected).max() + 1e-12), name
    assert peaks(modal) == pytest.approx(peaks(stepped), rel=2e-3)
    assert dynamics_of(modal)["final"] == pytest.approx(dynamics_of(stepped)["final"], rel=1e-3)
    assert imbalance(modal) < 1e-6 and "steps" not in dynamics_of(modal)


def test_snapshots_and_the_highest_stress_are_those_of_stepping(tmp_path):
    job = body("pierced plate", dynamics={"end_time": 100, "snapshots": 5,
                                          "gravity": [{"space": [0.1, 1], "time": "sin(t/5)"}]})
    fields = []
    for name, keys in ("modal", {"integrator": "modal"}), ("central", {"time_step": 0.005}):
        run(integrated(job, **keys), "--out", str(tmp_path / name))
        fields.append(json.loads((tmp_path / name / "fields.json").read_text())["methods"][0])
    ours, theirs = (leaves({key: each[key] for key in ("snapshots", "max_von_mises")}) for each in fields)
    assert "/snapshots/4/stress" in ours and ours["/snapshots/1/time"] == 25
    for name, expected in theirs.items():
        assert ours[name] == pytest.approx(expected, abs=0.015 * abs(expected).max()), name
    assert max(fields[0]["worst"]["von_mises"]) == pytest.approx(max(fields[1]["worst"]["von_mises"]), rel=0.02)


def test_one_mode_and_its_residual_vector_give_the_static_state():
    result = run(rod(on_tip("force", [1e4, 0, 0], {"table": [[0, 0], [10 * PERIOD, 1]]}), integrator="modal", modes=1,
                     end_time=500 * PERIOD, damping={"ratio": 0.02}, samples=2))
    assert series(result, "probes", 0, "displacement")[-1, 0] == pytest.approx(1e4 / (YOUNG * AREA), rel=1e-6)
    assert series(result, "probes", 0, "stress")[-1, 0] == pytest.approx(1e4 / AREA, rel=1e-6)
    assert series(result, "supports", 0, "force")[-1, 0] == pytest.approx(-1e4, rel=1e-6)
    assert dynamics_of(result)["modes"] == 1


def test_a_free_bar_drifts_rings_and_keeps_its_ratio():
    result = run(square(geometry={"builtin": "interval"}, discretization={"degree": 3, "subdivisions": 200},
                        boundary=[],
                        dynamics={"integrator": "modal", "end_time": 30.3, "initial_displacement": "cos(pi*x)",
                                  "initial_velocity": 0.5, "source": 0.01, "probes": [[0]], "damping": {"ratio": 0.01},
                                  "samples": 200}))
    t, rate, omega = series(result, "time"), 0.01 * math.pi, math.pi * math.sqrt(1 - 1e-4)
    ringing = np.exp(-rate * t) * (np.cos(omega * t) + rate / omega * np.sin(omega * t))
    assert series(result, "probes", 0, "displacement") == pytest.approx(0.5 * t + 0.005 * t ** 2 + ringing, abs=1e-6)


def test_a_free_rod_that_is_pushed_has_the_stress_of_its_inertia():
    result = run(rod(on_tip("pressure", 1e6, {"table": [[0, 0], [20 * PERIOD, 1]]}), held=False, cells=100, samples=2,
                     integrator="modal", modes=2, end_time=200 * PERIOD, damping={"ratio": 0.1}, probes=[MIDDLE]))
    assert series(result, "probes", 0, "stress")[-1, 0] == pytest.approx(-0.5e6, rel=1e-5)
    assert series(result, "probes", 0, "acceleration")[-1, 0] == pytest.approx(-1e6 / DENSITY, rel=1e-5)


def test_an_expression_that_is_a_sum_of_products_is_superposed():
    shape = "sin(pi*x)*sin(pi*y)"
    result = run(square(discretization={"degree": 4, "subdivisions": 12},
                        dynamics={"integrator": "modal", "end_time": 3, "samples": 5, "exact": f"t^3*{shape}",
                                  "source": f"6*t*{shape} + 2*pi^2*{shape}*t^3"}))
    assert dynamics_of(result)["final"]["l2_error"] < 1e-5 * dynamics_of(result)["final"]["l2_norm"]


def test_imported_matrices_are_superposed():
    size = 150
    entries = [f"{i} {j} {2 if i == j else -1}" for i in range(1, size + 1) for j in (i - 1, i) if j]
    shape = [math.sin(math.pi * i / (size + 1)) for i in range(1, size + 1)]
    result = run({"matrices": {"stiffness": {"text": "\n".join(entries)}, "mass": {"text": "1\n" * size}},
                  "dynamics": {"integrator": "modal", "end_time": 1000, "initial_displacement": shape, "probes": [40],
                               "samples": 30}})
    omega = 2 * math.sin(math.pi / (2 * size + 2))
    expected = shape[40] * np.cos(omega * series(result, "time"))
    assert series(result, "probes", 0, "displacement") == pytest.approx(expected, abs=1e-7)


def test_a_peak_between_the_samples_of_a_long_run_is_found():
    def peaks_until(end):
        return peaks(quick(rod(integrator="modal", end_time=end, samples=2, damping={"ratio": 0.05},
                               gravity=[{"space": [1, 0, 0], "time": {"half_sine": PERIOD}}])))
    assert peaks_until(1e7 * PERIOD) == pytest.approx(peaks_until(2 * PERIOD), rel=1e-3)


def test_a_faint_tone_that_resonates_above_the_modes_is_noticed():
    tone = 15 * 2 * math.pi / PERIOD  # the eighth mode along the rod
    load = f"(1 - exp(-(t/{8 * PERIOD})^2)) * (1 + 0.003*sin({tone}*t))"
    job = rod(on_tip("pressure", 1e6, load), cells=60, integrator="modal", end_time=30 * PERIOD, samples=2)
    few, enough = quick(integrated(job, modes=4)), quick(job)
    assert dynamics_of(enough)["modes"] >= 8
    assert 0.1 < distance(few, enough) <= 2 * dynamics_of(few)["truncation_error"]
    assert "modes-truncated" in warning_codes(few)


def test_auto_superposes_a_slow_load_and_steps_a_sharp_one():
    slow = dynamics_of(run(rod(on_tip("pressure", 1e6, {"half_sine": 50 * PERIOD}), cells=300, integrator="auto",
                               end_time=100 * PERIOD, samples=10)))
    assert slow["integrator"] == "modal" and "within 1%" in slow["reason"] and slow["truncation_error"] <= 0.01
    job = rod(on_tip("pressure", 1e6, {"half_sine": PERIOD / 30}), cells=300, integrator="auto", end_time=0.9 / SPEED)
    sharp = run({**job, "methods": [{"mass": "auto"}]})
    assert dynamics_of(sharp)["integrator"] == "central" and "steps" in dynamics_of(sharp)["reason"]
    assert peaks(sharp)[0] == pytest.approx(1e6 / (DENSITY * SPEED) * PERIOD / (15 * math.pi), rel=0.01)
    assert sharp["methods"][0]["critical_time_step"] > dynamics_of(sharp)["time_step"]
    assert sharp["methods"][0]["mass"] in sharp["methods"][0]["label"]


def test_auto_never_takes_too_few_modes():
    job = rod(on_tip("pressure", 1e6, {"half_sine": PERIOD / 5}), integrator="auto", modes=2, end_time=100 * PERIOD,
              samples=2)
    chosen = dynamics_of(run(job))
    assert chosen["integrator"] == "central" and chosen["reason"].startswith("2 modes may miss")


def test_a_part_is_superposed_unless_the_job_speaks_of_steps(tmp_path):
    contents = cad_files.write(cad_files.bored_bar, tmp_path / "bar.step").read_bytes()
    job = {"geometry": {"base64": base64.b64encode(contents).decode()}, "physics": {"material": "steel"},
           "discretization": {"cell_size": "2.5 mm"},
           "boundary": [{"type": "dirichlet", "on": {"near": [0, 0.005, 0.003]}}],
           "dynamics": {"end_time": "0.6 ms", "damping": {"ratio": 0.02}, "samples": 40,
                        "base_acceleration": [{"space": [0, "20 g", "50 g"], "time": {"half_sine": "0.3 ms"}}]}}
    modal, stepped = run(job), run(integrated(job, safety=0.85))
    assert [dynamics_of(each)["integrator"] for each in (modal, stepped)] == ["modal", "central"]
    assert modal["defaults"]["/dynamics/integrator"] == "auto" and "lambda_max" not in modal["methods"][0]
    assert distance(modal, stepped) < 0.02
    forces = [abs(series(each, "supports", 0, "force")).max() for each in (modal, stepped)]
    assert forces[0] == pytest.approx(forces[1], rel=0.03)


def test_a_spline_model_is_stepped_unless_it_asks():
    result = run(square(dynamics={"end_time": 1000, "source": 1, "samples": 2}))
    assert dynamics_of(result)["integrator"] == "central" and "/dynamics/integrator" not in result["defaults"]


MOVED = [{"type": "dirichlet", "on": "all", "value": "t^2"}]


@pytest.mark.parametrize("sections, keys, pointer", [
    ({}, {"time_step": 0.01}, "/dynamics/time_step"),
    ({}, {"safety": 0.5}, "/dynamics/safety"),
    ({}, {"reference": 0}, "/dynamics/reference"),
    ({"boundary": MOVED}, {}, "/boundary/0/value"),
    ({}, {"source": "sin(x - t)"}, "/dynamics/source"),
])
def test_what_modes_cannot_do_is_refused_with_the_remedy(sections, keys, pointer):
    problem = refusal(square(**sections, dynamics={"end_time": 100, "integrator": "modal", **keys}))
    assert problem["pointer"] == pointer and "modal" in problem["detail"] and '"central"' in problem["detail"]


@pytest.mark.parametrize("sections, keys, cause", [
    ({"boundary": MOVED}, {}, "prescribed motion"),
    ({}, {"source": "sin(x - t)"}, "position and time"),
    ({}, {"source": "sin(300*t)"}, "changes too often"),
    ({"methods": [{"mass": "consistent"}, {"mass": "row-sum"}]}, {"reference": 0}, "compared"),
])
def test_auto_steps_what_modes_cannot_do(sections, keys, cause):
    job = square(**sections, dynamics={"end_time": 100, "integrator": "auto", "samples": 2, **keys})
    chosen = dynamics_of(run(job))
    assert chosen["integrator"] == "central" and cause in chosen["reason"]


def test_a_load_that_is_not_finite_is_refused():
    problem = refusal(square(dynamics={"end_time": 1, "integrator": "modal", "source": [{"space": 1, "time": "1/t"}]}))
    assert problem["pointer"] == "/dynamics/source/0/time" and "not finite at t = 0" in problem["detail"]


def test_modes_need_an_integrator_that_takes_them():
    assert refusal(square(dynamics={"end_time": 1, "modes": 5}))["pointer"] == "/dynamics/modes"


def test_effective_masses_of_a_rod():
    shares = run({**rod(cells=400), "spectrum": {"lowest": 3}})["methods"][0]["spectrum"]["effective_mass"]
    expected = [[8 / ((2 * n - 1) * math.pi) ** 2, 0, 0] for n in (1, 2, 3)]
    assert np.array(shares) == pytest.approx(np.array(expected), rel=1e-3)
