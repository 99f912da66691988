import json

import pytest
from job_runner import output, refusal, run, square, without_timings

DEGREE, DEFLATION = "/discretization/degree", "/methods/0/deflation"


def test_each_run_is_the_job_with_its_values():
    runs = run(square(sweep={DEGREE: [2, 3], DEFLATION: [None, {"rank": 3}]}))["runs"]
    assert [tuple(entry["values"].values()) for entry in runs] == [
        (2, None), (2, {"rank": 3}), (3, None), (3, {"rank": 3})]
    alone = square(discretization={"degree": 3, "subdivisions": 4},
                   methods=[{"mass": "consistent", "deflation": {"rank": 3}}])
    assert without_timings(runs[3]["result"]) == without_timings(run(alone))


def test_a_failed_run_is_reported_in_its_place():
    job = square(dynamics={"end_time": 1}, sweep={"/dynamics/time_step": [0.01, 1, 0.02]})
    first, failed, last = run(job)["runs"]
    assert [entry["result"]["methods"][0]["dynamics"]["steps"] for entry in (first, last)] == [100, 50]
    assert failed["error"]["pointer"] == "/dynamics/time_step"
    table = output(job)
    assert table.startswith("3 runs, 1 failed\n") and "run 1: failed: /dynamics/time_step: " in table


def test_each_run_has_its_own_files(tmp_path):
    job = square(dynamics={"end_time": 0.1, "snapshots": 1}, export=["vtk"], sweep={DEGREE: [1, 2]})
    files = [entry["result"]["files"] for entry in run(job, "--out", tmp_path)["runs"]]
    assert sorted([*files[0], *files[1], "result.json", "history.csv", "peaks.csv"]) == sorted(
        path.name for path in tmp_path.iterdir())
    assert '"run-1-snapshots-0-0000.vtu"' in (tmp_path / "run-1-snapshots-0.pvd").read_text()


def test_check_describes_the_largest_run():
    summary = json.loads(output(square(sweep={"/discretization/subdivisions": [4, 9, 2]}), "--json", command="check"))
    assert (summary["runs"], summary["dofs"]) == (3, 81)


@pytest.mark.parametrize("sweep, pointer, detail", [
    ({DEGREE: [2, 9]}, "/sweep/~1discretization~1degree/1", "not 9 (run 1, /discretization/degree = 9)"),
    ({DEFLATION: [{"rank": 1}, {"rnak": 1}]}, "/sweep/~1methods~10~1deflation/1/rnak", '"rank"'),
    ({"/physic/density": [1]}, "/sweep/~1physic~1density/0", '"physics"'),
    ({"/physics/type": ["wave", "elasticity"]}, "/physics/young", '/physics/type = "elasticity"'),
    ({"/methods/1/mass": ["row-sum"]}, "/sweep/~1methods~11~1mass", "the job has no /methods/1;"),
    ({DEGREE + "/0": [1]}, "/sweep/~1discretization~1degree~10", "the job has no"),
    ({"degree": [1]}, "/sweep/degree", "not a JSON pointer"),
    ({"/sweep": [1]}, "/sweep/~1sweep", "itself"),
    ({DEGREE: 2}, "/sweep/~1discretization~1degree", "an array of 1 to 1000"),
    ({DEGREE: [2], "/discretization": [{}]}, "/sweep/~1discretization", "the same field"),
    ({DEGREE: [2] * 11, "/name": [""] * 91}, "/sweep", "1001 runs"),
    ({}, "/sweep", "not 0"),
])
def test_a_wrong_sweep_is_refused_before_any_run(tmp_path, sweep, pointer, detail):
    problem = refusal(square(export=["matrices"], sweep=sweep), "--out", tmp_path)
    assert problem["pointer"] == pointer and detail in problem["detail"]
    assert not list(tmp_path.iterdir())
