"""What a newcomer does on the command line: init, check, saved results, help, and clearing up."""
import io
import json
import os
import pty
import re
import signal
import subprocess
import zipfile

import meshio
import numpy as np
import pytest

from support import jobs
from support.contract import ROOT
from support.daemon import PROGRAM, environment, isodyn, run_directly, until

HOOK = ROOT / "examples/tutorial/hook.txt"
ELASTIC = {"type": "elasticity", "young": 1, "poisson": 0.3}
MOVING = jobs.square(
    physics=ELASTIC, spectrum={"lowest": 3, "highest": 2},
    methods=[{"mass": "consistent"}, {"mass": "block-1", "deflation": {"rank": 2}}],
    dynamics={"end_time": 1, "initial_velocity": ["x", "-2*y"], "probes": [[0.3, 0.4], [0.5, 0.5]], "reference": 0})


def test_a_first_job_runs_from_any_folder(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / 'a "b".txt').write_bytes(HOOK.read_bytes())
    (tmp_path / "elsewhere/job.json").write_text(isodyn("init", 'a "b".txt', cwd=tmp_path).stdout)
    result = json.loads(isodyn("run", tmp_path / "elsewhere/job.json", "--json").stdout)
    assert 1000 < result["dofs"] <= 3000 and result["methods"][0]["spectrum"]["lowest"][1] > 0

    with open(tmp_path / "job.json", "w") as beside:
        subprocess.run([PROGRAM, "init", 'a "b".txt'], cwd=tmp_path, stdout=beside, check=True)
    assert json.loads((tmp_path / "job.json").read_text())["geometry"] == {"file": 'a "b".txt'}


def test_check_gives_the_bounds_and_a_point_on_each_side():
    job = json.dumps(jobs.square(geometry={"builtin": "annulus"}))
    summary = json.loads(isodyn("check", "-", "--json", input=job).stdout)
    radii = [np.hypot(*side["point"]) for side in summary["side_points"]]
    assert summary["bounds"] == {"low": pytest.approx([-2, -2]), "high": pytest.approx([2, 2])}
    assert len(radii) == len(summary["outer"]) and {round(radius, 12) for radius in radii} == {1, 2}
    assert "bounds: x from -2 to 2, y from -2 to 2" in isodyn("check", "-", input=job).stdout


@pytest.mark.parametrize("sweep", [{}, {"sweep": {"/discretization/degree": [2, 3]}}], ids=["single", "sweep"])
def test_saved_tables_load_with_one_call_and_equal_the_servers(daemon, tmp_path, sweep):
    job = MOVING | sweep
    printed = run_directly(job, "--out", tmp_path / "here")
    assert json.loads((tmp_path / "here/result.json").read_text()) == printed
    job_id = daemon.submit(job)
    isodyn("result", job_id, "--wait", "--out", tmp_path / "there", "--url", daemon.url)
    for name in "history.csv", "spectrum.csv":
        served = daemon.request("GET", f"jobs/{job_id}/{name}", status=200).body
        assert (tmp_path / "here" / name).read_bytes() == (tmp_path / "there" / name).read_bytes() == served

    method = (printed["runs"][-1]["result"] if sweep else printed)["methods"][1]
    assert "," in method["label"]
    history, spectrum = (np.genfromtxt(tmp_path / "here" / name, delimiter=",", names=True)
                         for name in ("history.csv", "spectrum.csv"))
    moved = np.array(method["dynamics"]["history"]["probes"][1]["displacement"])
    assert np.array_equal(history["probe1_displacement_y"][-len(moved):], moved[:, 1])
    assert spectrum["frequency"][-3:] == pytest.approx(np.sqrt(method["spectrum"]["lowest"]) / (2 * np.pi))


