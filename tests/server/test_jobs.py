"""A job's life through the API."""
import json
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import jsonschema
import pytest

from support import contract, jobs
from support.daemon import is_alive, query, run_directly, until


def test_a_job_gives_what_the_command_gives(daemon):
    job = jobs.vibrating(0.1 + 0.2, name="bar")
    reply = daemon.request("POST", "jobs", job, 201)
    job_id = reply.json["id"]
    assert reply.headers["Location"] == f"/api/v1/jobs/{job_id}"
    assert jobs.numbers(daemon.result(job_id)) == jobs.numbers(run_directly(job, env={"OMP_THREAD_LIMIT": "1"}))
    status = daemon.get(f"jobs/{job_id}")
    assert (status["job"], status["name"], status["progress"], status["error"]) == (job, "bar", 1, None)
    assert status["created"] <= status["started"] <= status["finished"]


@pytest.mark.parametrize("body, status, pointer", [
    (b"", 400, ""), (b"{", 400, ""), (b"\xff\x00\x01", 400, ""), ([], 422, ""),
    (jobs.bar(metods=[]), 422, "/metods"), (jobs.bar(name="n" * 1001), 422, "/name"),
    (jobs.square(discretization={"degree": 0, "subdivisions": 1}), 422, "/discretization/degree"),
    (jobs.bar(geometry={"id": "999"}), 422, "/geometry/id"), (jobs.bar(geometry={"id": 1}), 422, "/geometry/id")])
@pytest.mark.parametrize("route", ["jobs", "validate"])
def test_wrong_jobs_are_refused_by_field(daemon, route, body, status, pointer):
    assert daemon.request("POST", route, body, status).json.get("pointer", "") == pointer


@pytest.mark.parametrize("route", ["jobs", "validate", "preview"])
def test_the_server_opens_no_path_from_a_request(daemon, tmp_path, route):
    (tmp_path / "square.txt").write_text(jobs.square_file())
    job = jobs.square(geometry={"file": str(tmp_path / "square.txt")})
    assert daemon.request("POST", route, job, 422).json["pointer"] == "/geometry/file"


def test_a_job_that_its_worker_refuses_fails_with_that_problem(daemon):
    job_id = daemon.submit(jobs.bar(dynamics={"end_time": 1, "time_step": 0.5}))
    error = daemon.wait(job_id, "failed")["error"]
    assert (error["status"], error["pointer"]) == (422, "/dynamics/time_step")
    daemon.request("GET", f"jobs/{job_id}/result", status=409)
    daemon.request("POST", f"jobs/{job_id}/cancel", status=409)


def test_validate_and_preview_run_nothing(daemon):
    before = daemon.get("jobs")["jobs"][:1]
    summary = daemon.request("POST", "validate", jobs.square(), 200).json
    assert (summary["dofs"], summary["dofs_exact"]) == (16, True) and summary["memory"] > 0
    mesh = daemon.request("POST", "preview", {"geometry": {"text": jobs.square_file(3)}}, 200).json["mesh"]
    assert max(mesh["points"]) == pytest.approx(3)
    assert daemon.get("jobs")["jobs"][:1] == before


def test_a_key_submits_once(daemon):
    client = daemon.sending(Idempotency_Key="once")
    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(client.submit, [jobs.square()] * 6))) == 1
    client.request("POST", "jobs", jobs.bar(), 409)
    daemon.sending(Idempotency_Key="k" * 256).request("POST", "jobs", jobs.bar(), 400)


