"""What is refused before it is queued."""
import json

import pytest

from support import jobs
from support.daemon import isodyn


def refusal(daemon, job):
    """The one problem that submission, /validate and check all give. Only the memory that they have differs."""
    problems = [daemon.request("POST", route, job, 422).json for route in ("jobs", "validate")]
    checked = json.loads(isodyn("check", "-", "--json", input=json.dumps(job), status=2).stdout)
    assert problems[0] == problems[1] and checked["pointer"] == problems[0]["pointer"]
    assert checked["detail"].split(", and")[0] == problems[0]["detail"].split(", and")[0]
    return problems[0]


@pytest.mark.parametrize("changes, pointer", [
    ({"methods": [0] * 300_000}, "/methods"),
    ({"dynamics": {"end_time": 1, "probes": [0] * 300_000}}, "/dynamics/probes"),
    ({"sweep": {"/spectrum/lowest": [1] * 300_000}}, "/sweep/~1spectrum~1lowest"),
    ({"boundary": [{"type": "dirichlet", "on": "all"}, {"components": [0] * 300_000}]}, "/boundary/1/components")])
def test_a_list_past_its_limit_is_refused_by_name_before_it_is_built(serve, changes, pointer):
    problem = refusal(serve("--job-memory", "20M"), jobs.bar(**changes))  # too little to build it
    assert problem["pointer"] == pointer and "300000 entries; the limit is" in problem["detail"]


def test_the_servers_own_limits_name_the_list_too(serve):
    daemon = serve("--job-memory", "20M")
    for key, words in [("tags", "the limit is 100"), ("export", "memory")]:
        problem = daemon.request("POST", "jobs", jobs.bar(**{key: ["vtk"] * 300_000}), 422).json
        assert problem["pointer"] == f"/{key}" and words in problem["detail"]


def test_a_check_that_runs_out_of_time_does_not_blame_the_job(serve):
    daemon = serve("--check-time", "0.01s")
    job = jobs.square(discretization={"degree": 2, "subdivisions": 200}, sweep={"/name": list(map(str, range(1000)))})
    for route in ("jobs", "validate"):
        problem = daemon.request("POST", route, job, 422).json
        assert problem["title"] == "Check timed out" and problem["detail"].startswith("checking the request took")
    assert daemon.get("jobs")["jobs"] == []
