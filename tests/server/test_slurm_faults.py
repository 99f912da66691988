"""A cluster's bad day, played by scripts. tests/slurm has what a real cluster can show."""
import os
import re
import subprocess

import pytest

from support import jobs
from support.daemon import PROGRAM, environment, isodyn, preloading, query, until
from support.scripted_slurm import ScriptedSlurm

FAILED = "sbatch: error: Batch job submission failed: "


@pytest.fixture
def slurm(tmp_path):
    return ScriptedSlurm(tmp_path / "slurm")


@pytest.fixture
def start(serve, slurm):
    return lambda *options, **env: serve("--executor", "slurm", *options, env={**slurm.env, **env})


def says(daemon, job_id, words):
    return until(lambda: words in str(daemon.get(f"jobs/{job_id}")["waiting"]))


@pytest.mark.parametrize("complaint", [
    "Slurm backup controller in standby mode", "Job violates accounting/QOS policy (job submit limit)",
    "Protocol authentication error", "Words that no version of Slurm has said yet"])
def test_a_refusal_that_may_pass_holds_the_queue_and_shows_in_every_status(start, slurm, complaint):
    slurm.script("sbatch.before", f"echo '{FAILED}{complaint}' >&2; exit 1")
    daemon = start()
    for job_id in [daemon.submit(jobs.bar()) for _ in range(4)]:
        says(daemon, job_id, complaint)
    assert complaint in isodyn("status", job_id, "--url", daemon.url).stdout
    assert len({call[-1] for call in slurm.calls("sbatch")}) == 1, "one job asks for all"


def test_the_waits_grow_and_the_queue_goes_on_when_slurm_does(start, slurm):
    slurm.script("sbatch.before", f"[ $(grep -c ^sbatch calls) -gt 2 ] || {{ echo '{FAILED}standby' >&2; exit 1; }}")
    daemon = start()
    first, second = daemon.submit(jobs.bar()), daemon.submit(jobs.bar())
    says(daemon, first, "PENDING: Priority")
    until(lambda: slurm.states() == ["PENDING"] * 2)
    assert re.findall(r"waits (\d+) s", daemon.log.read_text()) == ["1", "2"]
    slurm.run_last()
    daemon.wait(second)


@pytest.mark.parametrize("ending", [f"echo '{FAILED}Socket timed out on send/recv operation' >&2; exit 1", "sleep 100"],
                         ids=["gives up", "hangs"])
def test_a_job_that_sbatch_made_without_saying_so_is_found_and_not_made_again(start, slurm, ending):
    slurm.script("sbatch.after", ending)
    daemon = start()
    job_id = daemon.submit(jobs.bar())
    says(daemon, job_id, "PENDING")
    slurm.run_last()
    daemon.wait(job_id)
    assert len(slurm.calls("sbatch")) == 1


def test_nothing_is_submitted_again_while_squeue_cannot_say_whether_it_exists(start, slurm):
    slurm.script("sbatch.after", "exit 1")
    slurm.script("squeue.before", "exit 1")
    start().submit(jobs.bar())
    until(lambda: len(slurm.calls("squeue")) >= 3)
    assert len(slurm.calls("sbatch")) == 1


def test_an_sbatch_that_retries_on_a_full_queue_holds_up_neither_a_cancellation_nor_a_restart(start, slurm):
    slurm.script("sbatch.before", "echo 'sbatch: error: Slurm temporarily unable to accept job' >&2; sleep 100")
    daemon = start()
    first, second = daemon.submit(jobs.bar()), daemon.submit(jobs.bar())
    says(daemon, first, "temporarily unable")
    daemon.request("POST", f"jobs/{first}/cancel", status=200)
    daemon.wait(second, "running")
    until(lambda: len(slurm.calls("sbatch")) == 2)
    daemon.stop()
    slurm.script("sbatch.before", "")
    start()
    until(lambda: slurm.states() == ["PENDING"])
    assert query(daemon.data, "SELECT sum(crashes) FROM runs") == [(0,)]


