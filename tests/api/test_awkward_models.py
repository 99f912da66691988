"""Ordinary models that could give a wrong number in silence: each is right, or says why it is not."""
import math

import pytest

from job_runner import ELASTIC, refusal, run, square, warning_codes


def plate(xs=(0, 1), z=()):
    """A rectangle of height 1, with a knot at each x."""
    return {"degree": 1, "knots": [[xs[0], *xs, xs[-1]], [0, 0, 1, 1]],
            "control_points": [[x, y, *z] for y in (0, 1) for x in xs]}


def message(result, code):
    return next(warning["message"] for warning in result["warnings"] if warning["code"] == code)


def fixed(on, **sections):
    return run(square(boundary=[{"type": "dirichlet", "on": on}], **sections))


def test_a_flat_model_keeps_its_height():
    def job(z, probe):
        return square(geometry={"patches": [plate(z=[z])]}, physics={**ELASTIC, "density": f"1 + z - {z}"},
                      boundary=[{"type": "dirichlet", "on": {"where": f"x == 0 && z == {z}"}}],
                      dynamics={"end_time": 1, "source": [f"1 + z - {z}", 0], "probes": [probe]})

    def probe(z, point):
        return run(job(z, point))["methods"][0]["dynamics"]["history"]["probes"][0]

    for point in [1, 0.5], [1, 0.5, 5]:
        assert probe(5, point)["displacement"][-1] == pytest.approx(probe(0, [1, 0.5])["displacement"][-1], abs=1e-10)
    assert "bounds are (0, 0, 5) and (1, 1, 5)" in refusal(job(5, [1, 0.5, 0]))["detail"]


def test_a_ring_whose_height_is_rounded_is_flat():
    points = [(1, 0, 1), (2, 0, 1), (1, 1, 0.5 ** 0.5), (2, 2, 0.5 ** 0.5), (0, 1, 1), (0, 2, 1)]
    text = "200 1 0 0\n3 1\n2 2\n0 0 1 1\n3 3\n0 0 0 1 1 1\n" + "".join(
        f"{x * w:f} {y * w:f} {3 * w:f} {w:f}\n" for x, y, w in points)
    assert run(square(geometry={"text": text}, physics=ELASTIC))["measure"] == pytest.approx(0.75 * math.pi, 1e-5)


def test_knots_without_their_ends_are_explained():
    assert "Rhino" in refusal(square(geometry={"patches": [{**plate(), "knots": [[0, 1], [0, 1]]}]}))["detail"]


@pytest.mark.parametrize("patches, place", [
    ([plate((0, 0.5, 0.5 + 1e-10, 1))], "u = 0.5"), ([plate((0, 1e-5, 1))], "of patch 0"),
    ([plate(), plate((1, 1 + 1e-5)), plate((1 + 1e-5, 2))], "of patch 1"),
    ([plate((0, 0.01, 0.1, 1))], None), ([plate((0, 1e-5))], None)])
def test_thin_elements_are_placed(patches, place):
    result = run(square(geometry={"patches": patches}, methods=[{"mass": "row-sum"}]))
    assert place in message(result, "thin-elements") if place else "thin-elements" not in warning_codes(result)


@pytest.mark.parametrize("shape, where, words", [
    ("square", "x < 1e-9 || (y < 1e-9 && x <= 0.5)", "holds on about 50% of side v0"),
    ("square", "x < 1e-9 || (y < 1e-9 && abs(x - 0.53) < 0.01)", "holds on a small part of side v0"),
    ("square", "y < 1e-9 && abs(x - 0.53) > 0.01", "fails on a small part of side v0"),
    ("cube", "z > 0.999 || (z < 1e-9 && hypot(x - 0.53, y - 0.22) < 0.02)", "side w0"),
    ("square", "x < 0.01", None), ("cube", "x == 0 || y == 1", None),
    ("square", "x == 0 || abs(x - 0.5) < 1e-6", None), ("annulus", "x^2 + y^2 < 1.0001", None)])
def test_part_of_a_side_is_not_dropped_in_silence(shape, where, words):
    result = fixed({"where": where}, geometry={"builtin": shape})
    assert words in message(result, "partly-selected") if words else not result["warnings"]


def test_part_of_a_side_that_is_named_anyway_is_no_matter():
    assert not fixed([{"where": "x < 0.5"}, "v0", "v1"])["warnings"]


def test_a_side_that_is_trimmed_away_is_named():
    trimmed = {"builtin": "square", "trim": [{"level_set": "0.2 - x"}]}
    assert "side u0" in message(fixed(["u1", {"patch": 0, "side": "u0"}], geometry=trimmed), "side-trimmed-away")
    assert "side-trimmed-away" not in warning_codes(fixed(["u1", "v0"], geometry=trimmed))


@pytest.mark.parametrize("shape, basis, boundary, warned", [
    ("annulus", "bspline", [], True), ("annulus", "nurbs", [], False), ("square", "bspline", [], False),
    ("annulus", "bspline", [{"type": "dirichlet", "on": "v0"}], False),
    ("annulus", "bspline", [{"type": "dirichlet", "on": "v0", "components": [0]}], False),
    ("magnet", "bspline", [{"type": "dirichlet", "on": "w0", "components": [2]}], True),
    ("magnet", "bspline", [{"type": "dirichlet", "on": "u0"}], False)])
def test_a_free_rotation_that_the_basis_strains_is_reported(shape, basis, boundary, warned):
    result = run(square(geometry={"builtin": shape}, physics=ELASTIC, boundary=boundary, spectrum={"lowest": 3},
                        discretization={"degree": 2, "subdivisions": 2, "basis": basis}))
    assert ("rigid-modes-inexact" in warning_codes(result)) == warned
    if warned:
        stated = float(message(result, "rigid-modes-inexact").split("about ")[1].split()[0])
        assert 0.9 < stated / result["methods"][0]["spectrum"]["lowest"][2] < 3
