"""Results against closed forms, and what they say of themselves."""
import copy
import json
import math
import re

import numpy as np
import pytest
from job_runner import ELASTIC, ROOT, output, refusal, run, square, warning_codes, without_timings
from pytest import approx

FINE = {"degree": 4, "subdivisions": 10}
MODE = "sin(pi*x)*sin(pi*y)"


def test_linear_elements_have_their_known_spectra():
    n = 10
    result = run(square(geometry={"builtin": "interval"}, discretization={"degree": 1, "subdivisions": n},
                        boundary=None, physics={"stiffness": 6, "density": "1 + 1"},
                        methods=[{"mass": "consistent"}, {"mass": {"bands": [1]}, "label": "diagonal"}],
                        spectrum={"lowest": 2, "highest": 3, "full": True, "tolerance": 1e-10}))
    cosine = np.cos(np.pi * np.arange(n + 1) / n)
    lumped = 3 * 2 * n**2 * (1 - cosine)
    assert (result["dofs"], result["measure"]) == (n + 1, approx(1))
    assert [method["label"] for method in result["methods"]] == ["consistent", "diagonal"]
    for method, exact in zip(result["methods"], (lumped * 3 / (2 + cosine), lumped)):
        assert method["spectrum"]["full"] == approx(exact, abs=1e-9)
        assert method["spectrum"]["lowest"] == approx(exact[:2], abs=1e-9)
        assert method["spectrum"]["highest"] == approx(exact[-3:])
        assert method["critical_time_step"] == approx(2 / math.sqrt(exact[-1]))


def test_a_standing_wave_follows_its_formula():
    dynamics = {"end_time": 0.5, "time_step": 1e-3, "initial_displacement": MODE, "samples": 11,
                "exact": f"cos(sqrt(2)*pi*t)*{MODE}", "probes": [[0.5, 0.5], [0.25, 0.5]]}
    got = run(square(discretization=FINE, dynamics=dynamics))["methods"][0]["dynamics"]
    history, omega = got["history"], math.sqrt(2) * math.pi
    time = np.array(history["time"])
    assert (got["steps"], time[0], time[-1]) == (500, 0, approx(0.5)) and len(time) <= 11
    assert history["energy"] == approx([omega**2 / 8] * len(time), rel=1e-4)
    assert history["exact_norm"] == approx(abs(np.cos(omega * time)) / 2)
    assert got["final"]["l2_error"] == history["l2_error"][-1] < 1e-5
    for probe, amplitude in zip(history["probes"], (1, math.sqrt(0.5))):
        assert probe["displacement"] == approx(amplitude * np.cos(omega * time), abs=1e-4)
        assert probe["velocity"] == approx(-amplitude * omega * np.sin(omega * time), abs=1e-3)


def test_an_exact_solution_of_zero_is_still_measured():
    job = square(dynamics={"end_time": 1, "initial_velocity": MODE, "exact": 0})
    final = run(job)["methods"][0]["dynamics"]["final"]
    assert final["l2_error"] == approx(final["l2_norm"]) and final["l2_norm"] > 0.01


@pytest.mark.parametrize("measure", [{"exact": 0}, {"reference": 0}])
def test_many_probes_do_not_multiply_the_norms_taken(measure):
    dynamics = {"end_time": 1.1, "time_step": 1e-3, "initial_velocity": MODE, **measure}
    methods = [{"mass": "consistent"}, {"mass": "row-sum"}]
    few, many = (run(square(methods=methods, dynamics={**dynamics, "probes": [[0.5, 0.5]] * count}))["methods"][1]
                 for count in (1, 100))
    assert many["dynamics"]["history"]["time"] == few["dynamics"]["history"]["time"]


@pytest.mark.parametrize("source", [[2, -4], [{"space": [2, 0]}, {"space": [0, 1], "time": -4}]])
def test_a_free_solid_falls_under_its_load(source):
    dynamics = {"end_time": 1, "source": source, "initial_velocity": 1, "probes": [[0.3, 0.6]]}
    history = run(square(physics=ELASTIC, boundary=None, dynamics=dynamics))["methods"][0]["dynamics"]["history"]
    time = np.array(history["time"])[:, None]
    assert np.array(history["probes"][0]["displacement"]) == approx(time + time**2 * [1, -2], abs=1e-8)


@pytest.mark.parametrize("value", [["0.5"], [7, 0.5], 0.5])
def test_a_value_goes_to_the_selected_component(value):
    job = square(physics=ELASTIC, boundary=[{"type": "dirichlet", "on": "u0", "components": [1], "value": value}],
                 dynamics={"end_time": 1, "initial_displacement": [0, 0.5], "probes": [[0.7, 0.2]]})
    probe = run(job)["methods"][0]["dynamics"]["history"]["probes"][0]
    assert probe["displacement"][-1] == approx([0, 0.5], abs=1e-8)


