"""Nothing is lost: crashes, restarts, backups and old databases."""
import contextlib
import http.client
import json
import os
import random
import re
import signal
import sqlite3
import tarfile
import threading
import time
from pathlib import Path

import pytest

from support import jobs
from support.checkpoint_trap import CheckpointTrap
from support.daemon import add_token, assert_whole, is_alive, isodyn, preloading, query, run_directly, until

SCHEMAS = sorted((Path(__file__).parent / "schemas").glob("*.sql"))


def kill_worker(pid):
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, signal.SIGKILL)


def numbered_job(number):
    job = jobs.vibrating(2000 if number % 3 == 0 else 200, name=str(number),
                         physics={"type": "wave", "stiffness": 1 + number / 1000})
    return {**job, "sweep": {"/spectrum/lowest": [1, 2]}} if number % 4 == 0 else job


def test_twenty_kills_under_load_lose_nothing_and_repeat_nothing(serve, tmp_path):
    """Every other kill comes while a checkpoint is half written."""
    trap, options = CheckpointTrap(tmp_path, "steps"), ("--workers", 2, "--threads", 1, "--checkpoint", "0.004s")
    chance, daemons, accepted, stop = random.Random(6), [serve(*options, env=trap.env)], [], threading.Event()

    def submit_steadily():
        deadline = time.monotonic() + 300
        while not stop.is_set() and len(accepted) < 2000 and time.monotonic() < deadline:
            with contextlib.suppress(OSError, http.client.HTTPException):  # sent again, with the same key
                client = daemons[-1].sending(Idempotency_Key=str(len(accepted)))
                if len(client.get("jobs?state=queued")["jobs"]) < 8:  # a slow machine gathers no long queue
                    accepted.append(client.submit(numbered_job(len(accepted))))
            time.sleep(0.01)

    load, seen = threading.Thread(target=submit_steadily), set()
    load.start()
    try:
        for kill in range(20):
            count = len(accepted)
            until(lambda: len(accepted) > count)
            time.sleep(chance.uniform(0, 0.06))
            spare_daemon = chance.random() < 0.5
            if kill % 2:
                trap.set(2)
                workers = [trap.wait(chance.random())]
            else:
                workers = until(daemons[-1].workers) if spare_daemon else daemons[-1].workers()
            seen.update(workers)
            at_last_try = query(daemons[-1].data, "SELECT 1 FROM runs WHERE state = 'running' AND crashes = 2")
            if spare_daemon and not at_last_try:
                kill_worker(workers[0])
            else:
                daemons[-1].kill()
                daemons.append(serve(*options, env=trap.env))
    finally:
        stop.set()
        load.join()

    daemon = daemons[-1]
    until(lambda: query(daemon.data, "SELECT count(*) FROM jobs WHERE state IN ('queued', 'running')") == [(0,)])
    assert len(accepted) == len(set(accepted)) >= 20 and seen
    for number, job_id in enumerate(accepted):
        result = daemon.result(job_id)
        for run in result.get("runs", [{"result": result}]):
            lowest = run["result"]["methods"][0]["spectrum"]["lowest"][0]
            assert lowest == pytest.approx(9.8696044 * (1 + number / 1000), rel=1e-6)
    assert query(daemon.data, "SELECT id FROM jobs WHERE runs_ended <> run_count") == []
    assert query(daemon.data, "SELECT count(*) FROM methods") == query(daemon.data, "SELECT count(*) FROM runs")
    log = "".join(each.log.read_text() for each in daemons)
    resumed = set(re.findall(r"job (\d+) run \d goes on from checkpoint", log))
    assert resumed and "afresh" not in log
    for job_id in resumed:
        assert jobs.numbers(daemon.result(job_id)) == jobs.numbers(run_directly(numbered_job(accepted.index(job_id))))
    assert all(log.count(f"job {job_id} succeeded") <= 1 for job_id in accepted)
    assert not any(map(is_alive, seen))
    until(lambda: not list((daemon.data / "work").iterdir()))
    assert_whole(daemon.data)


