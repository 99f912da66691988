"""Whole jobs on CAD parts: the estimate of the error, the conditions on faces, and the pictures."""
import math
import re
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq

from job_runner import refusal, run, warning_codes
from support import cad_files

YOUNG, DENSITY = 210e9, 7850
HELD_END = {"type": "dirichlet", "on": {"where": "x == 0"}}


def job_of(draw, folder, **sections):
    return {"geometry": {"text": cad_files.write(draw, folder / "part.step").read_text()}, "boundary": [HELD_END],
            "physics": {"type": "elasticity", "young": YOUNG, "poisson": 0, "density": DENSITY}, **sections}


def hinged_cantilever(length, thickness, place, compliance):
    """Its lowest frequency, by Euler and Bernoulli. The hinge turns as much as a length `compliance` of beam bends."""
    def span(k, x):
        """Carries the deflection and its three derivatives, each over its power of k."""
        z = k * x
        terms = [math.cosh(z) + math.cos(z), math.sinh(z) + math.sin(z),
                 math.cosh(z) - math.cos(z), math.sinh(z) - math.sin(z)]
        return np.array([np.roll(terms, row) for row in range(4)]) / 2

    def free_end(k):
        hinge = np.eye(4)
        hinge[1, 2] = k * compliance
        return np.linalg.det((span(k, length - place) @ hinge @ span(k, place))[2:, 2:])

    wavenumber = brentq(free_end, 0.1 / length, 1.9 / length)
    return wavenumber ** 2 * thickness * math.sqrt(YOUNG / DENSITY / 12) / (2 * math.pi)


def test_the_estimate_sees_a_cut_that_the_coarse_grids_bridge(tmp_path):
    """Under a moment M, the sides of a deep cut turn by 15.8 M / (E b t^2), where t is what is left (Tada)."""
    true = hinged_cantilever(0.6, 0.01, 0.03, 15.8 * 0.01 ** 3 / (12 * 0.002 ** 2))
    result = run(job_of(cad_files.sawn_bar, tmp_path, spectrum={"lowest": 1}, discretization={"accuracy": 0.1}),
                 "--memory", "100M")
    error = result["methods"][0]["spectrum"]["frequencies"][0] / true - 1
    assert result["grid"]["tried"][1]["frequencies"][0] > 1.4 * true, "the first grids are far off"
    assert 0 < error <= 2 * result["grid"]["error_estimate"]
    assert warning_codes(result) == ["accuracy-not-met"]


def test_a_neck_that_no_grid_resolves_is_named(tmp_path):
    result = run(job_of(cad_files.necked_bar, tmp_path, spectrum={"lowest": 1}), "--memory", "40M")
    [warning] = result["warnings"]
    assert warning["code"] == "accuracy-not-met" and "the memory stopped" in warning["message"]
    assert float(re.search(r"neck near \((.*?),", warning["message"])[1]) == pytest.approx(0.09, abs=3e-4)
    assert result["grid"]["error_estimate"] > 1


@pytest.mark.parametrize("draw, warned", [(cad_files.necked_bar, True), (cad_files.sawn_bar, True),
                                          (cad_files.fork, False), (cad_files.bored_bar, False)])
def test_a_given_grid_warns_if_it_bridges_a_neck(tmp_path, draw, warned):
    def turned(shapes):
        draw(shapes)
        shapes.rotate(shapes.getEntities(3), 0, 0, 0, 1, 2, 3, 0.7)

    for shape in (draw, turned):
        result = run(job_of(shape, tmp_path, boundary=[], discretization={"cell_size": "7 mm"},
                            spectrum={"lowest": 7}))
        assert warning_codes(result) == ["neck-unresolved"] * warned


def test_a_grid_is_refused_before_it_takes_the_memory(tmp_path):
    problem = refusal(job_of(cad_files.bar, tmp_path, discretization={"cell_size": "0.1 mm"}), "--memory", "1G")
    assert problem["pointer"] == "/discretization/cell_size" and "GB of memory" in problem["detail"]


def test_a_symmetric_part_keeps_its_pairs_of_frequencies(tmp_path):
    def square_tube(shapes):
        shapes.cut([(3, shapes.addBox(0, 0, 0, 40, 10, 10))], [(3, shapes.addBox(0, 2, 2, 40, 6, 6))])
        shapes.rotate(shapes.getEntities(3), 0, 0, 0, 1, 0, 0, 0.3)

    result = run(job_of(square_tube, tmp_path, spectrum={"lowest": 2}, discretization={"cell_size": "2.9 mm"}))
    first, second = result["methods"][0]["spectrum"]["frequencies"]
    assert first == pytest.approx(second, rel=2e-5)