def test_the_table_shows_the_probes_peaks():
    history = run_directly(MOVING)["methods"][0]["dynamics"]["history"]
    table = isodyn("run", "-", input=json.dumps(MOVING)).stdout
    shown = re.search(r"^consistent +\(0.3, 0.4\) +(\S+) +(\S+) +(\S+)", table, re.M).groups()
    moved, speed = (np.linalg.norm(history["probes"][0][name], axis=1) for name in ("displacement", "velocity"))
    assert [float(cell) for cell in shown] == pytest.approx(
        [moved.max(), history["time"][moved.argmax()], speed.max()], rel=1e-3)


def test_the_table_gives_a_free_bars_frequencies_in_hertz_after_its_rigid_motions():
    bar = {"geometry": {"builtin": "box", "parameters": {"size": [100, 10]}, "unit": "mm"},
           "discretization": {"degree": 3, "subdivisions": 4}, "physics": {"material": "steel", "poisson": 0},
           "boundary": [{"type": "dirichlet", "on": "all", "components": ["y"]}], "spectrum": {"lowest": 4}}
    first = (210e9 / 7850) ** 0.5 / 0.2
    alone = isodyn("run", "-", input=json.dumps({**bar, "methods": [{"mass": "consistent"}]})).stdout
    assert "1 rigid motion," in alone
    compared = isodyn("run", "-", input=json.dumps({**bar, "methods": [{"mass": "row-sum"}, {"mass": "consistent"}]}))
    for table, start in [(alone, "2"), (compared.stdout, "2"), (compared.stdout.split("in Hz")[1], "consistent")]:
        assert float(re.search(rf"^{start} +(\S+)", table, re.M)[1]) == pytest.approx(first, rel=1e-3)


def test_the_table_gives_effective_masses_and_peaks_with_their_units():
    """A slow pull of 10 MPa on a bar of 100 by 10 mm, whose first mode moves 8 / pi^2 of its mass."""
    bar = {"geometry": {"builtin": "box", "parameters": {"size": [100, 10]}, "unit": "mm"},
           "discretization": {"degree": 3, "subdivisions": [4, 1]}, "physics": {"material": "steel", "poisson": 0},
           "boundary": [{"type": "dirichlet", "on": "u0"}, {"type": "dirichlet", "on": "all", "components": ["y"]},
                        {"type": "pressure", "on": "u1", "value": [{"space": "-10 MPa", "time": {"half_sine": 0.02}}]}],
           "methods": [{"mass": "consistent"}], "spectrum": {"lowest": 2},
           "dynamics": {"end_time": "20 ms", "samples": 101}}
    table = isodyn("run", "-", input=json.dumps(bar)).stdout
    for pattern, expected in [(r"1 +\S+ +(\S+)% +(\S+)%", [81.06, 0]),
                              (r"von Mises stress +(\S+) MPa +(\S+) ms", [10, 10]),
                              (r"displacement +(\S+) um +(\S+) ms", [1e3 / 210, 10]),
                              (r"0 +(\S+) kN/m +(\S+) ms", [100, 10])]:
        size, other = map(float, re.search(f"^{pattern}", table, re.M).groups())
        assert size == pytest.approx(expected[0], rel=0.01) and other == pytest.approx(expected[1], abs=1)


def test_components_have_names():
    def lowest(components):
        boundary = [{"type": "dirichlet", "on": "u0"}, {"type": "dirichlet", "on": "v1", "components": components}]
        return run_directly(jobs.square(physics=ELASTIC, boundary=boundary))["methods"][0]["spectrum"]["lowest"]

    assert lowest(["y"]) == lowest([1]) != lowest(["x"])
    flat = jobs.square(physics=ELASTIC, boundary=[{"type": "dirichlet", "on": "u0", "components": ["z"]}])
    assert run_directly(flat, status=2)["pointer"] == "/boundary/0/components/0"


def test_help_and_suggestions():
    assert isodyn("help", "submit").stdout == isodyn("submit", "--help").stdout
    assert 'did you mean "submit"?' in isodyn("sumbit", status=2).stderr
    assert 'did you mean "threads"?' in isodyn("run", "a", "--treads", "2", status=2).stderr


