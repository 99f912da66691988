"""A long run goes on where it stopped. tests/api/test_resume.c covers what a checkpoint holds."""
import os
import random
import signal
import zlib

import pytest

from support import jobs
from support.checkpoint_trap import CheckpointTrap
from support.daemon import SANITIZED, preloading, query, run_directly, until


def long_job():
    """The first method is quick, and the second steps for about a second."""
    job = jobs.vibrating(1.2e4 if SANITIZED else 6e4, samples=500, export=["matrices"],
                         methods=[{"mass": "row-sum", "deflation": {"rank": 10}}, {"mass": "consistent"}])
    job["dynamics"]["snapshots"] = 4
    return job


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("expected")
    return jobs.numbers(run_directly(long_job(), "--out", folder)), folder


def assert_as_if_never_stopped(daemon, job_id, expected):
    result, folder = expected
    assert jobs.numbers(daemon.result(job_id)) == result
    for name in result["files"]:
        assert daemon.request("GET", f"jobs/{job_id}/files/{name}", status=200).body == (folder / name).read_bytes()
    until(lambda: not list((daemon.data / "work").iterdir()))


def saved(daemon, name):
    return list(daemon.data.glob(f"work/*/checkpoint/{name}"))


def in_second_loop(daemon, job_id):
    return until(lambda: (job := daemon.get(f"jobs/{job_id}"))["stage"] == "method 2 of 2: time steps"
                 and job["progress"] > 0.7)


@pytest.mark.parametrize("ending", ["stop", "kill", "kill the worker", "terminate the worker"])
def test_a_run_goes_on_and_keeps_its_finished_methods(serve, expected, ending):
    options = ["--threads", 1, *(["--checkpoint", "0.05s"] if "kill" in ending else [])]
    daemon = serve(*options)
    job_id = daemon.submit(long_job())
    in_second_loop(daemon, job_id)
    [finished] = daemon.get(f"jobs/{job_id}/partial")["methods"]
    if "kill" in ending:
        until(lambda: saved(daemon, "steps-1"))
    if "worker" in ending:
        os.kill(daemon.workers()[0], signal.SIGKILL if "kill" in ending else signal.SIGTERM)
    else:
        getattr(daemon, ending)()
        daemon = serve(*options)
    assert_as_if_never_stopped(daemon, job_id, expected)
    assert daemon.result(job_id)["methods"][0] == finished, "with its very timings"
    assert "job 1 run 0 goes on from checkpoint steps-1" in daemon.log.read_text()
    assert query(daemon.data, "SELECT crashes FROM runs") == [(0,)]


@pytest.mark.parametrize("spoil", [False, True], ids=["sound", "damaged"])
def test_the_search_for_a_parts_grid_goes_on_from_the_last_one_solved(serve, tmp_path, spoil):
    job = jobs.bracket(discretization={}, spectrum={"lowest": 12})
    trap = CheckpointTrap(tmp_path, "grid")
    trap.set(2)
    daemon = serve("--threads", 1, "--checkpoint", "0.001s", env=trap.env)
    job_id = daemon.submit(job)
    trap.wait(0.5)
    daemon.kill()
    for file in saved(daemon, "grid") * spoil:
        file.write_bytes(flip_a_bit(file.read_bytes()))
    daemon = serve("--threads", 1)
    assert jobs.numbers(daemon.result(job_id)) == jobs.numbers(run_directly(job))
    assert ("grid: it is damaged" if spoil else "goes on from checkpoint grid") in daemon.log.read_text()


def flip_a_bit(contents):
    return contents[:200] + bytes([contents[200] ^ 1]) + contents[201:]


def from_another_version(contents):
    other = b"isodyn 9.9.9 00000000\n" + contents[:-4].partition(b"\n")[2]
    return other + zlib.crc32(other).to_bytes(4, "little")


@pytest.mark.parametrize("pattern, spoil, words", [
    ("checkpoint/*", flip_a_bit, "steps-1: it is damaged"),
    ("checkpoint/*", lambda contents: contents[:-1], "methods-0: it is damaged"),
    ("checkpoint/*", from_another_version, "another version"),
    ("out/P0.mtx", lambda contents: b"", "methods-0: the files that it lists")],
    ids=["bit", "short", "version", "export"])