def test_methods_share_the_smallest_step_and_measure_their_distance_to_the_reference():
    masses = [{"mass": "row-sum"}, {"mass": "block-1"}, {"mass": "consistent"}, {"mass": "block-1"}]
    dynamics = {"end_time": 1, "initial_displacement": MODE}
    alone = run(square(methods=masses, dynamics=dynamics))["methods"]
    compared = run(square(methods=masses, dynamics={**dynamics, "reference": 1}))["methods"]
    row_sum, reference, consistent, twin = (method["dynamics"] for method in compared)
    assert row_sum["steps"] == reference["steps"] == consistent["steps"] == alone[2]["dynamics"]["steps"]
    assert "reference_error" not in reference["history"]
    assert max(twin["history"]["reference_error"]) < 1e-12
    assert row_sum["history"]["reference_norm"][-1] == approx(reference["final"]["l2_norm"])
    norms = row_sum["final"]["l2_norm"], reference["final"]["l2_norm"]
    assert 0 < abs(norms[0] - norms[1]) <= row_sum["final"]["reference_error"] <= sum(norms)


def test_deflation_reports_what_it_removed():
    plain, deflated = run(square(geometry={"builtin": "stretched-square"}, spectrum={"highest": 5}, methods=[
        {"mass": "block-1"}, {"mass": "block-1", "deflation": {"rank": 4, "tolerance": 1e-9}}]))["methods"]
    cutoff, *outliers = plain["spectrum"]["highest"]
    assert deflated["label"] == "block-1, rank 4" and "deflation" not in plain
    assert deflated["deflation"]["outliers"] == approx(outliers)
    assert deflated["deflation"]["step_gain"] == approx(math.sqrt(outliers[-1] / cutoff), rel=1e-5)


def test_too_many_eigenvalues_are_clamped_with_a_warning():
    result = run(square(spectrum={"lowest": 99}))
    assert len(result["methods"][0]["spectrum"]["lowest"]) == result["dofs"] == 16
    assert warning_codes(result) == ["spectrum-clamped"]


def test_a_warning_names_its_method():
    result = run(square(geometry={"builtin": "rotated-square"}, discretization={"degree": 2, "subdivisions": 30},
                        boundary=None, methods=[{"mass": "row-sum", "label": "crude"}], spectrum={"lowest": 4}))
    assert warning_codes(result) == ["spurious-low-modes"]
    assert result["warnings"][0]["message"].startswith("crude: this lumping makes up low modes")


@pytest.mark.parametrize("job", [
    square(geometry={"builtin": "annulus"}, methods=[{}], dynamics={"end_time": 1}),
    square(physics=ELASTIC, methods=[{"mass": "block-1", "deflation": {"rank": 2, "scope": "patch"}}]),
    square(methods=[{"mass": "consistent", "deflation": {"rank": 1, "scope": "direction"}}]),
])
def test_writing_out_the_defaults_changes_nothing(job):
    result, explicit = run(job), copy.deepcopy(job)
    assert result["defaults"]["/discretization/quadrature"] == 3
    for pointer, value in result["defaults"].items():
        *path, key = pointer.split("/")[1:]
        parent = explicit
        for token in path:
            parent = parent[int(token)] if isinstance(parent, list) else parent.setdefault(token, {})
        assert key not in parent
        parent[key] = value
    assert without_timings(run(explicit)) == without_timings({**result, "defaults": {}})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_job_is_read_as_people_save_it(encoding):
    job = square(methods=[{"mass": "row-sum", "label": "Größe – €"}])
    saved = json.dumps(job, indent="\t", ensure_ascii=False).replace("\n", "\r\n") + "\r\n\r\n"
    assert without_timings(run(saved.encode(encoding))) == without_timings(run(job))


def test_a_syntax_error_has_its_line():
    problem = refusal('{\n  "name": "é"\n  "notes": ""}'.encode("utf-16"))
    assert problem["status"] == 400 and problem["detail"].startswith("line 3, column 3: ")


def test_the_table_is_aligned_and_shows_the_figures():
    job = square(methods=[{"mass": "consistent", "label": "Größe\x1b[2J\n\u202e"}, {"mass": "row-sum"}, {}],
                 spectrum={"lowest": 2}, dynamics={"end_time": 1})
    table, methods = output(job), run(job)["methods"]
    heading, *rows = table.split("\n\n")[1].splitlines()
    assert not re.search("[\x00-\x09\x0b-\x1f\u202e]", table)
    assert [len(row) for row in rows] == [len(heading)] * 3 and "L2 error" not in heading
    assert f"{methods[1]['lambda_max']:.6g}" in rows[1].split()
    assert f"{math.sqrt(methods[1]['spectrum']['lowest'][1]):.6g}" in table.replace("*", " ").split()
    assert methods[2]["plan"]["reason"] in " ".join(table.split())


def test_check_describes_the_model():
    job = square(geometry={"builtin": "plate_with_hole_two_patches"})
    summary, table = json.loads(output(job, "--json", command="check")), output(job, command="check")
    assert (summary["dofs"], summary["dofs_exact"]) == (run(job)["dofs"], True)
    assert len(summary["patches"]) == 2 and len(summary["gluing"]["interfaces"]) == 1
    assert len(summary["outer"]) == len(summary["conditions"][0]["sides"]) == 6
    assert "2 patches, 1 interface" in table and f"unknowns: {summary['dofs']}\n" in table


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.json")), ids=lambda path: path.stem)
def test_an_example_runs(path):
    job = json.loads(path.read_text())
    result = run(path)
    assert job["name"] and job["notes"]
    assert all("result" in entry for entry in result.get("runs", []))
