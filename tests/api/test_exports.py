"""The files that a job writes, read back by other programs and by isodyn."""
import json
import math
from xml.etree import ElementTree

import meshio
import numpy as np
import scipy.io
import scipy.linalg
from job_runner import call, run, square, warning_codes
from pytest import approx

METHODS = [{"mass": "consistent"}, {"mass": "block-1"}, {"mass": "row-sum"}]
WAVE = square(discretization={"degree": 4, "subdivisions": 6}, spectrum={"lowest": 3, "highest": 3, "modes": 2},
              dynamics={"end_time": 0.2, "time_step": 0.001, "initial_displacement": "sin(pi*x)*sin(pi*y)",
                        "snapshots": 3}, export=["vtk"])


def first_mode(points, time=0.0):
    return np.sin(np.pi * points[:, 0]) * np.sin(np.pi * points[:, 1]) * math.cos(math.sqrt(2) * math.pi * time)


def test_matrices_read_back_to_the_same_spectra(tmp_path):
    sections = {"methods": METHODS, "spectrum": {"full": True}}
    result = run(square(geometry={"builtin": "stretched-square"}, discretization={"degree": 2, "subdivisions": [5, 4]},
                        export=["matrices", "sparsity"], solves=3, **sections), "--out", tmp_path / "new" / "folder")
    folder = tmp_path / "new" / "folder"
    assert sorted([*result["files"], "result.json", "spectrum.csv"]) == sorted(path.name for path in folder.iterdir())
    (folder / "job.json").write_text(json.dumps(
        {"matrices": {"stiffness": {"file": "K.mtx"}, "mass": {"file": "M.mtx"}, "shape": [5, 4]}, **sections}))
    stiffness = scipy.io.mmread(folder / "K.mtx").toarray()
    for i, (method, again) in enumerate(zip(result["methods"], run(folder / "job.json")["methods"])):
        mass = scipy.io.mmread(folder / f"P{i}.mtx").toarray()
        assert scipy.linalg.eigvalsh(stiffness, mass) == approx(method["spectrum"]["full"], rel=1e-9)
        assert again["spectrum"]["full"] == approx(method["spectrum"]["full"], rel=1e-9)
        assert method["sparsity"]["picture"] == ["".join("1" if entry else "0" for entry in row) for row in mass]
        assert method["sparsity"]["nonzeros"] == np.count_nonzero(mass)
        assert method["timings"]["solves"] > 0


def test_imported_matrices_take_arrays_and_indices():
    def diagonal(a, b):
        return {"text": f"%%MatrixMarket matrix array real general\n2 2\n{a}\n0\n0\n{b}\n"}

    job = {"matrices": {"stiffness": diagonal(4, 18), "mass": diagonal(1, 2)}, "methods": [{"mass": "consistent"}],
           "dynamics": {"end_time": 1, "time_step": 0.001, "initial_displacement": [1, 0], "probes": [0, 1],
                        "source": [{"space": [0, 9], "time": 2}]}}
    history = run(job)["methods"][0]["dynamics"]["history"]
    time = np.array(history["time"])
    assert history["probes"][0]["displacement"] == approx(np.cos(2 * time), abs=1e-5)
    assert history["probes"][1]["displacement"] == approx(1 - np.cos(3 * time), abs=1e-5)


def test_vtk_holds_the_modes_and_the_time_series(tmp_path):
    run(WAVE, "--out", tmp_path)
    modes = meshio.read(tmp_path / "modes-0.vtu")
    assert sorted(modes.point_data) == ["highest_0", "highest_1", "lowest_0", "lowest_1"]
    assert abs(modes.point_data["lowest_0"].ravel()) == approx(2 * first_mode(modes.points), abs=1e-3)
    series = ElementTree.parse(tmp_path / "snapshots-0.pvd").findall(".//DataSet")
    assert len(series) == 3 and float(series[-1].get("timestep")) == approx(0.2)
    for entry in series:
        snapshot = meshio.read(tmp_path / entry.get("file"))
        exact = first_mode(snapshot.points, float(entry.get("timestep")))
        assert snapshot.point_data["displacement"].ravel() == approx(exact, abs=1e-3)


def test_fields_json_holds_the_same_for_a_browser(tmp_path):
    spectrum = run({**WAVE, "export": []}, "--out", tmp_path)["methods"][0]["spectrum"]
    fields = json.loads((tmp_path / "fields.json").read_text())
    points, method = np.reshape(fields["mesh"]["points"], (-1, 3)), fields["methods"][0]
    assert [(mode["end"], mode["eigenvalue"]) for mode in method["modes"]] == [
        ("lowest", spectrum["lowest"][0]), ("lowest", spectrum["lowest"][1]),
        ("highest", spectrum["highest"][2]), ("highest", spectrum["highest"][1])]
    assert np.abs(method["modes"][0]["values"]) == approx(2 * first_mode(points), abs=1e-3)
    assert method["snapshots"][-1]["values"] == approx(first_mode(points, 0.2), abs=1e-3)


def test_many_snapshots_keep_fields_json_small(tmp_path):
    dynamics = {**WAVE["dynamics"], "end_time": 10, "snapshots": 10000}
    result = run(square(methods=METHODS[1:], dynamics=dynamics), "--out", tmp_path)
    assert warning_codes(result) == ["fields-thinned"]
    assert (tmp_path / "fields.json").stat().st_size < 45e6


def test_a_folder_that_cannot_be_written_is_not_the_job_s_fault(tmp_path):
    (tmp_path / "file").touch()
    done = call(WAVE, "--json", "--out", tmp_path / "file")
    assert done.returncode == 1 and "Not a directory" in json.loads(done.stdout)["detail"]
