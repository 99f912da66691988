"""A full disk, whoever filled it, and the deletion of much at once."""
import contextlib
import errno
import json
import resource
import shutil
import subprocess
import tarfile
import threading
from pathlib import Path

import pytest

from support import jobs
from support.daemon import PROGRAM, add_token, assert_whole, query, until

MEGABYTE = 1 << 20


class Disk:
    """A small file system in a namespace of its own. It is at `inside` for a command that starts with `prefix`."""

    def __init__(self, holder, inside):
        self.inside, self.outside = inside, Path(f"/proc/{holder}/root{inside}")
        self.prefix = ["nsenter", "--target", str(holder), "--user", "--mount", "--preserve-credentials"]

    def free(self):
        return shutil.disk_usage(self.outside).free

    def fill(self):
        with open(self.outside / "filler", "ab", buffering=0) as filler, pytest.raises(OSError) as refusal:
            while True:
                filler.write(bytes(4096))
        assert refusal.value.errno == errno.ENOSPC

    def assert_whole(self, copy):
        assert_whole(shutil.copytree(self.outside / "data", copy))


@pytest.fixture
def disk(tmp_path):
    """12 MB."""
    (tmp_path / "disk").mkdir()
    script = 'mount -t tmpfs -o size=12m none "$0" && echo mounted && exec cat'
    with subprocess.Popen(["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path / "disk"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this user may not mount a small disk")
        yield Disk(holder.pid, tmp_path / "disk")


@pytest.fixture
def start(disk, serve):
    return lambda *options: serve(*options, data=disk.inside / "data", prefix=disk.prefix)


def recording(samples):
    """About 300 bytes on the disk for each sample."""
    return jobs.vibrating(samples / 40, samples=samples)


def test_a_disk_that_its_own_jobs_filled_can_be_emptied(disk, start, tmp_path):
    daemon, accepted = start(), []
    kept = daemon.submit(jobs.bar())
    result, free = daemon.result(kept), disk.free()
    for samples in (1600, 200):
        while (reply := daemon.request("POST", "jobs", recording(samples))).status == 201:
            accepted.append(reply.json["id"])
            assert len(accepted) < 200
            daemon.wait(accepted[-1])
        assert reply.status == 507 and "disk" in reply.json["detail"]
    assert disk.free() < 3 * MEGABYTE and daemon.result(kept) == result
    for job_id in accepted:
        daemon.request("DELETE", f"jobs/{job_id}", status=204)
    assert disk.free() > free - 1.5 * MEGABYTE, "but for the log"
    daemon.wait(daemon.submit(recording(1600)))
    daemon.stop()
    disk.assert_whole(tmp_path / "copy")


@pytest.mark.parametrize("ending", [None, "stop", "kill"])
def test_a_disk_that_another_program_keeps_full_is_served_and_emptied(disk, start, tmp_path, ending):
    token = subprocess.run([*disk.prefix, PROGRAM, "token", "add", "ada", "--data", disk.inside / "data"],
                           check=True, capture_output=True, text=True).stdout.strip()
    daemon = start("--workers", 1)
    ada = daemon.using(token)
    done = [ada.submit(recording(1600)) for _ in range(4)]
    results = [ada.result(job_id) for job_id in done]
    geometry = ada.request("POST", "geometries", "# padding\n" * 50_000 + jobs.square_file(), 201).json["id"]
    running = ada.submit(jobs.endless())
    ada.wait(running, "running")
    disk.fill()
    for _ in range(2 if ending else 0):
        getattr(daemon, ending)()
        disk.fill()
        daemon = start("--workers", 1)
        ada = daemon.using(token)
    daemon.request("POST", "session", {"token": token}, 200)
    ada.request("POST", f"jobs/{running}/cancel", status=200)
    for job_id, result in zip(done, results):
        disk.fill()
        assert ada.get(f"jobs/{job_id}/result") == result
        ada.request("DELETE", f"jobs/{job_id}", status=204)
    disk.fill()
    ada.request("DELETE", f"geometries/{geometry}", status=204)
    assert disk.free() > 0.3 * MEGABYTE
    (disk.outside / "filler").unlink()
    ada.wait(ada.submit(jobs.bar()))
    daemon.stop()
    disk.assert_whole(tmp_path / "copy")


def test_a_folder_of_release_0_1_on_a_full_disk_says_what_it_needs_and_then_gets_a_reserve(disk, start, tmp_path):
    with tarfile.open(Path(__file__).parent / "schemas/folder-0.1.tar.xz") as archive:
        archive.extractall(disk.outside)
    token = next(iter(json.loads((disk.outside / "known.json").read_text())["tokens"].values()))
    disk.fill()
    with pytest.raises(AssertionError, match="free 10 MB there by other means"):
        start()
    (disk.outside / "filler").unlink()
    ada = start().using(token)
    ada.request("POST", "jobs/3/cancel", status=200)
    assert ada.result("1")["dofs"] == 17
    disk.fill()
    ada.request("DELETE", "jobs/1", status=204)


def test_a_job_that_cannot_fit_is_refused_at_the_door(start):
    daemon = start()
    exporting = jobs.square(discretization={"degree": 3, "subdivisions": 30}, export=["matrices"])
    for job in (recording(60_000), {**exporting, "sweep": {"/name": list("abcdefghij")}}):
        for route in ("validate", "jobs"):
            assert "this needs about" in daemon.request("POST", route, job, 507).json["detail"]
    daemon.wait(daemon.submit(exporting))


def test_room_that_is_promised_to_queued_jobs_is_not_promised_again(start):
    daemon = start("--workers", 1)
    blocker, large = daemon.submit(jobs.endless()), daemon.request("POST", "validate", recording(4000), 200).json
    replies = [daemon.request("POST", "jobs", recording(4000)) for _ in range(int(12 * MEGABYTE / large["disk"]))]
    assert replies[0].status == 201 and "unfinished jobs may take" in replies[-1].json["detail"]
    daemon.request("DELETE", f"jobs/{blocker}", status=204)
    for reply in replies:
        assert reply.status == 507 or daemon.wait(reply.json["id"])


def test_queued_jobs_wait_for_room_and_say_so(disk, start):
    daemon = start("--workers", 1)
    blocker, waiting = daemon.submit(jobs.endless()), daemon.submit(jobs.bar())
    daemon.wait(blocker, "running")
    disk.fill()
    assert "disk is full" in daemon.request("POST", "jobs", jobs.bar(), 507).json["detail"]
    daemon.request("POST", f"jobs/{blocker}/cancel", status=200)
    assert "disk is full" in until(lambda: daemon.get(f"jobs/{waiting}")["waiting"])
    (disk.outside / "filler").unlink()
    assert daemon.wait(waiting)["waiting"] is None


def test_a_result_whose_room_has_gone_fails_alone(disk, start):
    daemon = start("--workers", 1)
    blocker, large, small = map(daemon.submit, [jobs.endless(), recording(6000), jobs.bar()])
    (disk.outside / "filler").write_bytes(bytes(disk.free() - int(2.3 * MEGABYTE)))
    daemon.request("POST", f"jobs/{blocker}/cancel", status=200)
    assert daemon.wait(large, "failed")["error"]["status"] == 507
    daemon.wait(small)


def test_exports_come_from_a_workers_folder_on_another_disk(disk, serve, tmp_path):
    foreign = disk.outside / "someone's file"
    foreign.touch()
    for _ in range(2):
        daemon = serve("--work", disk.inside, prefix=disk.prefix)
        job_id = daemon.submit(jobs.bar(export=["matrices"]))
        daemon.wait(job_id)
        assert daemon.request("GET", f"jobs/{job_id}/files/K.mtx", status=200).body.startswith(b"%%MatrixMarket")
        running = daemon.submit(jobs.endless())
        until(lambda: list(disk.outside.glob("isodyn-*/*/job.json")))
        daemon.request("DELETE", f"jobs/{running}", status=204)
        until(lambda: not list(disk.outside.glob("isodyn-*/*")) and not list((daemon.data / "work").iterdir()))
        daemon.stop()
    assert len(list(disk.outside.iterdir())) == 2 and foreign.exists()


def test_a_limit_on_file_sizes_is_a_full_disk(serve):
    daemon = serve()
    kept = daemon.submit(jobs.bar())
    result = daemon.result(kept)
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (20_000, limits[1]))
    assert "disk is full" in daemon.request("POST", "jobs", jobs.bar(), 507).json["detail"]
    assert daemon.result(kept) == result
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)
    daemon.wait(daemon.submit(jobs.bar()))
    assert_whole(daemon.data)


