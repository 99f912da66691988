"""What is refused before it is queued."""
import contextlib
import json
import re
import subprocess
import time
from pathlib import Path

import pytest

from support import jobs
from support.daemon import PROGRAM, SANITIZED, isodyn, run_directly


def refusal(daemon, job):
    """The one problem that submission, /validate and check all give. Only the memory that they have differs."""
    problems = [daemon.request("POST", route, job, 422).json for route in ("jobs", "validate")]
    checked = json.loads(isodyn("check", "-", "--json", input=json.dumps(job), status=2).stdout)
    assert problems[0] == problems[1] and checked["pointer"] == problems[0]["pointer"]
    assert checked["detail"].split(", and")[0] == problems[0]["detail"].split(", and")[0]
    return problems[0]


def mesh(subdivisions, degree=2):
    return {"degree": degree, "subdivisions": subdivisions}


DISK = {"builtin": "square", "trim": [{"level_set": "(x - 0.5)^2 + (y - 0.5)^2 - 0.01"}]}


@pytest.mark.parametrize("changes, pointer, words", [
    ({"discretization": mesh(102), "spectrum": {"full": True}}, "/spectrum/full", "there are 10404"),
    ({"discretization": mesh(250), "spectrum": {"full": True}, "geometry": {"builtin": "square"}}, "/spectrum/full",
     "there are 62500"),
    ({"spectrum": {"full": True}, "sweep": {"/discretization/subdivisions": [4, 102, 4]}}, "/spectrum/full", "(run 1"),
    ({"discretization": mesh(102), "sweep": {"/spectrum/full": [False, True]}}, "/sweep/~1spectrum~1full/1", "10404"),
    ({"discretization": mesh(400), "spectrum": {"lowest": 100_000}}, "/spectrum/lowest", "so many eigenvectors"),
    ({"discretization": mesh(400), "spectrum": {"highest": 50_000}}, "/spectrum/highest", "so many eigenvectors"),
    ({"discretization": mesh(400),
      "methods": [{"mass": "row-sum"}, {"mass": "row-sum", "deflation": {"rank": 50_000}}]},
     "/methods/1/deflation/rank", "deflating"),
    ({"discretization": mesh(400), "dynamics": {"end_time": 1, "integrator": "modal", "modes": 50_000}},
     "/dynamics/modes", "superposing"),
    ({"discretization": mesh(400), "dynamics": {"end_time": 1, "damping": {"ratio": 0.02, "modes": 50_000}}},
     "/dynamics/damping/modes", "damping"),
    ({"geometry": {"builtin": "square", "trim": [{"level_set": "1"}]}, "boundary": []}, "/geometry/trim", "")])
def test_submission_validation_and_check_give_one_verdict(daemon, changes, pointer, words):
    problem = refusal(daemon, jobs.square(**changes))
    assert problem["pointer"].startswith(pointer) and words in problem["detail"]


def test_a_part_is_judged_like_any_other_model(daemon):
    job = jobs.bracket(discretization={"cell_size": "1 mm"}, spectrum={"lowest": 100_000})
    assert refusal(daemon, job)["pointer"] == "/spectrum/lowest"
    result = daemon.result(daemon.submit(jobs.bracket()))
    assert daemon.request("POST", "validate", jobs.bracket(), 200).json["dofs"] == result["dofs"]


def test_a_trimmed_model_is_judged_by_the_unknowns_that_it_keeps(daemon):
    job = jobs.square(geometry=DISK, boundary=[], discretization=mesh(100), spectrum={"full": True})
    assert daemon.request("POST", "validate", job, 200).json["dofs"] < 1000
    daemon.wait(daemon.submit(job))


def test_histories_and_snapshots_count_as_memory(serve):
    daemon = serve("--job-memory", "100M")
    for job, field in [(jobs.vibrating(3e4, samples=1_000_000, methods=[{"mass": "consistent"}] * 8), "samples"),
                       (jobs.square(discretization=mesh(100), dynamics={"end_time": 100, "snapshots": 5000}),
                        "snapshots")]:
        assert daemon.request("POST", "jobs", job, 422).json["pointer"] == f"/dynamics/{field}"
    daemon.wait(daemon.submit(jobs.vibrating(1, samples=1_000_000)))  # which has too few steps for so many


