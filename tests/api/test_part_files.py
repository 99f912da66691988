"""Reading CAD files: formats, units, solids, damage, limits, and faults of the helper program."""
import base64
import gzip
import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from job_runner import PROGRAM, call, output, warning_codes
from support import cad_files

FORMATS = ["step", "iges", "brep"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")

    def make(name, form="step"):
        if form == "iges":
            return cad_files.IGES[name]()
        path = folder / f"{name}.{form}"
        return (path if path.exists() else cad_files.write(getattr(cad_files, name), path)).read_bytes()
    return make


def job_of(contents, sections=(), **geometry):
    return {"geometry": {"base64": base64.b64encode(contents).decode(), **geometry}, "physics": {"material": "steel"},
            **dict(sections)}


def summary(contents, sections=(), **geometry):
    return json.loads(output(job_of(contents, sections, **geometry), "--json", command="check"))


def refused(contents, sections=(), **geometry):
    done = call(job_of(contents, sections, **geometry), "--json", command="check")
    assert done.returncode == 2, done.stdout + done.stderr
    problem = json.loads(done.stdout)
    return problem["pointer"], problem["detail"]


def unit_for(form):
    return {"unit": "mm"} if form == "brep" else {}


@pytest.mark.parametrize("ending", [b"  \n", b"\r\n", b"\t\r\n"])
@pytest.mark.parametrize("form", FORMATS)
def test_blanks_at_the_ends_of_lines_change_nothing(made, form, ending):
    clean = made("bar", form)
    assert summary(clean.replace(b"\n", ending), **unit_for(form))["part"] == summary(clean, **unit_for(form))["part"]


@pytest.mark.parametrize("form", ["step", "brep"])
def test_a_part_is_read_and_its_faces_are_listed(made, form):
    found = summary(made("bored_bar", form), **unit_for(form))
    assert found["warnings"] == []
    assert (found["part"]["format"], found["part"]["unit"], found["part"]["faces"]) == (form, "mm", 7)
    assert found["part"]["size"] == pytest.approx([0.04, 0.01, 0.006])
    assert found["part"]["volume"] == pytest.approx(cad_files.BORED_BAR_VOLUME, rel=1e-3)
    [bore] = [face for face in found["faces"] if face["kind"] != "plane"]
    assert bore["area"] == pytest.approx(2 * math.pi * 0.002 * 0.006, rel=2e-3)

    boundary = [{"type": "neumann", "on": {"near": face["point"]}} for face in found["faces"]]
    boundary += [{"type": "dirichlet", "on": [{"face": 3}, {"face": 1}]}, {"type": "neumann", "on": "all"},
                 {"type": "neumann", "on": {"where": "(x - 0.03)^2 + (y - 0.005)^2 < 0.0021^2"}},
                 {"type": "neumann", "on": {"near": ["32 mm", "5 mm", "3 mm"]}}]
    conditions = summary(made("bored_bar", form), {"boundary": boundary}, **unit_for(form))["conditions"]
    assert [each["faces"] for each in conditions] == [
        *([k] for k in range(7)), [1, 3], list(range(7)), [bore["number"]], [bore["number"]]]


@pytest.mark.parametrize("form", FORMATS)
def test_a_cavity_is_no_second_solid(made, form):
    part = summary(made("hollow_block", form), unit="mm")["part"]
    assert (part["cavities"], part["volume"]) == (1, pytest.approx(1e-9 * (1000 - 4 * 5 * 6)))


def test_a_thin_curved_wall_keeps_its_volume(made):
    found = summary(made("thin_pipe"))
    assert found["warnings"] == []
    assert found["part"]["volume"] == pytest.approx(1e-7 * math.pi * (50 ** 2 - 49.8 ** 2), rel=1e-3)


@pytest.mark.parametrize("form", FORMATS)
def test_one_of_several_solids_is_chosen(made, form):
    pointer, detail = refused(made("two_blocks", form), unit="mm")
    assert pointer == "/geometry/solid" and "2 solids" in detail and "0.004 x 0.005 x 0.006" in detail
    volumes = [summary(made("two_blocks", form), unit="mm", solid=k)["part"]["volume"] for k in (0, 1)]
    assert sorted(volumes) == pytest.approx([6e-9, 120e-9])
    assert refused(made("two_blocks", form), unit="mm", solid=2)[0] == "/geometry/solid"


def test_units_are_declared_overridden_or_demanded(made):
    in_metres = made("bar").replace(b"SI_UNIT(.MILLI.,.METRE.)", b"SI_UNIT($,.METRE.)")
    found = summary(in_metres)
    assert (found["part"]["unit"], found["part"]["size"]) == ("m", pytest.approx([40, 10, 6]))
    assert warning_codes(found) == ["unusual-size"]
    for contents in (in_metres, made("bar"), made("bar", "iges"), made("bar", "brep")):
        assert summary(contents, unit="in")["part"]["size"] == pytest.approx([1.016, 0.254, 0.1524])
    pointer, detail = refused(made("bar", "brep"))
    assert pointer == "/geometry/unit" and "40 x 10 x 6" in detail


def test_a_file_alone_needs_no_unit_and_no_choice(made):
    found = json.loads(output(made("two_blocks", "brep"), "--json", command="check"))
    assert "unit" not in found["part"]
    sizes = [solid["size"] for solid in found["solids"]]
    assert sizes == [pytest.approx([1, 2, 3], 1e-6), pytest.approx([4, 5, 6], 1e-6)]
    assert re.search(r"^6 +\w+ +\S+ +\(", output(made("bored_bar"), command="check"), re.M)


@pytest.mark.parametrize("form", FORMATS)
def test_a_file_is_read_however_it_was_saved(made, form):
    text = made("bar", form).decode()
    for contents in (text.replace("\n", "\r\n").encode("utf-8-sig"), text.replace("\n", "\r").encode("utf-16"),
                     gzip.compress(text.encode())):
        assert summary(contents, unit="mm")["part"]["volume"] == pytest.approx(2.4e-6)


@pytest.mark.parametrize("form", FORMATS)
def test_an_open_or_damaged_file_is_refused(made, form):
    assert "open" in refused(made("open_box", form), unit="mm")[1]
    whole = made("bar", form)
    a_point = {"step": rb"^#.*CARTESIAN_POINT.*40.*\n", "iges": rb"^40\.0.*\n", "brep": rb"^40 10 6\n"}[form]
    for contents in (whole[:len(whole) * 2 // 3], re.sub(a_point, b"", whole, count=1, flags=re.M)):
        pointer, detail = refused(contents, unit="mm")
        assert pointer == "/geometry/base64" and re.search("damaged|cut short", detail)


def test_faces_beside_the_solid_are_left_out_with_a_warning(made):
    found = summary(made("bar_and_sheet"))
    assert (warning_codes(found), found["part"]["faces"]) == (["loose-faces"], 6)


@pytest.mark.parametrize("sections, geometry, pointer", [
    ({"physics": {}}, {}, "/physics"),
    ({"physics": {"type": "elasticity", "young": 1, "poisson": 0}}, {}, "/physics/density"),
    ({"discretization": {"degree": 2, "subdivisions": 4}}, {}, "/discretization/subdivisions"),
    ({"discretization": {"degree": 4}}, {}, "/discretization/degree"),
    ({"discretization": {"cell_size": "2 mm", "accuracy": 0.01}}, {}, "/discretization/accuracy"),
    ({"discretization": {"cell_size": 1e-8}}, {}, "/discretization/cell_size"),
    ({"boundary": [{"type": "dirichlet", "on": "u0"}]}, {}, "/boundary/0/on"),
    ({"boundary": [{"type": "dirichlet", "on": {"face": 6}}]}, {}, "/boundary/0/on/face"),
    ({"boundary": [{"type": "dirichlet", "on": ["all", {"near": [0, 5, 3]}]}]}, {}, "/boundary/0/on/1/near"),
    ({}, {"glue": False}, "/geometry/glue"),
    ({}, {"solid": 1}, "/geometry/solid")])
def test_what_does_not_suit_a_part_is_refused_by_name(made, sections, geometry, pointer):
    assert refused(made("bar"), sections, **geometry)[0] == pointer


@pytest.mark.parametrize("start, size, words", [
    (b"ISO-10303-21;\n", 257 << 20, "256 MB"), (b"", 3 << 30, "1 GB"),
    (bytes(80) + (5000001).to_bytes(4, "little"), 84 + 50 * 5000001, "5000000 triangles")], ids=["step", "any", "stl"])
def test_a_file_past_a_limit_is_refused(tmp_path, start, size, words):
    with open(tmp_path / "large", "wb") as sparse:
        sparse.write(start)
        sparse.truncate(size)
    job = {"geometry": {"file": str(tmp_path / "large"), "unit": "mm"}, "physics": {"material": "steel"}}
    done = call(job, command="check")
    assert done.returncode == 2 and words in done.stderr.decode()


def run_with_helper(folder, script, job):
    """Checks a job with a copy of the program, beside which a shell script stands in for the helper."""
    shutil.copy(PROGRAM, folder / "isodyn")
    if script:
        (folder / "isodyn-cad").write_text(f"#!/bin/sh\n{script}\n")
        (folder / "isodyn-cad").chmod(0o755)
    return json.loads(subprocess.run([folder / "isodyn", "check", "-", "--json"], input=json.dumps(job), text=True,
                                     capture_output=True, timeout=120).stdout)


@pytest.mark.parametrize("script, status, words", [
    ("ulimit -c 0; kill -SEGV $$", 422, "crashed"), ("ulimit -c 0; kill -XCPU $$", 422, "took over 31 s"),
    ("exit 3", 422, "memory"), ("echo nonsense", 500, "no answer"), (None, 500, "install it")])
def test_a_fault_of_the_helper_is_explained(made, tmp_path, script, status, words):
    problem = run_with_helper(tmp_path, script, job_of(made("bar")))
    assert problem["status"] == status and words in problem["detail"]


def test_a_sweep_reads_its_file_once(made, tmp_path):
    job = job_of(made("bar"), {"sweep": {"/physics/material": ["steel", "aluminium", "copper"]}})
    helper = Path(PROGRAM).with_name("isodyn-cad")
    assert run_with_helper(tmp_path, f'echo run >>{tmp_path}/runs; exec {helper} "$@"', job)["runs"] == 3
    assert (tmp_path / "runs").read_text() == "run\n"
