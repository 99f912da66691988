"""Files that are compressed, binary or large, on their way to a job."""
import base64
import gzip
import json
import math
import random

import pytest

from support import jobs
from support.daemon import isodyn, run_directly

MEGABYTE = 1 << 20


def packed(text):
    return gzip.compress(text.encode())


def encoded(contents):
    return {"base64": base64.b64encode(contents).decode()}


def area(result):
    return pytest.approx(result["measure"])


def refusal(*arguments, **options):
    return json.loads(isodyn(*arguments, "--json", status=2, **options).stdout)


def test_every_reader_unpacks(tmp_path):
    text = jobs.square_file(3)
    assert area(run_directly(jobs.square(geometry=encoded(packed(text[:40]) + packed(text[40:]) + bytes(9))))) == 9
    (tmp_path / "K.mtx.gz").write_bytes(packed("%%MatrixMarket matrix array real symmetric\n2 2\n2\n-1\n2\n"))
    mass = encoded(gzip.compress("%%MatrixMarket matrix array real symmetric\n2 2\n1\n0\n1\n".encode("utf-16")))
    job = {"matrices": {"stiffness": {"file": "K.mtx.gz"}, "mass": mass}, "methods": [{"mass": "consistent"}]}
    (tmp_path / "job.gz").write_bytes(packed(json.dumps(job)))
    result = json.loads(isodyn("run", tmp_path / "job.gz", "--json").stdout)
    assert result["methods"][0]["critical_time_step"] == pytest.approx(2 / math.sqrt(3))
    assert json.loads(isodyn("check", tmp_path / "job.gz", "--json").stdout)["dofs"] == 2


@pytest.mark.parametrize("geometry, cause", [
    (encoded(packed(jobs.square_file())[:-9]), "cut short"),
    (encoded(packed(jobs.square_file())[:-8] + bytes(8)), "damaged"),
    (encoded(gzip.compress(packed(jobs.square_file()))), "twice"),
    ({"base64": "data:text/plain;base64,AAAA"}, "data URL"),
    ({"base64": "AAAA*AAA"}, "character 5"),
    ({"base64": "AAAAA"}, "cut short")])
def test_damage_is_named(geometry, cause):
    problem = refusal("run", "-", input=json.dumps(jobs.square(geometry=geometry)))
    assert problem["pointer"] == "/geometry/base64" and cause in problem["detail"]


def test_a_small_file_of_gigabytes_is_refused_in_little_memory(serve):
    bomb = gzip.compress(b" " * (8 * MEGABYTE)) * 512
    daemon = serve("--job-memory", "100M")
    problem = daemon.request("POST", "jobs", jobs.square(geometry=encoded(bomb)), 422).json
    assert "unpacks to more than" in problem["detail"]


def test_submit_sends_binary_and_large_files(daemon, tmp_path):
    remarks = random.Random(1).randbytes(1 << 10).hex(" ", 8)
    lines = "".join(f"# {n * 7919} {remarks[n % 999:][:80]}\n" for n in range(400_000))
    (tmp_path / "large.txt").write_text(lines + jobs.square_file(4))
    assert (tmp_path / "large.txt").stat().st_size > 32 * MEGABYTE
    (tmp_path / "plain.txt").write_text(jobs.square_file(2))
    (tmp_path / "packed.gz").write_bytes(packed(jobs.square_file(3)))
    for files, areas in (["plain.txt", "packed.gz"], [4, 9]), (["large.txt"], [16]):
        job = jobs.square(geometry={"file": "plain.txt"}, sweep={"/geometry/file": files})
        sent = isodyn("submit", "-", "--url", daemon.url, input=json.dumps(job), cwd=tmp_path)
        assert [area(run["result"]) for run in daemon.result(sent.stdout.strip())["runs"]] == areas


def test_the_library_keeps_a_binary_file_as_it_is(daemon):
    files = [jobs.square_file(2).encode(), packed(jobs.square_file(3))]
    uploader = daemon.sending(Content_Type="application/octet-stream")
    ids = [uploader.request("POST", "geometries", contents, 201).json["id"] for contents in files]
    assert base64.b64decode(daemon.get(f"geometries/{ids[1]}")["base64"]) == files[1]
    result = daemon.result(daemon.submit(jobs.square(geometry={"id": ids[0]}, sweep={"/geometry/id": ids})))
    assert [area(run["result"]) for run in result["runs"]] == [4, 9]


@pytest.mark.parametrize("command", ["run", "submit"])
@pytest.mark.parametrize("contents, kind", [
    (jobs.square_file().encode(), "a geometry file"), (packed("<xml><Geometry/></xml>"), "a G+Smo geometry file"),
    (b"ISO-10303-21;\n", "a STEP file"), (bytes(80) + b"\1\0\0\0" + bytes(50), "an STL mesh")])
def test_a_model_in_place_of_a_job_is_named(command, contents, kind, tmp_path):
    (tmp_path / "model").write_bytes(contents)
    assert f"this is {kind}, not a job" in refusal(command, tmp_path / "model")["detail"]
