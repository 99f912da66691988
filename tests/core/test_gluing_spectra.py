"""Glued, collapsed and periodic models, run through the program, against closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize, special

from unit_box_jobs import run_into

FIXED = [{"type": "dirichlet", "on": "all"}]
LINEAR = [0, 0, 1, 1]
CIRCLE = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
CIRCLE_WEIGHTS = [1, math.sqrt(0.5)] * 4 + [1]


def job(geometry, count, boundary=FIXED, **discretization):
    return {"geometry": geometry, "discretization": discretization, "boundary": boundary,
            "methods": [{"mass": "consistent"}], "spectrum": {"lowest": count, "tolerance": 1e-10}}


def lowest(result):
    return np.array(result["methods"][0]["spectrum"]["lowest"])


def box_spectrum(sides, count, numbers=range(1, 9)):
    waves = itertools.product(numbers, repeat=len(sides))
    return np.sort([sum((k * math.pi / side) ** 2 for k, side in zip(wave, sides)) for wave in waves])[:count]


def brick(origin, size, order=None, flips=None, cuts=None):
    """Direction a runs along the axis order[a], backwards if flips[a]. cuts[axis] are inner knots, as fractions."""
    dim = len(size)
    order, flips, cuts = order or range(dim), flips or [False] * dim, cuts or {}
    places = [sorted([0, *cuts.get(axis, []), 1], reverse=flip) for axis, flip in zip(order, flips)]
    points = []
    for slowest_first in itertools.product(*places[::-1]):
        fraction = dict(zip(order, slowest_first[::-1]))
        points.append([origin[axis] + size[axis] * fraction[axis] for axis in range(dim)])
    knots = [[0, *(abs(t - along[0]) for t in along), 1] for along in places]
    return {"degree": [1] * dim, "knots": knots, "control_points": points}


def revolved(profile, weights, knots, degree):
    """A curve of points (radius, z), turned once about the z axis."""
    return {"degree": [2, degree], "knots": [[0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4], knots],
            "control_points": [[radius * x, radius * y, z] for radius, z in profile for x, y in CIRCLE],
            "weights": [along * around for along in weights for around in CIRCLE_WEIGHTS]}


def disk_spectrum(count):
    return np.sort([zero ** 2 for m in range(-4, 5) for zero in special.jn_zeros(abs(m), 3)])[:count]


def expect_convergence(folder, base, exact, subdivisions, order):
    """Conforming spaces approach from above, with the given order at least."""
    sweep = {**base, "sweep": {"/discretization/subdivisions": subdivisions}}
    results = [run["result"] for run in run_into(folder, sweep)["runs"]]
    coarse, fine = (lowest(result) / exact - 1 for result in results)
    assert fine.min() > -1e-9
    assert fine.max() < min(1e-3, coarse.max() / 2 ** (order - 0.5))
    assert not results[1]["warnings"]


@pytest.mark.parametrize("dim", [2, 3])
def test_every_orientation_has_one_spectrum(tmp_path, dim):
    # Unequal sides and unsymmetric knots, so that no wrong orientation is a symmetry of the model.
    size = [1, 1.3, 0.7][:dim]
    first = brick([0, 0, 0], size, cuts={1: [0.3], 2: [0.4]})
    pairs = [[first, brick([1, 0, 0], size, order, flips, cuts={0: [0.2], 1: [0.3], 2: [0.4]})]
             for order in itertools.permutations(range(dim)) for flips in itertools.product([False, True], repeat=dim)]
    base = job({"patches": pairs[0]}, 6, degree=2, subdivisions=2)
    runs = run_into(tmp_path, {**base, "sweep": {"/geometry/patches": pairs}})["runs"]
    assert len(runs) == {2: 8, 3: 48}[dim]
    for run in runs:
        assert len(run["result"]["gluing"]["interfaces"]) == 1
        assert lowest(run["result"]) == pytest.approx(lowest(runs[0]["result"]), rel=1e-9)
    assert lowest(runs[0]["result"])[0] == pytest.approx(box_spectrum([2, *size[1:]], 1)[0], rel=2e-3)


@pytest.mark.parametrize("basis", ["bspline", "nurbs"])
def test_unequal_knots_and_degrees_converge(tmp_path, basis):
    patches = [brick([0, 0], [1, 1], cuts={1: [0.3]}), brick([1, 0], [1, 1], (1, 0), (True, False), {1: [0.55]})]
    base = job({"patches": patches}, 4, degree=[2, 3], subdivisions=1, basis=basis)
    expect_convergence(tmp_path, base, box_spectrum([2, 1], 4), [[6, 3], [12, 6]], order=4)


def test_permuted_solids_with_unequal_degrees_converge(tmp_path):
    patches = [brick([0, 0, 0], [1, 1, 1]), brick([1, 0, 0], [1, 1, 1], (1, 2, 0), (False, True, True), {2: [0.4]})]
    base = job({"patches": patches}, 2, degree=[2, 3, 2], subdivisions=1)
    expect_convergence(tmp_path, base, box_spectrum([2, 1, 1], 2), [[3, 2, 2], [6, 4, 4]], order=4)


def test_a_side_with_other_weights_converges(tmp_path):
    # The second patch has y = t (1 + t) / (1 + t).
    rational = {"degree": [1, 2], "knots": [LINEAR, [0, 0, 0, 1, 1, 1]], "weights": [1, 1, 1.5, 1.5, 2, 2],
                "control_points": [[x, y] for y in (0, 1 / 3, 1) for x in (1, 2)]}
    base = job({"patches": [brick([0, 0], [1, 1]), rational]}, 4, degree=2, subdivisions=1)
    expect_convergence(tmp_path, base, box_spectrum([2, 1], 4), [6, 12], order=4)


@pytest.mark.parametrize("basis", ["bspline", "nurbs"])
def test_a_pole_and_a_reversed_ring_make_a_drum(tmp_path, basis):
    core = revolved([(0, 0), (0.5, 0)], [1, 1], LINEAR, 1)
    rim = revolved([(1, 0), (0.5, 0)], [3, 3], LINEAR, 1)
    rim["control_points"] = [[x, -y, z] for x, y, z in rim["control_points"]]
    base = job({"patches": [core, rim]}, 6, degree=2, subdivisions=1, basis=basis)
    expect_convergence(tmp_path, base, disk_spectrum(6), [4, 8], order=4)


def test_a_seam_closes_the_annulus(tmp_path):
    def frequency(m):
        return optimize.brentq(lambda k: special.jv(m, k) * special.yv(m, 2 * k)
                               - special.jv(m, 2 * k) * special.yv(m, k), 2, 4.5)

    exact = np.sort([frequency(abs(m)) ** 2 for m in range(-2, 3)])
    expect_convergence(tmp_path, job({"builtin": "annulus"}, 5, degree=2, subdivisions=1), exact, [4, 8], order=4)


def test_two_poles_close_the_sphere(tmp_path):
    meridian = [(y, x) for x, y in CIRCLE[:5]]
    sphere = revolved(meridian, CIRCLE_WEIGHTS[:5], [0, 0, 0, 1, 1, 2, 2, 2], 2)
    result = run_into(tmp_path, job({"patches": [sphere]}, 9, [], degree=3, subdivisions=5))
    assert result["measure"] == pytest.approx(4 * math.pi, rel=1e-8)
    assert lowest(result) == pytest.approx([0] + [2] * 3 + [6] * 5, rel=1e-4, abs=1e-8)


def test_a_face_collapsed_to_the_axis_makes_a_cylinder(tmp_path):
    cylinder = revolved([(0, 0), (1, 0), (0, 2), (1, 2)], [1] * 4, LINEAR, 1)
    cylinder.update(degree=[2, 1, 1], knots=[*cylinder["knots"], LINEAR])
    exact = np.sort(np.add.outer(disk_spectrum(3), box_spectrum([2], 3)), axis=None)[:4]
    result = run_into(tmp_path, job({"patches": [cylinder]}, 4, degree=3, subdivisions=[3, 4, 6]))
    assert lowest(result) == pytest.approx(exact, rel=2e-4)


def test_a_collapsed_side_makes_a_triangle(tmp_path):
    # The modes of half a square are those of the square with m > n.
    triangle = {"degree": [1, 1], "knots": [LINEAR] * 2, "control_points": [[0, 0], [1, 0], [0, 1], [0, 1]]}
    base = job({"patches": [triangle]}, 3, degree=3, subdivisions=1)
    expect_convergence(tmp_path, base, math.pi ** 2 * np.array([5, 10, 13]), [6, 12], order=6)


PERIODIC_GEOPDES = """2 2 1 2 0
PATCH 1
1 1
2 2
0 0 1 1
0 0 1 1
0 2 0 2
0 0 1 1
1 1 1 1
INTERFACE 1
1 1
1 2
1
INTERFACE 2
1 3
1 4
1
"""
PERIODIC_GISMO = """<xml><Geometry type="TensorBSpline2" id="0"><Basis>
<Basis><KnotVector degree="1">0 0 1 1</KnotVector></Basis><Basis><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
</Basis><coefs geoDim="2">0 0 2 0 0 1 2 1</coefs></Geometry>
<MultiPatch><patches type="id_range">0 0</patches><interfaces>{}</interfaces></MultiPatch></xml>"""


@pytest.mark.parametrize("text", [PERIODIC_GEOPDES, PERIODIC_GISMO.format("0 1 0 2 0 1 1 1  0 3 0 4 0 1 1 1"),
                                  PERIODIC_GISMO.format("0 1 0 2 1  0 3 0 4 1")],
                         ids=["geopdes", "gismo", "early gismo"])
def test_declared_interfaces_make_a_periodic_model(tmp_path, text):
    result = run_into(tmp_path, job({"text": text}, 9, [], degree=4, subdivisions=12))
    assert lowest(result) == pytest.approx(box_spectrum([2, 1], 9, range(-6, 7, 2)), rel=1e-5, abs=1e-8)
    assert [interface["gap"] for interface in result["gluing"]["interfaces"]] == pytest.approx([2, 1])
    assert [warning["code"] for warning in result["warnings"]] == ["interface-gap"] * 2


# A layer of the twisted box is the square times a quadratic Bezier curve through three unit complex numbers, each
# pi / 12 from the next; its area is that curve's squared modulus.
TWISTED = 3 * (8 + 6 * math.cos(math.pi / 12) + math.cos(math.pi / 6)) / 15


@pytest.mark.parametrize("name, parameters, measure", [
    ("interval", {"length": 3}, 3), ("square", {"side": 2}, 4), ("cube", {"side": 2}, 8),
    ("box", {"size": [1, 2, 3]}, 6), ("annulus", {"radii": [1, 3], "angle": 4}, 16),
    ("disk", {"radius": 2}, 4 * math.pi), ("stretched-square", {"stretch": 0}, 1 - 4 * 0.15 / 3),
    ("plate-with-hole", {}, 16 - math.pi / 4), ("plate-with-hole-two-patches", {}, 16 - math.pi / 4),
    ("magnet", {}, 3 * math.pi), ("patch-grid", {"patches": [2, 1, 2], "size": 2}, 8), ("strip", {}, 1),
    ("twisted-box", {}, TWISTED), ("rotated-square", {}, 0.16)])
def test_built_in_shapes_have_their_measure(tmp_path, name, parameters, measure):
    shape = job({"builtin": name, "parameters": parameters}, 1, [], degree=1, subdivisions=3, quadrature=8)
    result = run_into(tmp_path, shape)
    assert result["measure"] == pytest.approx(measure, rel=1e-9)
    assert lowest(result) == pytest.approx([0], abs=1e-8)