def test_lists_are_paged_and_filtered(serve):
    daemon = serve()
    names = ["Träger 100%", "plate", "Plate_2", 'say "plate"', "disk"]
    ids = [daemon.submit(jobs.bar(name=name, tags=["odd"] * (i % 2), notes=f"note{i}")) for i, name in enumerate(names)]
    for job_id in ids:
        daemon.wait(job_id)

    def found(arguments):
        listed, cursor = [], ""
        while cursor is not None:
            page = daemon.get(f"jobs?limit=2&cursor={cursor}&{arguments}")
            listed, cursor = listed + [ids.index(job["id"]) for job in page["jobs"]], page["next"]
        return listed

    assert found("") == found("state=succeeded&owner=local") == [4, 3, 2, 1, 0]
    assert found("state=failed") == found("owner=nobody") == found("tag=od") == []
    assert found("tag=odd") == found("tag=odd&q=plate") == found("q=odd") == [3, 1]
    for text, expected in {"PLATE": [3, 2, 1], "TRÄG": [0], "%": [0], "_": [2], '"plate': [3], "note4": [4],
                           "' OR 1 --": [], "a OR b": [], "Di": [4]}.items():
        assert found("q=" + quote(text)) == expected
    for arguments in ["state=done", "limit=0", "limit=x", "cursor=-1", "q=%ff", "q=a%00b"]:
        daemon.request("GET", "jobs?" + arguments, status=400)


def test_editing_keeps_text_as_text_and_the_job_as_sent(daemon):
    job_id = daemon.submit(jobs.bar(name="first", notes="kept", tags=["old"]))
    name = "'); DROP TABLE jobs; --\r\nSet-Cookie: <b>\\ \x1b 𝜔"
    edited = daemon.request("PATCH", f"jobs/{job_id}", {"name": name, "tags": ["new", "new"]}, 200).json
    assert (edited["name"], edited["notes"]) == (name, "kept")
    assert daemon.get(f"jobs/{job_id}")["job"]["name"] == "first"
    assert daemon.get("jobs?tag=old")["jobs"] == daemon.get("jobs?q=first")["jobs"] == []
    assert [job["name"] for job in daemon.get("jobs?tag=new&q=drop")["jobs"]] == [name]
    for edit, pointer in [({"state": "failed"}, "/state"), ({"tags": [1]}, "/tags/0"), ({"name": None}, "/name")]:
        assert daemon.request("PATCH", f"jobs/{job_id}", edit, 422).json["pointer"] == pointer


@pytest.mark.parametrize("method, under, status", [("POST", "/cancel", 200), ("DELETE", "", 204)])
def test_a_worker_is_stopped_within_a_second(daemon, method, under, status):
    until(lambda: not daemon.get("jobs?state=queued")["jobs"] and not daemon.get("jobs?state=running")["jobs"])
    job_id = daemon.submit(jobs.endless())
    [worker] = until(daemon.workers)
    daemon.request("GET", f"jobs/{job_id}/result", status=409)
    daemon.request(method, f"jobs/{job_id}{under}", status=status)
    until(lambda: not is_alive(worker), seconds=1)
    until(lambda: not list((daemon.data / "work").iterdir()))


def test_a_cancelled_job_never_starts(serve):
    daemon = serve("--workers", 1)
    first, second, third = daemon.submit(jobs.endless()), daemon.submit(jobs.bar()), daemon.submit(jobs.bar())
    for job_id in (second, second, first):
        assert daemon.request("POST", f"jobs/{job_id}/cancel", status=200).json["state"] == "cancelled"
    daemon.wait(third)
    assert daemon.wait(second, "cancelled")["started"] is None


def test_deleting_leaves_nothing(serve):
    daemon = serve()
    job_id = daemon.submit(jobs.vibrating(1, tags=["t"], export=["matrices"], sweep={"/spectrum/lowest": [1, 2]}))
    daemon.wait(job_id)
    daemon.request("POST", f"jobs/{job_id}/shares", status=201)
    daemon.request("DELETE", f"jobs/{job_id}", status=204)
    for table in "jobs runs documents methods spectra histories files shares job_tags".split():
        assert query(daemon.data, f"SELECT count(*) FROM {table}") == [(0,)], table
    assert list((daemon.data / "files").iterdir()) == []
    daemon.request("GET", f"jobs/{job_id}", status=404)
    assert daemon.submit(jobs.bar()) != job_id