@pytest.mark.parametrize("interruption", ["kill", "cancel"])
def test_a_large_result_is_stored_in_slices_and_shows_whole_or_not_at_all(serve, interruption):
    daemon, job = serve(), jobs.vibrating(2000, samples=100_000)
    # A trigger slows the later slices down, so that there is time to interrupt them.
    query(daemon.data, "CREATE TABLE slow AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n "
                       "WHERE i < 1000) SELECT i FROM n")
    query(daemon.data, "CREATE TRIGGER delay AFTER INSERT ON histories BEGIN SELECT sum(a.i) FROM slow a, slow b "
                       "WHERE b.i < 25; END")
    job_id = daemon.submit(job)
    until(lambda: query(daemon.data, "SELECT 1 FROM documents WHERE kind = 'result'"))
    assert daemon.get(f"jobs/{job_id}/partial") == {}
    if interruption == "cancel":
        daemon.request("POST", f"jobs/{job_id}/cancel", status=200)
        until(lambda: not list((daemon.data / "work").iterdir()))
        assert query(daemon.data, "SELECT run FROM histories UNION SELECT 1 FROM documents WHERE kind = 'result'") == []
        return
    daemon.kill()
    assert query(daemon.data, "SELECT state FROM jobs") == [("running",)]
    query(daemon.data, "DROP TRIGGER delay")
    daemon = serve()
    history = daemon.result(job_id)["methods"][0]["dynamics"]["history"]
    rows = daemon.request("GET", f"jobs/{job_id}/history.csv", status=200).body.splitlines()[1:]
    assert [float(row.split(b",")[2]) for row in rows] == history["time"] and history["time"][-1] == pytest.approx(2000)
    assert "running" not in daemon.log.read_text(), "the record was stored, not computed again"
    assert_whole(daemon.data)


def test_a_job_that_keeps_killing_its_worker_fails_alone(serve):
    daemon, killed = serve("--workers", 1), []
    doomed, next_in_line = daemon.submit(jobs.endless()), daemon.submit(jobs.bar())
    for _ in range(3):
        killed += until(lambda: [pid for pid in daemon.workers() if pid not in killed])
        kill_worker(killed[-1])
    error = daemon.wait(doomed, "failed")["error"]
    assert error["status"] == 500 and "signal 9" in error["detail"] and "3 tries" in error["detail"]
    daemon.wait(next_in_line)


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_unfinished_jobs_run_after_a_restart(serve, ending):
    daemon = serve("--workers", 1)
    done = daemon.submit(jobs.bar())
    result = daemon.result(done)
    interrupted, waiting = daemon.submit(jobs.endless()), daemon.submit(jobs.bar())
    for _ in range(4):  # more often than a job may crash
        [worker] = until(daemon.workers)
        events = daemon.events(waiting)
        assert next(events)["state"] == "queued"
        getattr(daemon, ending)()
        until(lambda: not is_alive(worker), seconds=10)
        daemon = serve("--workers", 1)
        daemon.wait(interrupted, "running")
    daemon.request("POST", f"jobs/{interrupted}/cancel", status=200)
    daemon.wait(waiting)
    assert daemon.result(done) == result


def test_workers_get_their_share_of_cores_and_no_token(serve):
    daemon = serve("--threads", 3, env={"ISODYN_TOKEN": "secret", "OMP_NUM_THREADS": "64"})
    daemon.submit(jobs.endless())
    variables = Path(f"/proc/{until(daemon.workers)[0]}/environ").read_text().split("\0")
    assert sorted(each for each in variables if each.startswith(("ISODYN_TOKEN", "OMP_", "OPENBLAS_NUM"))) == [
        "OMP_NUM_THREADS=3", "OMP_THREAD_LIMIT=3", "OPENBLAS_NUM_THREADS=1"]


def test_a_second_daemon_is_refused_on_the_same_data_or_port(serve, tmp_path):
    daemon = serve()
    assert "already serving" in isodyn("serve", "--listen", "127.0.0.1:0", "--data", daemon.data, status=1).stderr
    address = daemon.url.removeprefix("http://")
    assert "in use" in isodyn("serve", "--listen", address, "--data", tmp_path / "other", status=1).stderr
    daemon.wait(daemon.submit(jobs.bar()))


