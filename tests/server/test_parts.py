"""CAD parts over REST: the library, previews, runs and fields."""
import base64

import numpy as np
import pytest

from support import cad_files
from support.contract import ROOT

BRACKET = (ROOT / "examples/bracket.step").read_bytes()
STEEL = {"physics": {"material": "steel"}}


def areas_by_face(mesh):
    corners = np.reshape(mesh["points"], (-1, 3))[np.reshape(mesh["cells"]["points"], (-1, 3))]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    return np.bincount(mesh["cells"]["patch"], areas)


def test_a_part_in_the_library_is_previewed_and_run(daemon):
    entry = daemon.request("POST", "geometries?name=bracket.step", BRACKET, status=201).json
    geometry = {"id": entry["id"]}
    preview = daemon.request("POST", "preview", {"geometry": geometry}, status=200).json
    assert areas_by_face(preview["mesh"]) == pytest.approx([face["area"] for face in preview["faces"]], rel=1e-6)

    [foot] = [face for face in preview["faces"] if face["point"][2] == 0]
    job = {"geometry": geometry, **STEEL, "discretization": {"cell_size": "6 mm"},
           "boundary": [{"type": "dirichlet", "on": {"near": foot["point"]}}], "spectrum": {"lowest": 1, "modes": 1}}
    assert daemon.request("POST", "validate", job, status=200).json["conditions"][0]["faces"] == [foot["number"]]
    number = daemon.submit(job)
    assert daemon.result(number)["part"] == preview["part"]

    fields = daemon.request("GET", f"jobs/{number}/files/fields.json", status=200).json
    assert areas_by_face(fields["mesh"]) == pytest.approx(areas_by_face(preview["mesh"]), rel=1e-2)
    height = np.reshape(fields["mesh"]["points"], (-1, 3))[:, 2]
    sway = np.linalg.norm(np.reshape(fields["methods"][0]["modes"][0]["values"], (-1, 3)), axis=1)
    assert sway[height == 0].max() < 1e-3 * sway.max() and height[sway.argmax()] > 0.069


def test_the_library_takes_a_file_that_needs_a_unit_and_a_choice(daemon, tmp_path):
    contents = cad_files.write(cad_files.two_blocks, tmp_path / "two.brep").read_bytes()
    geometry = {"id": daemon.request("POST", "geometries?name=two.brep", contents, status=201).json["id"]}
    for more, pointer in (({}, "/geometry/unit"), ({"unit": "mm"}, "/geometry/solid")):
        refusal = daemon.request("POST", "jobs", {"geometry": {**geometry, **more}, **STEEL}, status=422).json
        assert refusal["pointer"] == pointer
    job = {"geometry": {**geometry, "unit": "mm", "solid": 1}, **STEEL}
    assert daemon.request("POST", "validate", job, status=200).json["part"]["volume"] == pytest.approx(120e-9)


def test_a_damaged_part_is_refused_when_it_is_submitted(daemon):
    job = {"geometry": {"base64": base64.b64encode(BRACKET[:20000]).decode()}, **STEEL}
    assert "cut short" in daemon.request("POST", "jobs", job, status=422).json["detail"]
    daemon.request("POST", "geometries?name=half.step", BRACKET[:20000], status=422)