AREA, LENGTH, STRESS = 60e-6, 0.04, 1e6
FAR_END = [{"face": 1}, {"near": ["40.5 mm", "5 mm", "3 mm"]}, {"where": "x > 0.039"}]
END, SLOWLY = 0.002, "sin(pi * t / 0.004)^2"


def settled(folder, condition, **dynamics):
    """The pull of the support, and the far end's displacement, at the top of a slow load on the bar."""
    result = run(job_of(cad_files.bar, folder, boundary=[HELD_END, condition], discretization={"cell_size": "4.5 mm"},
                        dynamics={"end_time": END, "probes": [[LENGTH, 0.005, 0.003]], **dynamics},
                        methods=[{"mass": "corrected-1"}]))
    history = result["methods"][0]["dynamics"]["history"]
    return -history["supports"][0]["force"][-1][0], history["probes"][0]["displacement"][-1][0]


@pytest.mark.parametrize("on", FAR_END, ids=lambda on: next(iter(on)))
@pytest.mark.parametrize("kind, space", [("neumann", [STRESS, 0, 0]), ("pressure", -STRESS),
                                         ("force", [STRESS * AREA, 0, 0]),
                                         ("dirichlet", [STRESS / YOUNG * LENGTH, 0, 0])])
def test_each_kind_of_load_stretches_the_face_that_it_selects(tmp_path, on, kind, space):
    condition = {"type": kind, "on": on, "value": [{"space": space, "time": SLOWLY}]}
    assert settled(tmp_path, condition) == pytest.approx((STRESS * AREA, STRESS / YOUNG * LENGTH), rel=0.01)


@pytest.mark.parametrize("on", FAR_END, ids=lambda on: next(iter(on)))
def test_a_payload_hangs_on_the_face_that_it_selects(tmp_path, on):
    own = DENSITY * AREA * LENGTH
    found = settled(tmp_path, {"type": "mass", "on": on, "value": 0.1},
                    gravity=[{"space": [10, 0, 0], "time": SLOWLY}])
    assert found == pytest.approx((10 * (0.1 + own), 10 * (0.1 + own / 2) * LENGTH / (YOUNG * AREA)), rel=0.01)


def test_modes_and_stresses_are_drawn_on_the_surface(tmp_path):
    pull = {"type": "pressure", "on": FAR_END[0], "value": [{"space": -STRESS, "time": SLOWLY}]}
    run(job_of(cad_files.bar, tmp_path, boundary=[HELD_END, pull], discretization={"cell_size": "4.5 mm"},
               spectrum={"lowest": 1, "modes": 1}, export=["vtk"],
               dynamics={"end_time": END, "snapshots": 2}), "--out", str(tmp_path))
    mode, last = meshio.read(tmp_path / "modes-0.vtu"), meshio.read(max(tmp_path.glob("snapshots-0-*.vtu")))
    corners = last.points[last.cells_dict["triangle"]]
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(AREA * LENGTH, rel=1e-5)
    assert last.point_data["von_mises"] == pytest.approx(STRESS, rel=0.01)
    assert mode.points[np.abs(mode.point_data["lowest_0"][:, 2]).argmax(), 0] == pytest.approx(LENGTH)


def test_superposed_supports_balance_a_steady_point_force():
    """The springs of a support magnify any error of the static response."""
    force = {"point": [0, 0.0211, 0.031], "value": [{"space": [1, 0, 0], "time": "min(t / 0.02, 1)"}]}
    result = run({"geometry": {"text": (Path(__file__).parents[2] / "examples/bracket.step").read_text()},
                  "physics": {"material": "aluminium"}, "discretization": {"cell_size": "6 mm"},
                  "boundary": [{"type": "dirichlet", "on": {"near": [0.02, 0.02, 0]}}],
                  "dynamics": {"end_time": 0.1, "integrator": "modal", "damping": {"ratio": 0.1},
                               "point_forces": [force]}})
    [support] = result["methods"][0]["dynamics"]["history"]["supports"]
    assert support["force"][-1] == pytest.approx([-1, 0, 0], abs=1e-3)
