"""Exported modes and snapshots, read back with meshio and compared with closed forms."""

import math
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from scipy import special

from unit_box_jobs import run_into, unit_box


def export(folder, geometry, degree, subdivisions, **fields):
    job = {
        "geometry": geometry,
        "discretization": {"degree": degree, "subdivisions": subdivisions, "basis": fields.pop("basis", "bspline")},
        "methods": [{"mass": "consistent"}],
        "export": ["vtk"],
        **fields,
    }
    run_into(folder, job)


def measures(mesh):
    """Of each simplex, with its sign."""
    (block,) = mesh.cells
    dim = block.data.shape[1] - 1
    corners = mesh.points[block.data][:, :, :dim]
    return np.linalg.det(corners[:, 1:] - corners[:, :1]) / math.factorial(dim)


def misfit(values, *shapes):
    """The largest distance to the nearest combination of the shapes, relative to the largest value."""
    span = np.column_stack(shapes)
    nearest = span @ np.linalg.lstsq(span, values, rcond=None)[0]
    return np.abs(values - nearest).max() / np.abs(values).max()


def snapshots(folder):
    entries = ElementTree.parse(folder / "snapshots-0.pvd").iter("DataSet")
    return [(float(entry.get("timestep")), meshio.read(folder / entry.get("file"))) for entry in entries]


@pytest.mark.parametrize("dim, cell_type", [(1, "line"), (2, "triangle"), (3, "tetra")])
def test_the_lowest_mode_of_a_fixed_box_is_a_product_of_sines(tmp_path, dim, cell_type):
    fixed = [{"type": "dirichlet", "on": "all"}]
    export(tmp_path, unit_box(dim), 3, 6, boundary=fixed, spectrum={"lowest": 1, "modes": 1})
    mesh = meshio.read(tmp_path / "modes-0.vtu")
    assert mesh.cells[0].type == cell_type
    assert measures(mesh).min() > 0
    assert measures(mesh).sum() == pytest.approx(1, abs=1e-12)
    assert misfit(mesh.point_data["lowest_0"], np.sin(np.pi * mesh.points[:, :dim]).prod(axis=1)) < 1e-3


@pytest.mark.parametrize(
    "trim",
    [{"outer": {"circle": {"center": [0.5, 0.5], "radius": 0.4}}}, {"level_set": "(x-0.5)^2 + (y-0.5)^2 - 0.16"}],
    ids=["loop", "level set"],
)
def test_a_trimmed_disk_has_bessel_modes(tmp_path, trim):
    export(tmp_path, unit_box(2, **trim), 3, 12, spectrum={"lowest": 3, "modes": 3})
    mesh = meshio.read(tmp_path / "modes-0.vtu")
    z = mesh.points[:, 0] - 0.5 + 1j * (mesh.points[:, 1] - 0.5)
    assert np.abs(z).max() == pytest.approx(0.4, abs=1e-9)
    assert measures(mesh).sum() == pytest.approx(0.16 * np.pi, rel=1e-3)
    mode = special.j1(special.jnp_zeros(1, 1)[0] * np.abs(z) / 0.4) * np.exp(1j * np.angle(z))
    for name in "lowest_1", "lowest_2":
        assert misfit(mesh.point_data[name], mode.real, mode.imag) < 1e-3


def test_a_trimmed_ball_is_filled_with_positive_tetrahedra(tmp_path):
    geometry = unit_box(3, level_set="x^2 + y^2 + z^2 - 0.81")
    export(tmp_path, geometry, 2, 5, spectrum={"lowest": 1, "modes": 1})
    mesh = meshio.read(tmp_path / "modes-0.vtu")
    assert measures(mesh).min() > 0
    assert measures(mesh).sum() == pytest.approx(np.pi * 0.9**3 / 6, rel=3e-3)
    assert misfit(mesh.point_data["lowest_0"], np.ones(len(mesh.points))) < 1e-5


def test_snapshots_follow_a_standing_wave_on_a_trimmed_triangle(tmp_path):
    geometry = unit_box(2, outer={"polygon": [[0, 0], [1, 0], [0, 1]]})
    dynamics = {"end_time": 0.5, "time_step": 0.002, "initial_displacement": "sin(pi*x) * sin(pi*y)", "snapshots": 4}
    export(tmp_path, geometry, 3, 8, boundary=[{"type": "dirichlet", "on": ["u0", "v0"]}], dynamics=dynamics)
    series = snapshots(tmp_path)
    assert len(series) == 4 and series[-1][0] == pytest.approx(0.5)
    for time, mesh in series:
        x, y, _ = mesh.points.T
        assert measures(mesh).sum() == pytest.approx(0.5, abs=1e-12)
        exact = np.sin(np.pi * x) * np.sin(np.pi * y) * np.cos(np.sqrt(2) * np.pi * time)
        assert np.abs(mesh.point_data["displacement"] - exact).max() < 1e-3


def test_a_rigid_turn_of_two_rational_patches_is_a_vector_field(tmp_path):
    def quarter_ring(sign):
        return {
            "degree": [2, 1],
            "knots": [[0, 0, 0, 1, 1, 1], [0, 0, 1, 1]],
            "control_points": [[sign * r * x, r * y] for r in (1, 2) for x, y in ((1, 0), (1, 1), (0, 1))],
            "weights": [1, math.sqrt(0.5), 1] * 2,
        }

    export(
        tmp_path,
        {"patches": [quarter_ring(1), quarter_ring(-1)]},
        2,
        3,
        basis="nurbs",
        physics={"type": "elasticity", "young": 1, "poisson": 0.3, "plane": "strain"},
        dynamics={"end_time": 1, "initial_velocity": ["-y", "x"], "snapshots": 2},
    )
    time, mesh = snapshots(tmp_path)[-1]
    x, y, z = mesh.points.T
    assert np.abs(mesh.point_data["displacement"] - time * np.column_stack([-y, x, z])).max() < 1e-7
    assert measures(mesh).min() > 0
    assert np.array_equal(mesh.cell_data["patch"][0], x[mesh.cells[0].data].mean(axis=1) < 0)


@pytest.mark.parametrize("geometry, components", [("annulus", 1), ("twisted-box", 3)])
def test_a_file_is_under_a_third_of_its_arrays_in_base64(tmp_path, geometry, components):
    physics = {"type": "elasticity", "young": 1, "poisson": 0.3} if components > 1 else {}
    export(tmp_path, {"builtin": geometry}, 2, 3, physics=physics, spectrum={"lowest": 10, "modes": 10})
    mesh = meshio.read(tmp_path / "modes-0.vtu")
    cells, corners = mesh.cells[0].data.shape
    plain = 8 * len(mesh.points) * (3 + 10 * components) + cells * (4 * corners + 8 + 1 + 4)
    assert (tmp_path / "modes-0.vtu").stat().st_size < plain * 4 / 3 / 3


@pytest.mark.parametrize("size", [1e-60, 1e60])
def test_values_beyond_single_precision_are_kept(tmp_path, size):
    export(tmp_path, unit_box(1), 2, 2, dynamics={"end_time": 1, "initial_displacement": size, "snapshots": 1})
    assert snapshots(tmp_path)[-1][1].point_data["displacement"] / size == pytest.approx(1)
