"""isodyn run and check, and what all commands share."""
import contextlib
import json
import math
import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

from support import jobs
from support.daemon import PROGRAM, environment, isodyn, run_directly, until


def save(folder, job, name="job.json"):
    (folder / name).write_text(json.dumps(job))
    return folder / name


def test_version_and_help():
    assert re.fullmatch(r"isodyn \d+\.\d+\.\d+\n", isodyn("--version").stdout)
    commands = re.findall(r"^  (\w+) ", isodyn("--help").stdout, re.MULTILINE)
    assert {"run", "check", "serve", "token", "backup", "submit", "share"} <= set(commands)
    for command in commands:
        assert isodyn(command, "--help").stdout.startswith(f"Usage: isodyn {command}")


@pytest.mark.parametrize("arguments, complaint", [
    ([], "Usage"), (["walk"], "unknown command 'walk'"), (["run"], "expected JOB.json"),
    (["run", "a", "b"], "unexpected argument 'b'"), (["run", "a", "--fast"], "unknown option --fast"),
    (["run", "a", "--threads", "0"], "--threads is '0'"), (["run", "a", "--threads"], "needs a value"),
    (["run", "a", "--kernels", "mmx"], "no kernels 'mmx'"), (["run", "a", "--memory", "4X"], "a size such as"),
    (["run", "missing.json"], "cannot read missing.json"), (["run", "."], "Is a directory"),
    (["serve", "--executor", "cloud"], "local or slurm"), (["serve", "--tls-key", "k"], "both"),
    (["serve", "--listen", "localhost"], "HOST:PORT"), (["serve", "--job-time", "nan"], "a time such as"),
    (["token", "add", "<b>"], "starts with a letter"), (["token", "add", "a", "--role", "root"], "--role is 'root'"),
    (["token", "list"], "no isodyn database"), (["backup", "copy"], "no isodyn database")])
def test_bad_command_lines(tmp_path, arguments, complaint):
    assert complaint in isodyn(*arguments, status=2, cwd=tmp_path).stderr


def test_run_prints_a_table_or_json(tmp_path):
    job = save(tmp_path, jobs.bar())
    table = isodyn("run", job)
    assert "consistent" in table.stdout and table.stderr == ""
    lowest = json.loads(isodyn("run", job, "--json").stdout)["methods"][0]["spectrum"]["lowest"]
    assert lowest == pytest.approx([math.pi ** 2, 4 * math.pi ** 2], rel=1e-6)


def test_a_wrong_job_is_named_by_field(tmp_path):
    job = save(tmp_path, jobs.bar(discretization={"degree": 99, "subdivisions": 2}))
    assert "/discretization/degree" in isodyn("run", job, status=2).stderr
    problem = json.loads(isodyn("run", job, "--json", status=2).stdout)
    assert (problem["status"], problem["pointer"]) == (422, "/discretization/degree")


def test_resources_reach_the_library():
    assert run_directly(jobs.square(), "--kernels", "portable")["kernels"] == "portable"
    assert run_directly(jobs.square(), env={"ISODYN_KERNELS": "portable"})["kernels"] == "portable"
    large = jobs.square(discretization={"degree": 2, "subdivisions": 40}, spectrum={})
    assert run_directly(large, "--no-separable")["storage"] != "kronecker"
    assert "memory" in run_directly(large, "--memory", "10K", status=2)["detail"]


def test_exports_get_a_folder_and_files_are_found_beside_the_job(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model/square.txt").write_text(jobs.square_file())
    save(tmp_path / "model", jobs.square(geometry={"file": "square.txt"}, export=["matrices"]), "plate.json")
    assert "plate-out" in isodyn("run", "model/plate.json", cwd=tmp_path).stderr
    isodyn("run", "model/plate.json", "--out", "a/b", cwd=tmp_path)
    assert (tmp_path / "plate-out/K.mtx").read_text() == (tmp_path / "a/b/K.mtx").read_text()


def test_output_that_cannot_be_written_is_a_failure(tmp_path):
    with open("/dev/full", "w") as full:
        done = subprocess.run([PROGRAM, "run", save(tmp_path, jobs.bar())], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"cannot write" in done.stderr


def test_a_terminal_gets_a_progress_bar_and_one_thread_means_one(tmp_path):
    ours, theirs = pty.openpty()
    with subprocess.Popen([PROGRAM, "run", save(tmp_path, jobs.endless()), "--threads", "1"], stderr=theirs,
                          env=environment(OPENBLAS_NUM_THREADS="4")) as process:
        os.close(theirs)
        try:
            until(lambda: re.search(rb"\[[# ]{30}\] +\d+%", os.read(ours, 4096)))
            assert len(list(Path(f"/proc/{process.pid}/task").iterdir())) == 1
        finally:
            process.kill()
            os.close(ours)


def test_the_progress_bar_shows_every_stage_however_soon_it_follows_another(tmp_path):
    ours, theirs = pty.openpty()
    subprocess.run([PROGRAM, "run", save(tmp_path, jobs.vibrating(1))], stdout=subprocess.DEVNULL, stderr=theirs,
                   env=environment(), check=True)
    drawn = b""
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):  # a closed terminal ends with EIO
        while piece := terminal.read(4096):
            drawn += piece
    assert all(stage in drawn for stage in (b"critical step", b"spectrum", b"time steps"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_check_tells_a_job_from_a_geometry(tmp_path, encoding):
    (tmp_path / "a").write_text(json.dumps(jobs.square()), encoding)
    (tmp_path / "b").write_text(jobs.square_file(), encoding)
    summary = json.loads(isodyn("check", tmp_path / "a", "--json").stdout)
    assert (summary["dofs"], summary["dofs_exact"]) == (16, True)
    assert len(json.loads(isodyn("check", tmp_path / "b", "--json").stdout)["outer"]) == 4
    assert "16" in isodyn("check", tmp_path / "a").stdout


def test_check_names_the_line_of_a_broken_file(tmp_path):
    (tmp_path / "b.txt").write_text(jobs.square_file().replace("0 0 1 1", "0 0 x 1", 1))
    assert "line 6" in isodyn("check", tmp_path / "b.txt", status=2).stderr.lower()