@pytest.mark.parametrize("arguments", [["run", "--fast", "--json"], ["check", "--json"], ["walk", "--json"],
                                       ["run", "a", "--threads", "0", "--json"]])
def test_a_bad_command_line_gives_a_problem_document(arguments):
    done = isodyn(*arguments, status=2)
    assert json.loads(done.stdout)["status"] == 400 and done.stderr == ""


def test_a_closed_pipe_ends_quietly(daemon):
    job_id = daemon.submit(jobs.vibrating(100, samples=5000))
    daemon.wait(job_id)
    for arguments in ["--help"], ["result", job_id, "--csv", "history", "--url", daemon.url]:
        ours, theirs = os.pipe()
        os.close(ours)
        done = subprocess.run([PROGRAM, *arguments], stdout=theirs, stderr=subprocess.PIPE, env=environment(),
                              restore_signals=False)
        os.close(theirs)
        assert (done.returncode, done.stderr) == (-signal.SIGPIPE, b"")


def test_the_progress_bar_gives_the_time_left(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(jobs.endless()))
    ours, theirs = pty.openpty()
    with subprocess.Popen([PROGRAM, "run", tmp_path / "job.json"], stderr=theirs, env=environment()) as process:
        os.close(theirs)
        try:
            until(lambda: re.search(rb"about [\d.]+ (s|min|h) left", os.read(ours, 4096)))
        finally:
            process.kill()
            os.close(ours)


def test_delete_removes_jobs(daemon):
    first, second = daemon.submit(jobs.bar()), daemon.submit(jobs.bar())
    assert json.loads(isodyn("delete", first, second, "--json", "--url", daemon.url).stdout) == {
        "deleted": [first, second]}
    daemon.request("GET", f"jobs/{second}", status=404)
    assert f"no job {first}" in isodyn("delete", first, "--url", daemon.url, status=1).stderr


def test_one_archive_holds_the_files_for_paraview(daemon, tmp_path):
    job_id = daemon.submit(jobs.square(dynamics={"end_time": 1, "initial_velocity": 1, "snapshots": 3},
                                       export=["vtk", "matrices"]))
    names = [name for name in daemon.result(job_id)["files"] if name.endswith((".vtu", ".pvd"))]
    archive = zipfile.ZipFile(io.BytesIO(daemon.request("GET", f"jobs/{job_id}/paraview.zip", status=200).body))
    assert archive.testzip() is None and archive.namelist() == [f"job-{job_id}/{name}" for name in sorted(names)]
    for name in names:
        assert archive.read(f"job-{job_id}/{name}") == daemon.request("GET", f"jobs/{job_id}/files/{name}").body
    assert meshio.read(archive.extract(archive.namelist()[1], tmp_path)).point_data["displacement"].max() > 0

    bare = daemon.submit(jobs.bar())
    daemon.wait(bare)
    daemon.request("GET", f"jobs/{bare}/paraview.zip", status=404)


def test_the_list_gives_the_unknowns_and_the_first_frequency(daemon):
    job_id = daemon.submit(jobs.square(boundary=[], spectrum={"lowest": 3}))
    result = daemon.result(job_id)
    listed = daemon.request("GET", "jobs?limit=1", status=200).json["jobs"][0]
    assert (listed["id"], listed["dofs"]) == (job_id, result["dofs"])
    assert listed["frequency"] == pytest.approx(0.5, rel=1e-2), "a free unit square, past its rigid mode"


def test_a_downloaded_job_runs_without_the_library(daemon):
    geometry = daemon.request("POST", "geometries", HOOK.read_text(), 201).json["id"]
    job_id = daemon.submit(jobs.square(geometry={"id": geometry}))
    measure = daemon.result(job_id)["measure"]
    assert run_directly(daemon.request("GET", f"jobs/{job_id}/job.json", status=200).json)["measure"] == measure


def test_the_eigenvalues_that_a_job_asks_for_are_timed_apart():
    timings = run_directly(jobs.square(spectrum={"lowest": 5}))["methods"][0]["timings"]
    assert 0 < timings["spectrum"] < timings["eigen"]
