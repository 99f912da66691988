"""The commands that talk to a server."""
import json
import subprocess

import pytest

from support import jobs
from support.daemon import PATIENCE, PROGRAM, add_token, environment, isodyn, run_directly, until


@pytest.fixture
def remote(serve, tmp_path):
    token = add_token(tmp_path / "data", "ada")
    daemon = serve().using(token)
    env = {"ISODYN_URL": daemon.url + "/", "ISODYN_TOKEN": token}

    def call(*arguments, job=None, status=0, **changes):
        return isodyn(*arguments, input=json.dumps(job), status=status, env={**env, **changes}, cwd=tmp_path)

    return daemon, call


def test_submit_sends_the_files_along_and_brings_back_the_result(remote, tmp_path):
    _, call = remote
    (tmp_path / "model").mkdir()
    (tmp_path / "model/square.txt").write_text(jobs.square_file(2), "utf-16")
    (tmp_path / "model/job.json").write_text(json.dumps(jobs.square(geometry={"file": "square.txt"},
                                                                    export=["matrices"])))
    result = json.loads(call("submit", "model/job.json", "--wait", "--json", "--out", "got").stdout)
    expected = run_directly(jobs.square(geometry={"text": jobs.square_file(2)}, export=["matrices"]), "--out", "made",
                            cwd=tmp_path)
    assert result["methods"][0]["spectrum"]["lowest"] == pytest.approx(expected["methods"][0]["spectrum"]["lowest"])
    assert (tmp_path / "got/K.mtx").read_text() == (tmp_path / "made/K.mtx").read_text()
    assert "consistent" in call("result", "1").stdout
    assert call("result", "1", "--csv", "spectrum").stdout.startswith("method,label,part")


def test_listing_showing_cancelling_and_sharing(remote):
    daemon, call = remote
    job_id = call("submit", "-", job=jobs.endless(name="long \x1b[2J & slow", tags=["a&b"])).stdout.strip()
    assert call("submit", "-", "--key", "k", job=jobs.bar()).stdout == call("submit", "-", "--key", "k",
                                                                            job=jobs.bar()).stdout
    listing = call("jobs", "--tag", "a&b", "--search", "& slow").stdout
    assert len(listing.splitlines()) == 2 and "long" in listing and "\x1b" not in listing
    assert f"--cursor {int(job_id) + 1}" in call("jobs", "--limit", "1").stdout
    assert "no result yet" in call("result", job_id, status=1).stderr
    assert "cancelled" in call("cancel", job_id).stdout
    assert json.loads(call("status", job_id, "--json").stdout)["state"] == "cancelled"
    assert "cancelled" in call("result", job_id, "--wait", status=1).stderr

    link = call("share", job_id).stdout.strip()
    key = link.removeprefix(daemon.url + "/?share=").removesuffix(f"#/jobs/{job_id}")
    assert len(call("share", job_id, "--list").stdout.splitlines()) == 2
    call("share", job_id, "--revoke", key)
    assert daemon.get(f"jobs/{job_id}/shares")["shares"] == []


def test_failures_say_what_to_do(remote):
    daemon, call = remote
    assert "/metods" in call("submit", "-", job=jobs.bar(metods=[]), status=2).stderr
    unstable = jobs.bar(dynamics={"end_time": 1, "time_step": 0.5})
    assert json.loads(call("submit", "-", "--wait", "--json", job=unstable, status=2).stdout)["status"] == 422
    assert "no job 99" in call("status", "99", status=1).stderr
    assert "ISODYN_TOKEN" in call("jobs", ISODYN_TOKEN="", status=1).stderr
    assert "revoked" in call("jobs", ISODYN_TOKEN="0", status=1).stderr
    daemon.stop()
    assert "ISODYN_URL" in call("jobs", status=1).stderr


def test_waiting_outlasts_a_restart(serve):
    daemon = serve("--workers", 1)
    blocker, job_id = daemon.submit(jobs.endless()), daemon.submit(jobs.bar())
    with subprocess.Popen([PROGRAM, "result", job_id, "--wait", "--json", "--url", daemon.url],
                          stdout=subprocess.PIPE, env=environment()) as waiter:
        try:
            until(lambda: "/events 200" in daemon.log.read_text())
            daemon.stop()
            daemon = serve(listen=daemon.url.removeprefix("http://"))
            daemon.request("DELETE", f"jobs/{blocker}", status=204)
            assert json.loads(waiter.communicate(timeout=PATIENCE)[0]) == daemon.result(job_id)
        finally:
            waiter.kill()