def test_an_unsound_checkpoint_means_a_fresh_start_and_a_line_in_the_log(serve, expected, pattern, spoil, words):
    daemon = serve("--threads", 1)
    job_id = daemon.submit(long_job())
    in_second_loop(daemon, job_id)
    daemon.stop()
    for file in daemon.data.glob(f"work/*/{pattern}"):
        file.write_bytes(spoil(file.read_bytes()))
    daemon = serve("--threads", 1)
    assert_as_if_never_stopped(daemon, job_id, expected)
    assert words in daemon.log.read_text()


def test_a_run_that_waits_to_go_on_shows_its_methods_and_leaves_nothing_when_cancelled(serve):
    daemon = serve("--workers", 2)
    blocker, job_id = daemon.submit(jobs.endless()), daemon.submit(long_job())
    in_second_loop(daemon, job_id)
    daemon.wait(blocker, "running")
    daemon.stop()
    daemon = serve("--workers", 1)
    assert daemon.get(f"jobs/{job_id}")["state"] == "queued" and saved(daemon, "steps-1")
    daemon.request("POST", f"jobs/{job_id}/cancel", status=200)
    until(lambda: not saved(daemon, "steps-1"))
    assert len(daemon.get(f"jobs/{job_id}/partial")["methods"]) == 1


def test_kills_in_the_middle_of_a_checkpoint_cost_no_bit_and_no_try(serve, expected, tmp_path):
    chance, options = random.Random(19), ("--threads", 1, "--checkpoint", "0.01s")
    trap = CheckpointTrap(tmp_path, "steps-1")
    trap.set(2)
    daemons = [serve(*options, env=trap.env)]
    job_id = daemons[0].submit(long_job())
    for kills_left in reversed(range(8)):  # more than a job may crash
        worker = trap.wait(chance.random())
        if kills_left:
            trap.set(chance.randint(2, 4))
        if kills_left % 2:
            os.kill(worker, signal.SIGKILL)
        else:
            daemons[-1].kill()
            daemons.append(serve(*options, env=trap.env))
    assert_as_if_never_stopped(daemons[-1], job_id, expected)
    log = "".join(each.log.read_text() for each in daemons)
    assert "afresh" not in log and "goes on from checkpoint steps-1" in log
    assert query(daemons[-1].data, "SELECT crashes FROM runs") == [(0,)]


SLOW_WORLD = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#define REAL(f) ((__typeof__(&f))dlsym(RTLD_NEXT, #f))
static _Atomic long seconds;
int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock == CLOCK_MONOTONIC_COARSE) seconds++; /* a worker reads this one after each step */
    const int status = REAL(clock_gettime)(clock, time);
    if (clock == CLOCK_MONOTONIC_COARSE || clock == CLOCK_MONOTONIC) time->tv_sec += seconds;
    return status;
}
int fdatasync(int file)
{
    char link[64], name[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, name, sizeof name - 1) < 0 || !strstr(name, "/checkpoint/")) return REAL(fdatasync)(file);
    dprintf(open(getenv("TIMES"), O_WRONLY | O_APPEND | O_CREAT, 0600), "%ld\n", (long)seconds);
    seconds += atol(getenv("COST"));
    return 0;
}
"""


@pytest.mark.parametrize("cost, interval", [(1, 180), (20, 2000)])
def test_by_default_checkpoints_come_every_few_minutes_and_take_under_two_percent(serve, tmp_path, cost, interval):
    """In the worker a step seems to take a second, and a checkpoint `cost` seconds."""
    daemon = serve(env={**preloading(SLOW_WORLD, tmp_path), "TIMES": str(tmp_path / "times"), "COST": str(cost)})
    steps = daemon.result(daemon.submit(jobs.vibrating(300)))["methods"][0]["dynamics"]["steps"]
    times = list(map(int, (tmp_path / "times").read_text().split()))
    assert times[0] == pytest.approx(180, abs=20) and times[2] - times[1] == pytest.approx(interval, rel=0.1)
    assert cost * len(times) < 0.02 * steps
