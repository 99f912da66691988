"""The Slurm executor against a real cluster. `make test-slurm` runs this file; its name keeps it out of `make test`."""
import os
import signal
import subprocess
from pathlib import Path

import pytest

from support import jobs
from support.daemon import assert_whole, is_alive, query, run_directly, until

SLURM = ("--executor", "slurm")


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def slurm_jobs(fields="%i", states="pending,running,completing"):
    return slurm("squeue", "--noheader", "--states", states, "--format", fields).splitlines()


def workers():
    found = subprocess.run(["pgrep", "-f", " run .* --worker="], capture_output=True)  # in the cluster's namespace
    return [int(pid) for pid in found.stdout.split()]


@pytest.fixture(autouse=True)
def empty_cluster():
    yield
    slurm("scancel", "--me")
    until(lambda: not slurm_jobs())


def test_a_sweep_gives_the_same_numbers_and_files_as_a_local_one(serve, tmp_path):
    job = jobs.square(name="$(touch x); #SBATCH '", export=["matrices"],
                      dynamics={"end_time": 0.5, "time_step": 0.01, "initial_velocity": "x*y"},
                      sweep={"/discretization/subdivisions": [3, 6], "/dynamics/time_step": [0.01, 9]})
    cluster = serve(*SLURM, "--work", tmp_path / "it's 100% $odd", data=tmp_path / "apart")
    local = serve("--threads", 1)
    results = [jobs.numbers(each.result(each.submit(job))) for each in (cluster, local)]
    assert results[0] == results[1] and "result" in results[0]["runs"][2]
    assert len({each.request("GET", "jobs/1/files/run-2-K.mtx", status=200).body for each in (cluster, local)}) == 1
    assert cluster.log.read_text().count("is Slurm job") == 4


def test_resources_reach_slurm_and_the_token_does_not_and_cancelling_stops_the_job(serve):
    daemon = serve(*SLURM, "--slurm-partition", "other", "--slurm-account", "team", "--threads", 2,
                   "--job-memory", "436M", "--job-time", "9m", "--slurm-options", "--comment=hello --nice=5",
                   env={"ISODYN_TOKEN": "secret"})
    job_id = daemon.submit(jobs.endless())
    assert next(event for event in daemon.events(job_id) if event["progress"] > 0)["state"] == "running"
    assert slurm_jobs("%P %a %C %m %l %k") == ["other team 2 436M 9:00 hello"]
    [worker] = workers()
    variables = Path(f"/proc/{worker}/environ").read_text()
    assert "secret" not in variables and "OMP_THREAD_LIMIT=2" in variables
    daemon.request("POST", f"jobs/{job_id}/cancel", status=200)
    until(lambda: not is_alive(worker) and not slurm_jobs())


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_jobs_are_picked_up_after_a_restart_and_not_submitted_twice(serve, ending):
    daemon = serve(*SLURM, "--slurm-options", "--hold")
    short, long = daemon.submit(jobs.bar()), daemon.submit(jobs.endless())
    until(lambda: len(slurm_jobs()) == 2)
    submitted = sorted(slurm_jobs(), key=int)
    getattr(daemon, ending)()
    slurm("scontrol", "release", ",".join(submitted))
    until(lambda: slurm_jobs() == slurm_jobs(states="running") == submitted[1:])

    daemon = serve(*SLURM)
    daemon.wait(short)
    assert daemon.get(f"jobs/{long}")["state"] == "running" and slurm_jobs() == submitted[1:]
    daemon.request("DELETE", f"jobs/{long}", status=204)
    until(lambda: not slurm_jobs())
    assert "is Slurm job" not in daemon.log.read_text()
    assert_whole(daemon.data)


def test_a_killed_worker_is_tried_again_and_one_cancelled_in_slurm_is_not(serve):
    daemon = serve(*SLURM)
    job_id = daemon.submit(jobs.endless())
    [first] = until(workers)
    os.kill(first, signal.SIGKILL)
    until(lambda: workers() not in ([], [first]))
    slurm("scancel", *slurm_jobs())
    assert "cancelled outside isodyn" in daemon.wait(job_id, "failed")["error"]["detail"]


def test_a_refusal_fails_the_job_with_slurms_reason(serve):
    daemon = serve(*SLURM, "--slurm-partition", "nowhere")
    assert "invalid partition" in daemon.wait(daemon.submit(jobs.bar()), "failed")["error"]["detail"].lower()


def test_nothing_fails_while_the_controller_is_away(serve):
    daemon = serve(*SLURM)
    running = daemon.submit(jobs.endless())
    [worker] = until(workers)
    controller = int(Path(os.environ["CLUSTER"], "slurmctld.pid").read_text())
    os.kill(controller, signal.SIGTERM)
    until(lambda: not is_alive(controller))
    try:
        waiting = daemon.submit(jobs.bar())
        until(lambda: all(f"{command} failed" in daemon.log.read_text() for command in ("sbatch", "squeue")))
    finally:
        subprocess.run(["slurmctld", "-L", Path(os.environ["CLUSTER"], "slurmctld.log")], check=True)
    daemon.wait(waiting)
    assert daemon.get(f"jobs/{running}")["state"] == "running" and is_alive(worker)
    assert query(daemon.data, "SELECT sum(crashes) FROM runs") == [(0,)]


