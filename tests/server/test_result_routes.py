"""Tables, files and sweeps."""
import csv
import io
import json
import math

import pytest

from support import jobs
from support.daemon import SANITIZED, isodyn, query, run_directly, until


def table(daemon, job_id, name):
    reply = daemon.request("GET", f"jobs/{job_id}/{name}.csv", status=200)
    return list(csv.DictReader(io.StringIO(reply.body.decode(), newline="")))


def test_tables_hold_the_numbers_of_the_result_exactly(daemon):
    job_id = daemon.submit(jobs.vibrating(
        3, samples=600, discretization={"degree": 2, "subdivisions": 300},
        methods=[{"mass": "consistent"}, {"mass": "row-sum"}], spectrum={"lowest": 3, "highest": 2, "full": True}))
    methods = daemon.result(job_id)["methods"]
    spectra, histories = table(daemon, job_id, "spectrum"), table(daemon, job_id, "history")
    for index, method in enumerate(methods):
        for part in ("lowest", "highest", "full"):
            rows = [row for row in spectra if (row["method"], row["part"]) == (str(index), part)]
            assert [float(row["eigenvalue"]) for row in rows] == method["spectrum"][part]
            assert [float(row["omega"]) for row in rows] == [math.sqrt(value) for value in method["spectrum"][part]]
            assert [float(row["fidelity"]) for row in rows if row["fidelity"]] == (
                method["spectrum"]["fidelity"] if part == "lowest" else [])
        history, rows = method["dynamics"]["history"], [row for row in histories if row["method"] == str(index)]
        assert len(rows) > 256, "several stored blocks"
        for column, values in [("time", history["time"]), ("energy", history["energy"]),
                               ("probe0_velocity", history["probes"][0]["velocity"])]:
            assert [float(row[column]) for row in rows] == values
    stored = query(daemon.data, "SELECT count(*) FROM spectra JOIN runs ON id = run WHERE job = ?", job_id)
    assert stored == [(2 * (300 + 3 + 2),)]


def test_a_vector_probe_gets_a_column_for_each_component(daemon):
    job_id = daemon.submit(jobs.square(
        physics={"type": "elasticity", "young": 1, "poisson": 0.3, "plane": "strain"},
        dynamics={"end_time": 1, "initial_displacement": ["x*(1-x)*y*(1-y)", 0], "probes": [[0.3, 0.4]]}))
    probe = daemon.result(job_id)["methods"][0]["dynamics"]["history"]["probes"][0]
    rows = table(daemon, job_id, "history")
    assert [[float(row["probe0_displacement_" + axis]) for axis in "xy"] for row in rows] == probe["displacement"]


def test_an_engineers_answers_are_in_the_database_and_in_its_tables(daemon, tmp_path):
    job = jobs.shaken(sweep={"/discretization/degree": [2, 3]})
    job_id = daemon.submit(job)
    methods = [run["result"]["methods"][0] for run in daemon.result(job_id)["runs"]]

    def stored(columns, name):
        return query(daemon.data, f"SELECT {columns} FROM runs r JOIN {name} ON run = id WHERE job = ?", job_id)

    peaks = [(run, quantity, peak["value"], peak["time"], *peak["point"], None, peak.get("singular"))
             for run, method in enumerate(methods) for quantity, peak in method["dynamics"]["peaks"].items()]
    assert stored("r.position, quantity, value, time, x, y, z, singular", "peaks") == peaks
    assert peaks[1][-1] == "support"
    assert [(float(row["value"]), float(row["y"]), row["z"], row["singular"]) for row in table(daemon, job_id, "peaks")
            ] == [(peak[2], peak[5], "", peak[7] or "") for peak in peaks]
    assert [hertz for hertz, in stored("hertz", "frequencies")] == pytest.approx(
        [hertz for method in methods for hertz in method["spectrum"]["frequencies"]], rel=1e-15)
    history = methods[1]["dynamics"]["history"]
    rows = [row for row in table(daemon, job_id, "history") if row["run"] == "1"]
    energies = ("kinetic_energy", "strain_energy", "work", "dissipated")
    for column, values in [*((name, history[name]) for name in energies),
                           ("probe0_von_mises", history["probes"][0]["von_mises"]),
                           ("probe0_stress_xy", [stress[3] for stress in history["probes"][0]["stress"]]),
                           ("probe0_acceleration_y", [vector[1] for vector in history["probes"][0]["acceleration"]]),
                           ("support0_force_y", [force[1] for force in history["supports"][0]["force"]])]:
        assert [float(row[column]) for row in rows] == values and any(values)
    run_directly(job, "--out", tmp_path)
    printed = isodyn("result", job_id, "--csv", "peaks", "--url", daemon.url).stdout
    assert printed == (tmp_path / "peaks.csv").read_text()
    daemon.request("DELETE", f"jobs/{job_id}", status=204)
    assert query(daemon.data, "SELECT * FROM peaks WHERE run NOT IN (SELECT id FROM runs)") == []