def test_events_follow_a_job_to_its_end(serve):
    daemon = serve("--workers", 1)
    blocker, job_id = daemon.submit(jobs.vibrating(1e6)), daemon.submit(jobs.bar())
    events = daemon.events(job_id)
    assert next(events)["state"] == "queued"
    progress = (event["progress"] for event in daemon.events(blocker))
    first = next(fraction for fraction in progress if fraction > 0)
    assert next(fraction for fraction in progress if fraction != first) > first
    daemon.request("DELETE", f"jobs/{blocker}", status=204)
    *_, last = events
    assert (last["state"], last["progress"]) == ("succeeded", 1) and last["revision"] > 0
    assert [event["state"] for event in daemon.events(job_id)] == ["succeeded"]


def test_finished_methods_show_before_the_job_ends_and_stay_if_it_is_cancelled(daemon):
    job_id = daemon.submit(jobs.vibrating(2e4, methods=[{"mass": "row-sum"}] + [{"mass": "consistent"}] * 30))
    assert next(event for event in daemon.events(job_id) if event["revision"] > 0)["state"] == "running"
    first = daemon.get(f"jobs/{job_id}/partial")["methods"][0]
    assert first["mass"] == "row-sum"
    daemon.request("POST", f"jobs/{job_id}/cancel", status=200)
    until(lambda: not daemon.workers() and not list((daemon.data / "work").iterdir()))
    assert daemon.get(f"jobs/{job_id}/partial")["methods"][0] == first


def test_library_geometries_are_resolved_in_jobs_and_sweeps(daemon):
    one, two = (daemon.request("POST", f"geometries?name=side%20{side}", jobs.square_file(side).encode("utf-16"), 201)
                .json["id"] for side in (1, 2))
    assert daemon.get(f"geometries/{two}")["text"] == jobs.square_file(2)
    assert [entry["name"] for entry in daemon.get("geometries")["geometries"]] == ["side 2", "side 1"]
    job = jobs.square(geometry={"id": two})
    job_id = daemon.submit(job)
    assert daemon.result(job_id)["measure"] == pytest.approx(4) and daemon.get(f"jobs/{job_id}")["job"] == job
    for pointer, values in {"/geometry/id": [one, two], "/geometry": [{"id": one}, {"id": two}]}.items():
        runs = daemon.result(daemon.submit({**job, "sweep": {pointer: values}}))["runs"]
        assert [run["values"][pointer] for run in runs] == values
        assert [run["result"]["measure"] for run in runs] == pytest.approx([1, 4])
    refusal = daemon.request("POST", "jobs", {**job, "sweep": {"/geometry/id": [one, "77"]}}, 422)
    assert refusal.json["pointer"] == "/sweep/~1geometry~1id/1"
    daemon.request("POST", "geometries", b"not a geometry", 422)
    daemon.request("GET", "geometries/77", status=404)


def test_the_examples_are_served_and_valid(daemon):
    examples = daemon.get("examples")["examples"]
    expected = {path.stem: json.loads(path.read_text()) for path in (contract.ROOT / "examples").glob("*.json")}
    expected["bracket"]["geometry"] = {"text": (contract.ROOT / "examples/bracket.step").read_text()}
    assert {each["id"]: each["job"] for each in examples} == expected
    schema = daemon.get("job.schema.json")
    for each in examples:
        jsonschema.validate(each["job"], schema)


def test_the_description_covers_the_routes(daemon):
    assert daemon.get("openapi.json") == contract.OPENAPI
    table = (contract.ROOT / "server/routes/table.c").read_text()
    table = table.replace('JOB "', '"/api/v1/jobs/{id}').replace("JOB,", '"/api/v1/jobs/{id}",')
    routes = set(re.findall(r'{"([A-Z]+)", "([^"]+)"', table.replace('API_ROOT "', '"/api/v1')))
    assert routes - {("GET", "/*")} == set(contract.OPERATIONS)