def test_a_submission_that_times_out_makes_one_slurm_job(serve):
    daemon = serve(*SLURM, "--slurm-options", "--hold")
    controller = int(Path(os.environ["CLUSTER"], "slurmctld.pid").read_text())
    os.kill(controller, signal.SIGSTOP)  # it will find the request waiting when it wakes
    try:
        job_id = daemon.submit(jobs.bar())
        until(lambda: "sbatch failed" in daemon.log.read_text())
    finally:
        os.kill(controller, signal.SIGCONT)
    until(lambda: "JobHeldUser" in str(daemon.get(f"jobs/{job_id}")["waiting"]))
    [only] = slurm_jobs()
    slurm("scontrol", "release", only)
    daemon.wait(job_id)


def test_jobs_wait_while_munge_is_out_of_reach(serve):
    daemon, socket = serve(*SLURM), Path(os.environ["CLUSTER"], "munge.socket")
    hidden = socket.rename(socket.with_suffix(".hidden"))
    try:
        submitted = [daemon.submit(jobs.bar()) for _ in range(3)]
        until(lambda: "unge" in str(daemon.get(f"jobs/{submitted[-1]}")["waiting"]))
    finally:
        hidden.rename(socket)
    for job_id in submitted:
        daemon.wait(job_id)


def test_a_job_that_reaches_slurms_time_limit_fails_and_says_so(serve):
    daemon = serve(*SLURM, "--slurm-options", "--time=1")
    job_id = daemon.submit(jobs.endless())
    os.kill(until(workers)[0], signal.SIGSTOP)  # to spare a core; Slurm wakes it before it ends it
    until(lambda: daemon.get(f"jobs/{job_id}")["state"] != "running", seconds=180)
    assert "Slurm's time limit" in daemon.wait(job_id, "failed")["error"]["detail"]
    assert daemon.log.read_text().count("is Slurm job") == 1


@pytest.fixture
def partition():
    """Changes settings of the partition `other` for one test."""
    def update(*settings):
        slurm("scontrol", "update", "PartitionName=other", *settings)

    yield update
    update("State=UP", "MaxTime=UNLIMITED", "MaxMemPerNode=0")


def test_a_drained_partition_holds_the_queue_and_fails_nothing(serve, partition):
    partition("State=DRAIN")
    daemon = serve(*SLURM, "--slurm-partition", "other")
    submitted = [daemon.submit(jobs.bar()) for _ in range(3)]
    for job_id in submitted:
        assert "inactive or drain" in until(lambda: daemon.get(f"jobs/{job_id}")["waiting"])
    partition("State=UP")
    assert [daemon.wait(job_id)["waiting"] for job_id in submitted] == [None] * 3


def test_a_job_fits_a_partition_whose_limits_are_its_own_and_says_why_it_pends(serve, partition):
    partition("MaxTime=4:00:00", "MaxMemPerNode=500", "State=DOWN")
    daemon = serve(*SLURM, "--slurm-partition", "other", "--job-time", "4h", "--job-memory", "500M")
    job_id = daemon.submit(jobs.bar())
    until(lambda: daemon.get(f"jobs/{job_id}")["waiting"] == "Slurm has the job as PENDING: PartitionDown")
    assert slurm_jobs("%l %m") == ["4:00:00 500M"]
    partition("State=UP")
    daemon.wait(job_id)


def test_a_time_limit_beyond_the_partitions_fails_with_slurms_reason(serve, partition):
    partition("MaxTime=10")
    daemon = serve(*SLURM, "--slurm-partition", "other", "--job-time", "11m")
    assert "time limit is invalid" in daemon.wait(daemon.submit(jobs.bar()), "failed")["error"]["detail"]


def test_someones_settings_for_squeue_and_scancel_hide_no_job(serve):
    daemon = serve(*SLURM, "--slurm-options", "--hold",
                   env={"SQUEUE_PARTITION": "other", "SQUEUE_NAMES": "x", "SCANCEL_PARTITION": "other"})
    job_id = daemon.submit(jobs.bar())
    until(lambda: "JobHeldUser" in str(daemon.get(f"jobs/{job_id}")["waiting"]))
    daemon.request("POST", f"jobs/{job_id}/cancel", status=200)
    until(lambda: not slurm_jobs())
    assert daemon.log.read_text().count("is Slurm job") == 1


@pytest.mark.parametrize("blow", ["requeue", "preempt"])
def test_a_job_that_slurm_takes_off_its_node_goes_on_from_its_checkpoint(serve, blow):
    job = jobs.vibrating(3e5)
    daemon = serve(*SLURM)
    job_id = daemon.submit(job)
    until(lambda: daemon.get(f"jobs/{job_id}")["progress"] > 0.45)
    if blow == "requeue":
        slurm("scontrol", "requeue", *slurm_jobs())
    else:
        slurm("sbatch", "--partition=urgent", "--cpus-per-task=2", "--output=/dev/null", "--wrap=true")
    assert "PENDING" in until(lambda: daemon.get(f"jobs/{job_id}")["waiting"])
    assert jobs.numbers(daemon.result(job_id)) == jobs.numbers(run_directly(job))
    log = daemon.log.read_text()
    assert "goes on from checkpoint steps-0" in log and log.count("is Slurm job") == 1


def test_a_node_reads_a_cad_part(serve, tmp_path):
    job = jobs.bracket()
    daemon = serve(*SLURM, "--work", tmp_path / "shared")
    assert jobs.numbers(daemon.result(daemon.submit(job)))["methods"] == jobs.numbers(run_directly(job))["methods"]