def test_a_library_geometry_is_deleted_and_the_jobs_that_named_it_run(serve, tmp_path):
    ada = serve("--workers", 1).using(add_token(tmp_path / "data", "ada"))
    geometry = ada.request("POST", "geometries", jobs.square_file(), 201).json["id"]
    job = jobs.square(geometry={"id": geometry})
    blocker, job_id = ada.submit(jobs.endless()), ada.submit(job)
    ada.request("DELETE", f"geometries/{geometry}", status=204)
    ada.request("DELETE", f"geometries/{geometry}", status=404)
    assert ada.get("geometries") == {"geometries": []}
    assert query(ada.data, "SELECT kind FROM documents WHERE kind LIKE 'geometry%'") == []
    assert ada.request("POST", "jobs", job, 422).json["pointer"] == "/geometry/id"
    ada.request("DELETE", f"jobs/{blocker}", status=204)
    assert ada.result(job_id)["dofs"] == 16


def test_others_work_while_a_large_job_is_deleted_and_a_restart_finishes_it(serve):
    daemon = serve()
    large = daemon.submit(jobs.vibrating(1, name="large"))
    daemon.wait(large)
    query(daemon.data, "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 6000) "
                       "INSERT INTO histories SELECT 1, 0, i, 0, 'time', '[0]' FROM n")
    # A trigger makes each row as slow to delete as many would be.
    query(daemon.data, "CREATE TRIGGER delay AFTER DELETE ON histories BEGIN SELECT hex(zeroblob(1000000)); END")

    def delete():
        with contextlib.suppress(OSError):
            daemon.request("DELETE", f"jobs/{large}")

    deletion = threading.Thread(target=delete)
    deletion.start()
    until(lambda: daemon.request("GET", f"jobs/{large}").status == 404)
    other = daemon.submit(jobs.bar())
    daemon.wait(other)
    assert [job["id"] for job in daemon.get("jobs")["jobs"]] == [other] and not daemon.get("jobs?q=large")["jobs"]
    assert b'isodyn_jobs{state="cancelled"} 0' in daemon.request("GET", "/metrics").body
    daemon.kill()
    deletion.join()
    assert query(daemon.data, "SELECT count(*) FROM histories")[0][0] > 0
    query(daemon.data, "DROP TRIGGER delay")
    serve()
    assert query(daemon.data, "SELECT id FROM jobs UNION ALL SELECT run FROM histories") == [(int(other),)]
    assert_whole(daemon.data)
