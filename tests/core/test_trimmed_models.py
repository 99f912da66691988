"""On random polygons and circles, every mass is positive definite, keeps the total, and gets a stable step."""

import numpy as np
import pytest
from scipy import io, linalg

from unit_box_jobs import run_into, unit_box

MASSES = ["consistent", "block-2", "block-1", "row-sum"]


def random_loop(random):
    """A loop and its area."""
    center = random.uniform(0.45, 0.55, 2)
    if random.random() < 0.4:
        radius = random.uniform(0.1, 0.45)
        return {"circle": {"center": center.tolist(), "radius": radius}}, np.pi * radius**2
    count = random.integers(3, 10)
    angles = random.choice([-2, 2]) * np.pi * (np.arange(count) + random.uniform(0, 0.45, count)) / count
    z = complex(*center) + random.uniform(0.15, 0.45, count) * np.exp(1j * angles)
    return {"polygon": [[p.real, p.imag] for p in z]}, abs((z.conj() * np.roll(z, 1)).imag.sum()) / 2


@pytest.mark.parametrize("seed", range(24))
def test_masses_on_a_random_cut(tmp_path, seed):
    random = np.random.default_rng(seed)
    loop, enclosed = random_loop(random)
    trim, area = ({"holes": [loop]}, 1 - enclosed) if seed % 2 else ({"outer": loop}, enclosed)
    job = {
        "geometry": unit_box(2, **trim),
        "discretization": {"degree": 1 + seed % 3, "subdivisions": int(random.integers(4, 13))},
        "methods": [{"mass": mass} for mass in MASSES],
        "export": ["matrices"],
    }
    result = run_into(tmp_path, job)
    assert result["measure"] == pytest.approx(area, rel=1e-10)
    stiffness = io.mmread(tmp_path / "K.mtx").toarray()
    for index, method in enumerate(result["methods"]):
        mass = io.mmread(tmp_path / f"P{index}.mtx").toarray()
        assert mass.sum() == pytest.approx(area, rel=1e-10)
        scale = np.outer(mass.diagonal(), mass.diagonal()) ** -0.5
        linalg.cholesky(mass * scale)
        # Central differences are stable while P - (dt/2)^2 K is positive definite.
        stable, unstable = (mass - (f * method["critical_time_step"] / 2) ** 2 * stiffness for f in (0.99, 1.01))
        linalg.cholesky(stable * scale)
        with pytest.raises(linalg.LinAlgError):
            linalg.cholesky(unstable * scale)