@pytest.mark.parametrize("state", ["PREEMPTED", "NODE_FAIL"])
def test_what_the_cluster_does_to_a_job_does_not_count_against_it(start, slurm, state):
    daemon = start()
    daemon.submit(jobs.bar())
    until(slurm.states)
    slurm.end_all(state)
    until(lambda: slurm.states() == [state, "PENDING"])
    assert query(daemon.data, "SELECT sum(crashes) FROM runs") == [(0,)]


def test_a_job_that_reaches_slurms_time_limit_fails_and_says_so(start, slurm):
    daemon = start("--job-time", "1m")
    job_id = daemon.submit(jobs.bar())
    until(slurm.states)
    slurm.end_all("TIMEOUT")
    error = daemon.wait(job_id, "failed")["error"]
    assert error["status"] == 422 and "Slurm's time limit" in error["detail"]


@pytest.mark.parametrize("time, memory, asked", [("4h", "16G", {"--time=240", "--mem=16384M"}),
                                                 ("150s", "300500K", {"--time=2", "--mem=293M"}),
                                                 ("20s", "1G", {"--time=1"})])
def test_no_more_is_asked_for_than_was_given(start, slurm, time, memory, asked):
    start("--job-time", time, "--job-memory", memory).submit(jobs.bar())
    assert asked <= set(until(lambda: slurm.calls("sbatch"))[0])


@pytest.mark.parametrize("options, env", [
    ("--clusters=far", {}), ("--nice=1 --clusters far", {}), ("-Mfar", {}), ("-M far", {"SBATCH_CLUSTERS": "near"}),
    ("--cluster-constraint=x", {"SBATCH_CLUSTERS": "far"}), ("--nice=1", {"SLURM_CLUSTERS": "far"})])
def test_a_job_is_looked_for_and_cancelled_on_its_own_cluster(start, slurm, options, env):
    daemon = start("--slurm-options", options, **env)
    job_id = daemon.submit(jobs.bar())
    until(lambda: slurm.calls("squeue") and slurm.states("far"))
    daemon.request("POST", f"jobs/{job_id}/cancel", status=200)
    until(lambda: slurm.states("far") == ["CANCELLED"])
    assert not (slurm.folder / "local.jobs").exists() and not (slurm.folder / "near.jobs").exists()


ON_NFS = """
#define _GNU_SOURCE
#include <sys/vfs.h>
int statfs(const char *path, struct statfs *about) { *about = (struct statfs){.f_type = 0x6969}; return !path; }
"""


@pytest.fixture
def on_nfs(tmp_path):
    """An environment in which every folder seems to be on NFS."""
    return preloading(ON_NFS, tmp_path)


def elsewhere(*arguments, **env):
    """Runs the program under another host name."""
    private = ["unshare", "--map-root-user", "--uts"]
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("this user may not change a host name")
    return subprocess.run([*private, "sh", "-c", 'hostname elsewhere && exec "$@"', "sh", PROGRAM, *arguments],
                          capture_output=True, text=True, env=environment(**env), timeout=60)


def test_a_live_database_is_refused_on_another_host(serve, tmp_path):
    daemon = serve()
    assert "warning" not in daemon.log.read_text()
    for command in (["token", "add", "ada"], ["backup", tmp_path / "copy"], ["serve", "--listen", "127.0.0.1:0"]):
        refusal = elsewhere(*command, "--data", daemon.data)
        assert refusal.returncode == 1 and f"from the host {os.uname().nodename}" in refusal.stderr
    daemon.kill()
    assert elsewhere("token", "list", "--data", daemon.data).returncode == 0


def test_a_network_file_system_gets_a_warning_and_its_locks_are_not_trusted(serve, on_nfs):
    daemon = serve(env=on_nfs)
    assert re.search("warning: .*network file system .NFS.*--work", daemon.log.read_text())
    daemon.kill()  # from another host, this looks like a live daemon whose lock cannot be seen
    assert "from the host" in elsewhere("token", "list", "--data", daemon.data, **on_nfs).stderr
    os.utime(daemon.data / "lock", (0, 0))
    assert elsewhere("token", "list", "--data", daemon.data, **on_nfs).returncode == 0
    serve(env=on_nfs).stop()
    assert elsewhere("token", "list", "--data", daemon.data, **on_nfs).returncode == 0
