"""Curves from files, as spreadsheets and instruments save them."""
import base64
import gzip
import json

import pytest

from job_runner import refusal, run
from rods import on_tip, rod, series
from support.daemon import isodyn

TABLE = [[0, 0], [0.00025, 1500.5], [0.0005, -250], [0.001, 0]]
CLEAN = "0,0\n0.00025,1500.5\n0.0005,-250\n0.001,0\n"
SCALED = "0;0\n0,25;1,5005\n0,5;-0,25\n1;0\n"


def pulled_by(curve):
    return rod(on_tip("force", [1, 0, 0], curve), cells=4, end_time=1.2e-3, samples=20)


def encoded(contents):
    return {"base64": base64.b64encode(contents if isinstance(contents, bytes) else contents.encode()).decode()}


def motion(result):
    return series(result, "probes", 0, "displacement")[:, 0]


@pytest.fixture(scope="module")
def expected():
    values = motion(run(pulled_by({"table": TABLE})))
    assert abs(values).max() > 1e-7
    return pytest.approx(values, rel=1e-9, abs=1e-18)


@pytest.mark.parametrize("contents", [
    CLEAN,
    CLEAN.replace(",", ";"),
    CLEAN.replace(",", "\t"),
    CLEAN.replace(",", "   "),
    CLEAN.replace(",", ", ").replace("\n", "\r\n"),
    CLEAN.replace("\n", "\r"),
    CLEAN.replace(",", ";").replace(".", ","),
    CLEAN.replace(",", " ").replace(".", ","),
    CLEAN.replace("\n", ",,\n\n,,,\n"),
    CLEAN.replace("1500.5", '"1,500.5"').replace("-", "\u2212"),
    "Drop test 4, run 2\n\ntime,force\n" + CLEAN + "end of data\n",
    "# rig 7\n# time force\n" + CLEAN.replace(",", " "),
    "\ufeffTime (ms);Force (kN)\n" + SCALED,
    "Zeit;Kraft\n[ms];[kN]\n" + SCALED,
    "Time\uff08ms\uff09;Force\uff08kN\uff09\n" + SCALED.replace("0", "\uff10"),
    "Channel 1\n" + CLEAN.replace(",", " "),
    "time_ms;force_kN\n" + SCALED,
    "force,time\n" + "".join(f"{value},{time:.6E}\n" for time, value in TABLE),
    ("t [µs]\tF [N]\n0\t0\n250\t1500.5\n500\t-250\n1000\t0\n").encode("utf-16"),
    ("t [µs],F [N]\n0,0\n250,1500.5\n500,-250\n1000,0\n").encode("cp1252"),
    gzip.compress(CLEAN.encode(), mtime=0),
], ids=lambda contents: ascii(contents[:24]))
def test_a_saved_curve_gives_the_result_of_a_clean_one(contents, expected):
    assert motion(run(pulled_by(encoded(contents)))) == expected


@pytest.mark.parametrize("contents, cause", [
    ("0;0\n1;1.500\n", "line 2: the mark"),
    ("0;0\n0,5;1\n0.7;2\n", "line 3 has a decimal point and line 2 a decimal comma"),
    ("0,0\n0,5,1,5\n1,0\n", "line 2 has 4 cells"),
    ("0,0\n1,2\n0.5,1\n", "line 3: the time runs backwards"),
    ("0,0\n1,n/a\n2,1\n", 'line 2: "n/a" is not a number'),
    ("t,f\nNaN,0\n1,1\n2,1\n", 'line 2: "NaN" is not a number'),
    ("0,0\n#DIV/0!,5\n2,1\n", 'line 2: "#DIV/0!" is not a number'),
    ("0,0\n1,1\n#N/A,5\n", 'line 3: "#N/A" is not a number'),
    ("0,0\n1\n2,1\n", "line 2 has the one cell"),
    ("time (s),force (mm)\n0,0\n1,1\n", "line 1: the unit \"mm\" has the wrong dimension"),
    ("time,force\n", "no rows"),
    (b"PK\3\4", "save the two columns as CSV"),
])
def test_an_unclear_curve_is_refused_with_the_line_and_the_cause(contents, cause):
    problem = refusal(pulled_by(encoded(contents)))
    assert problem["pointer"] == "/boundary/2/value/0/time/base64" and cause in problem["detail"]


def test_a_unit_in_both_the_curve_and_its_factor_is_refused():
    job = rod(on_tip("force", ["2 N", 0, 0], {"text": "t (ms);F (kN)\n" + SCALED}), end_time=1e-3)
    assert "both have a unit" in refusal(job)["detail"]


def test_submit_sends_the_file_along_and_the_server_opens_no_path(daemon, tmp_path, expected):
    (tmp_path / "pull.csv").write_bytes(("Time (ms);Force (kN)\n" + SCALED).encode("utf-16"))
    path = tmp_path / "job.json"
    path.write_text(json.dumps(pulled_by({"file": "pull.csv"})))
    assert motion(run(path)) == expected
    assert motion(json.loads(isodyn("submit", path, "--url", daemon.url, "--wait", "--json").stdout)) == expected
    answer = daemon.request("POST", "/api/v1/jobs", pulled_by({"file": str(tmp_path / "pull.csv")}))
    assert answer.status == 422 and answer.json["pointer"] == "/boundary/2/value/0/time/file"
