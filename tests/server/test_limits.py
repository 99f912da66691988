"""HTTP's edges, the stated limits, and fairness."""
import contextlib
import re
import socket

import pytest

from support import jobs
from support.daemon import PATIENCE, SANITIZED, add_token, query, until

MEGABYTE = 1 << 20


def test_unknown_paths_methods_and_types(daemon):
    for path in ["nothing", "jobs/", "jobs/0", "jobs/01", "jobs/1x", "jobs/" + "9" * 30, "/../api/openapi.json"]:
        daemon.request("GET", path, status=404)
    assert daemon.request("PUT", "jobs", status=405).headers["Allow"] == "GET, POST"
    daemon.sending(Content_Type="application/x-www-form-urlencoded").request("POST", "jobs", jobs.bar(), 415)
    daemon.sending(Content_Encoding="gzip").request("POST", "jobs", jobs.bar(), 415)
    daemon.sending(Content_Type="Application/JSON; charset=utf-8").submit(jobs.bar())
    assert daemon.request("HEAD", "health", status=200).body == b""


def test_the_dashboard_is_served_with_its_policy_and_cached(daemon):
    page = daemon.request("GET", "/", status=200)
    assert page.headers.get_content_type() == "text/html"
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert daemon.sending(If_None_Match=page.headers["ETag"]).request("GET", "/", status=304).body == b""
    assert daemon.request("GET", "/vendor/uplot.js").headers.get_content_type() == "text/javascript"


def test_a_body_over_the_limit_is_refused_however_it_is_sent(daemon):
    with socket.create_connection(daemon.address, PATIENCE) as link:
        link.sendall(b"POST /api/v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 33554433\r\n\r\n")
        assert link.recv(12) == b"HTTP/1.1 413", "before the body"
    assert "32 MB" in daemon.request("POST", "jobs", b" " * (32 * MEGABYTE + 1), 413).json["detail"]
    daemon.request("POST", "geometries", (b" " * MEGABYTE for _ in range(33)), 413)
    daemon.request("POST", "session", b" " * MEGABYTE, 413)
    daemon.request("POST", "jobs", b"[]".ljust(32 * MEGABYTE), 422)


def test_nesting_and_expressions_are_bounded(daemon):
    assert "64" in daemon.request("POST", "jobs", b"[" * 65 + b"]" * 65).json["detail"]
    daemon.submit(jobs.bar(physics={"type": "wave", "density": "1" + "+0" * 499}))
    problem = daemon.request("POST", "jobs", jobs.bar(physics={"type": "wave", "density": "1" + "+0" * 500}), 422).json
    assert problem["pointer"] == "/physics/density" and re.search("1,?000", problem["detail"])


def test_the_queue_holds_ten_thousand_jobs(serve):
    daemon = serve("--workers", 1)
    daemon.wait(daemon.submit(jobs.endless()), "running")
    query(daemon.data, "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 9999) "
                       "INSERT INTO jobs (state, owner, name, notes, tags, created, is_sweep, run_count) "
                       "SELECT 'queued', 'local', '', '', '[]', '', 0, 1 FROM n")
    client = daemon.sending(Idempotency_Key="last")
    last = client.submit(jobs.bar())
    assert int(daemon.request("POST", "jobs", jobs.bar(), 429).headers["Retry-After"]) > 0
    assert client.submit(jobs.bar()) == last
    daemon.request("POST", f"jobs/{last}/cancel", status=200)
    daemon.submit(jobs.bar())


def test_a_job_has_a_time_limit(serve):
    daemon = serve("--job-time", "0.3s")
    assert "time limit of 0.3 s" in daemon.wait(daemon.submit(jobs.endless()), "failed")["error"]["detail"]


def test_a_job_has_a_memory_limit_by_estimate_and_in_fact(serve):
    daemon = serve("--job-memory", "100M" if SANITIZED else "20M")
    large = jobs.square(discretization={"degree": 3, "subdivisions": 3000})
    assert "memory" in daemon.request("POST", "jobs", large, 422).json["detail"]
    daemon.wait(daemon.submit(jobs.bar()))
    daemon.stop()
    # A job that was admitted under a higher limit is held to the one in force.
    daemon = serve("--workers", 1)
    blocker = daemon.submit(jobs.endless())
    job_id = daemon.submit(jobs.vibrating(3e4, 1_000_000, methods=[{"mass": "consistent"}] * 8))
    daemon.stop()
    daemon = serve("--job-memory", "100M" if SANITIZED else "20M")
    daemon.request("DELETE", f"jobs/{blocker}", status=204)
    assert "memory" in daemon.wait(job_id, "failed")["error"]["detail"]


def test_a_fine_mesh_is_checked_outside_the_daemon(serve):
    daemon = serve("--job-memory", "8G")
    before = daemon.peak_megabytes()
    job_id = daemon.submit(jobs.bar(discretization={"degree": 1, "subdivisions": 1_500_000}))
    daemon.request("DELETE", f"jobs/{job_id}", status=204)
    assert daemon.peak_megabytes() < before + 15


def start_order(daemon):
    return [int(job) for job in re.findall(r"job (\d+) running", daemon.log.read_text())]


def test_one_members_thousand_runs_hold_up_nobody(serve, tmp_path):
    tokens = [add_token(tmp_path / "data", name) for name in ("many", "few")]
    daemon = serve("--workers", 1)
    many, few = map(daemon.using, tokens)
    blocker = many.submit(jobs.endless())
    many.wait(blocker, "running")
    sweep = many.submit(jobs.bar(sweep={"/physics/density": list(range(1, 1001))}, physics={"type": "wave"}))
    singles = [many.submit(jobs.bar()) for _ in range(8)]
    others = [few.submit(jobs.bar()) for _ in range(2)]
    many.request("POST", f"jobs/{blocker}/cancel", status=200)
    many.wait(singles[-1])
    assert many.get(f"jobs/{sweep}")["state"] == "running"
    assert start_order(daemon) == [int(job) for job in (blocker, others[0], sweep, others[1], *singles)]


@pytest.mark.parametrize("opening", [
    b"", b"GET /api/v1/health HTTP/1.1\r\nHost: loc",
    b"POST /api/v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{"])
def test_idle_and_slow_connections_starve_nobody(serve, opening):
    daemon = serve()
    with contextlib.ExitStack() as stack:
        links = []
        for count in range(900):
            links.append(stack.enter_context(socket.create_connection(daemon.address, PATIENCE)))
            links[-1].sendall(opening)
            if count % 100 == 0:
                daemon.get("health")
        daemon.wait(daemon.submit(jobs.bar()))
        links[0].settimeout(5)
        with contextlib.suppress(ConnectionResetError):
            assert links[0].recv(1) == b"", "the oldest made room"
        assert SANITIZED or daemon.peak_megabytes() < 100
        daemon.stop()


def test_metrics(serve):
    daemon = serve("--workers", 1)
    daemon.wait(daemon.submit(jobs.bar()))
    daemon.submit(jobs.endless(sweep={"/spectrum/lowest": [1, 2, 3]}))
    until(daemon.workers)
    daemon.request("GET", "nothing", status=404)
    lines = daemon.request("GET", "/metrics", status=200).body.decode().splitlines()
    figures = {line.split()[0]: float(line.split()[1]) for line in lines if not line.startswith("#")}
    assert figures.items() >= {'isodyn_jobs{state="succeeded"}': 1, 'isodyn_jobs{state="running"}': 1,
                               'isodyn_runs{state="queued"}': 2, 'isodyn_http_requests_total{code="4xx"}': 1,
                               "isodyn_workers": 1}.items()