def test_labels_stay_text_in_a_spreadsheet(daemon):
    risky, plain = ["=1+1", "+1", "-1", "@A1", " =1"], ['a,"b"', "Träger"]
    job_id = daemon.submit(jobs.vibrating(0.1, methods=[{"mass": "row-sum", "label": text} for text in risky + plain]))
    daemon.wait(job_id)
    for name in ("spectrum", "history"):
        labels = list({row["method"]: row["label"] for row in table(daemon, job_id, name)}.values())
        assert labels == ["'" + text for text in risky] + plain


def test_a_sweep_gives_what_the_command_gives_with_its_files_and_failures(daemon, tmp_path):
    job = jobs.square(dynamics={"end_time": 0.1, "time_step": 0.01, "snapshots": 2, "initial_velocity": 1},
                      export=["matrices", "vtk"],
                      sweep={"/discretization/subdivisions": [3, 5], "/dynamics/time_step": [0.01, 9]})
    job_id = daemon.submit(job)
    result = daemon.result(job_id)
    assert ["error" in run for run in result["runs"]] == [False, True, False, True]
    assert jobs.numbers(result) == jobs.numbers(run_directly(job, "--out", tmp_path))
    assert daemon.get(f"jobs/{job_id}/partial") == result
    assert {row["run"] for row in table(daemon, job_id, "history")} == {"0", "2"}

    files = {entry["name"]: entry["size"] for entry in daemon.get(f"jobs/{job_id}/files")["files"]}
    assert set(files) == {name for run in result["runs"] for name in run.get("result", {}).get("files", [])}
    assert "run-2-K.mtx" in files
    for name, size in files.items():
        body = daemon.request("GET", f"jobs/{job_id}/files/{name}", status=200).body
        assert body == (tmp_path / name).read_bytes() and len(body) == size
    for name in ["K.mtx", "..", "..%2f..%2f..%2fisodyn.db", "%2e%2e/%2e%2e/isodyn.db"]:
        daemon.request("GET", f"jobs/{job_id}/files/{name}", status=404)


def test_a_sweep_spreads_over_the_workers_and_shows_finished_runs(daemon):
    job_id = daemon.submit(jobs.endless(sweep={"/dynamics/end_time": [1, 2e7, 2e7, 1]}))
    runs = until(lambda: daemon.get(f"jobs/{job_id}/partial").get("runs"))
    assert [run["values"] for run in runs] == [{"/dynamics/end_time": 1}]
    until(lambda: len(daemon.workers()) == 2)
    assert daemon.request("POST", f"jobs/{job_id}/cancel", status=200).json["progress"] == 0.25
    until(lambda: not daemon.workers())


@pytest.mark.skipif(SANITIZED, reason="the sanitizers keep freed memory")
def test_large_jobs_and_results_pass_through_a_small_daemon(serve):
    daemon = serve()
    job = jobs.square(geometry={"text": "# padding\n" * 2_500_000 + jobs.square_file()})
    job_id = daemon.submit(job)
    assert json.loads(daemon.request("GET", f"jobs/{job_id}").body)["job"] == job
    daemon.request("DELETE", f"jobs/{job_id}", status=204)
    daemon.request("POST", "jobs", b'{"name": [' + b"0," * 2_000_000 + b"0]}", 422)

    job_id = daemon.submit(jobs.vibrating(8000, samples=300_000))
    daemon.wait(job_id)
    assert len(daemon.request("GET", f"jobs/{job_id}/result", status=200).body) > 15e6
    assert daemon.request("GET", f"jobs/{job_id}/history.csv", status=200).body.count(b"\n") > 200_000
    assert daemon.peak_megabytes() < 60
    daemon.request("DELETE", f"jobs/{job_id}", status=204)
    assert sum(path.stat().st_size for path in daemon.data.glob("isodyn.db*")) < 1e6, "the space is given back"