@pytest.mark.parametrize("job", [
    jobs.vibrating(500, samples=20_000),
    jobs.square(discretization=mesh(30, 3), export=["matrices"]),
    jobs.square(geometry={"builtin": "annulus"}, discretization=mesh(20), export=["vtk"],
                dynamics={"end_time": 1, "initial_velocity": "sin(5*x*y)", "snapshots": 6}),
    jobs.bracket(spectrum={"lowest": 8, "modes": 8})],
    ids=["history", "matrices", "vtk", "part"])
def test_the_estimate_of_the_disk_is_within_a_factor_of_two(daemon, tmp_path, job):
    result = run_directly(job, "--out", tmp_path)
    text, files = len(json.dumps(result, separators=",:")), [tmp_path / name for name in result["files"]]
    used = 4 * text + sum(file.stat().st_size for file in files)  # twice in record and database
    assert used / 2 < daemon.request("POST", "validate", job, 200).json["disk"] < 2 * used


@pytest.mark.skipif(SANITIZED, reason="the sanitizers take memory of their own")
def test_the_estimate_of_a_parts_memory_is_within_a_factor_of_two(daemon, tmp_path):
    job = jobs.bracket(discretization={"cell_size": "1.8 mm"}, spectrum={"lowest": 12})
    (tmp_path / "job.json").write_text(json.dumps(job))
    process = subprocess.Popen([PROGRAM, "run", tmp_path / "job.json", "--threads", "1"], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(OSError, TypeError):  # it may have just ended
            used = 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
        time.sleep(0.01)
    assert process.returncode == 0 and used / 2 < daemon.request("POST", "validate", job, 200).json["memory"] < 2 * used


@pytest.mark.skipif(SANITIZED, reason="the sanitizers take memory of their own")
def test_a_part_is_not_refused_for_a_grid_that_its_search_need_not_reach(serve):
    daemon = serve("--job-memory", "60M")
    assert daemon.result(daemon.submit(jobs.bracket(discretization={}, spectrum={"lowest": 12})))["grid"]["tried"]


def test_a_sweep_needs_the_memory_of_its_largest_run_and_the_disk_and_time_of_all(daemon):
    def estimate(**changes):
        return daemon.request("POST", "validate", jobs.square(export=["matrices"], **changes), 200).json

    runs = [estimate(discretization=mesh(size)) for size in (20, 40, 30)]
    sweep = estimate(sweep={"/discretization/subdivisions": [20, 40, 30]})
    assert (sweep["memory"], sweep["dofs"]) == (runs[1]["memory"], runs[1]["dofs"])
    for key in ("disk", "seconds"):
        assert sweep[key] == pytest.approx(sum(run[key] for run in runs), rel=1e-3)


# Too little memory to build a list so long. The sanitizers take more than 20 MB themselves.
MEMORY, ENTRIES = ("100M", 1_500_000) if SANITIZED else ("20M", 300_000)


@pytest.mark.parametrize("changes, pointer", [
    ({"methods": [0] * ENTRIES}, "/methods"),
    ({"dynamics": {"end_time": 1, "probes": [0] * ENTRIES}}, "/dynamics/probes"),
    ({"sweep": {"/spectrum/lowest": [1] * ENTRIES}}, "/sweep/~1spectrum~1lowest"),
    ({"boundary": [{"type": "dirichlet", "on": "all"}, {"components": [0] * ENTRIES}]}, "/boundary/1/components")])
def test_a_list_past_its_limit_is_refused_by_name_before_it_is_built(serve, changes, pointer):
    problem = refusal(serve("--job-memory", MEMORY), jobs.bar(**changes))
    assert problem["pointer"] == pointer and f"{ENTRIES} entries; the limit is" in problem["detail"]


@pytest.mark.skipif(SANITIZED, reason="the sanitizers take memory of their own")
def test_the_servers_own_limits_name_the_list_too(serve):
    daemon = serve("--job-memory", "20M")
    for key, words in [("tags", "the limit is 100"), ("export", "memory")]:
        problem = daemon.request("POST", "jobs", jobs.bar(**{key: ["vtk"] * 300_000}), 422).json
        assert problem["pointer"] == f"/{key}" and words in problem["detail"]


def test_a_check_that_runs_out_of_time_does_not_blame_the_job(serve):
    daemon = serve("--check-time", "0.01s")
    job = jobs.square(discretization={"degree": 2, "subdivisions": 200}, sweep={"/name": list(map(str, range(1000)))})
    for route in ("jobs", "validate"):
        problem = daemon.request("POST", route, job, 422).json
        assert problem["title"] == "Check timed out" and problem["detail"].startswith("checking the request took")
    assert daemon.get("jobs")["jobs"] == []