CARELESS_SQLITE = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sqlite3.h>
#include <stdio.h>
#define REAL(f) ((__typeof__(&f))dlsym(RTLD_NEXT, #f))
int sqlite3_busy_timeout(sqlite3 *db, int time)
{
    static sqlite3 *first;
    if (!first) sqlite3_exec(first = db, "PRAGMA synchronous = OFF", 0, 0, 0);
    return REAL(sqlite3_busy_timeout)(db, time);
}
static int say(void *unused, int count, char **values, char **names)
{
    return fprintf(stderr, "%s=%s\n", *names, *values) < 0;
}
int sqlite3_close(sqlite3 *db)
{
    sqlite3_exec(db, "PRAGMA synchronous", say, 0, 0);
    return REAL(sqlite3_close)(db);
}
"""


def test_commits_wait_for_the_disk_whatever_sqlites_default(serve, tmp_path):
    daemon = serve(env=preloading(CARELESS_SQLITE, tmp_path))
    daemon.stop()
    assert {line for line in daemon.log.read_text().splitlines() if "synchronous" in line} == {"synchronous=2"}


def test_a_backup_of_a_live_server_restores(serve, tmp_path):
    token = add_token(tmp_path / "data", "ada")
    live = serve("--workers", 1).using(token)
    done = live.submit(jobs.vibrating(1, export=["matrices"], name="kept"))
    live.wait(done)
    key = live.request("POST", f"jobs/{done}/shares").json["key"]
    running, waiting = live.submit(jobs.endless()), live.submit(jobs.bar())
    live.wait(running, "running")
    isodyn("backup", tmp_path / "copy", "--data", live.data)
    assert "not empty" in isodyn("backup", tmp_path / "copy", "--data", live.data, status=2).stderr
    paths = [f"jobs/{done}{under}" for under in ("", "/result", "/history.csv", "/files/K.mtx", f"?share={key}")]
    before = [live.request("GET", path, status=200).body for path in paths]
    live.request("DELETE", f"jobs/{done}", status=204)
    live.stop()

    restored = serve("--workers", 2, data=tmp_path / "copy").using(token)
    assert [restored.request("GET", path, status=200).body for path in paths] == before
    assert [job["id"] for job in restored.get("jobs?q=kept")["jobs"]] == [done]
    restored.wait(running, "running")
    restored.wait(waiting)
    assert_whole(restored.data)


def load(dump, data):
    data.mkdir()
    with contextlib.closing(sqlite3.connect(data / "isodyn.db")) as db:
        db.executescript(dump.read_text())


@pytest.mark.parametrize("dump", SCHEMAS, ids=[dump.stem for dump in SCHEMAS])
def test_every_released_schema_opens_and_ends_up_like_a_new_one(serve, tmp_path, dump):
    load(dump, tmp_path / "data")
    daemon, fresh = serve(), serve(data=tmp_path / "fresh")
    assert daemon.result("1")["methods"][0]["spectrum"]["lowest"][0] == pytest.approx(9.8696044, rel=1e-6)
    assert b"probe0_velocity" in daemon.request("GET", "jobs/1/history.csv").body
    assert [job["id"] for job in daemon.get("jobs?q=finished&tag=old")["jobs"]] == ["1"]
    assert len(daemon.result("2")["runs"]) == 2, "it was queued"
    assert daemon.result(daemon.submit(jobs.square(geometry={"id": "1"})))["dofs"] == 16
    for sql in ("SELECT name, sql FROM sqlite_schema ORDER BY name", "PRAGMA user_version"):
        assert query(daemon.data, sql) == query(fresh.data, sql)
    assert query(fresh.data, "PRAGMA user_version") in ([(len(SCHEMAS),)], [(len(SCHEMAS) + 1,)]), \
        "each version has its dump, except one that is not yet released"
    assert_whole(daemon.data)


def test_a_folder_that_release_0_1_left_opens_whole_and_runs_on(serve, tmp_path):
    """That daemon was killed with job 3 running and jobs 4 and 5 queued. known.json has its secrets and its answers."""
    with tarfile.open(SCHEMAS[0].with_name("folder-0.1.tar.xz")) as archive:
        archive.extractall(tmp_path)
    known, daemon = json.loads((tmp_path / "known.json").read_text()), serve()
    ada, viewer, revoked = map(daemon.using, known["tokens"].values())
    for path, before in known["answers"].items():
        reply = viewer.request("GET", path, status=200)
        assert reply.json.items() >= json.loads(before).items() if before[0] == "{" else reply.body.decode() == before
    daemon.request("GET", f"jobs/1/result?share={known['share']}", status=200)
    revoked.request("GET", "jobs", status=401)
    viewer.request("DELETE", "jobs/1", status=403)
    first = jobs.vibrating(1, name="Élan", notes="kept", tags=["old"], export=["matrices"])
    assert ada.sending(Idempotency_Key="first").submit(first) == "1"
    assert ada.result("3")["methods"][0]["dynamics"]["history"]["time"][-1] == 2e4
    assert ada.result("4")["dofs"] == 16 and len(ada.result("5")["runs"]) == 2
    ada.request("DELETE", "jobs/1", status=204)
    assert not (daemon.data / "files/1").exists()
    assert_whole(daemon.data)


@pytest.mark.parametrize("in_log", [False, True], ids=["closed", "killed"])
@pytest.mark.parametrize("change, complaint", [("PRAGMA user_version = 999", "newer isodyn"),
                                               ("PRAGMA application_id = 1", "not an isodyn database")])
def test_a_database_that_is_not_understood_is_refused_untouched(serve, change, complaint, in_log):
    daemon = serve()
    query(daemon.data, change)
    if in_log:
        daemon.kill()
    else:
        daemon.stop()

    def contents():
        return {file.name: file.read_bytes() for file in daemon.data.glob("isodyn.db*") if file.name != "isodyn.db-shm"}

    before = contents()
    assert ("isodyn.db-wal" in before) == in_log
    for command in (["serve", "--listen", "127.0.0.1:0"], ["token", "add", "ada"]):
        assert complaint in isodyn(*command, "--data", daemon.data, status=1).stderr
    assert contents() == before
