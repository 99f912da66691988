"""Matrices as other codes write them: with fixed unknowns left in, and with few digits."""
import numpy as np
import pytest
from scipy import linalg

from job_runner import refusal, run, warning_codes


def assemble(stiffnesses, masses, overlap):
    size = len(stiffnesses[0])
    n = len(stiffnesses) * (size - overlap) + overlap
    k, m = np.zeros((n, n)), np.zeros((n, n))
    for e, (stiffness, mass) in enumerate(zip(stiffnesses, masses)):
        place = slice(e * (size - overlap), e * (size - overlap) + size)
        k[place, place] += stiffness
        m[place, place] += mass
    return k, m


def rod(lengths):
    return assemble([np.array([[1, -1], [-1, 1]]) / h for h in lengths],
                    [np.array([[2, 1], [1, 2]]) * h / 6 for h in lengths], 1)


def cantilever(lengths):
    def scaled(matrix, h):
        return np.array(matrix) * np.outer([1, h, 1, h], [1, h, 1, h])

    bending = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    inertia = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    k, m = assemble([scaled(bending, h) / h**3 for h in lengths], [scaled(inertia, h) * h / 420 for h in lengths], 2)
    return k[2:, 2:], m[2:, 2:]


def triplets(matrix, form="%.17g", both=False):
    rows, columns = np.nonzero((matrix if both else np.triu(matrix)) + np.diag(np.diag(matrix) == 0))
    return {"text": "".join(f"{i + 1} {j + 1} {form % matrix[i, j]}\n" for i, j in zip(rows, columns))}


def job(stiffness, mass, method="consistent", shape=None, **sections):
    return {"matrices": {"stiffness": stiffness, "mass": mass, **({"shape": shape} if shape else {})},
            "methods": [{"mass": method}], "spectrum": {"lowest": 3}, **sections}


def lowest(result):
    return result["methods"][0]["spectrum"]["lowest"]


def exact(k, m, count=3):
    return 1 / linalg.eigh(m, k, eigvals_only=True)[::-1][:count]


def fix(matrix, rows, diagonal, clear):
    matrix = matrix.copy()
    if "row" in clear:
        matrix[rows] = 0
    if "column" in clear:
        matrix[:, rows] = 0
    matrix[rows, rows] = matrix[rows, rows] if diagonal is None else diagonal
    return matrix


@pytest.mark.parametrize("in_stiffness, in_mass", [
    ((1e36, ""), (None, "")), ((1e11, ""), (None, "")), ((1e30, ""), (1e30, "")),
    ((1, "row column"), (1, "row column")), ((None, "row column"), (None, "row column")),
    ((0, "row column"), (0, "row column")), ((1, "row column"), (None, "")), ((1, "row"), (0, "row"))])
def test_fixed_unknowns_are_taken_out(in_stiffness, in_mass):
    k, m = rod([0.05] * 20)
    rows = [0, 7, 12]
    free = np.ix_(*[np.setdiff1d(range(21), rows)] * 2)
    result = run(job(triplets(fix(k, rows, *in_stiffness), both=True), triplets(fix(m, rows, *in_mass), both=True),
                     dynamics={"end_time": 0.1, "initial_displacement": list(range(1, 22)), "probes": [7, 20]}))
    assert warning_codes(result) == ["fixed-unknowns"] and "(0, 7, 12," in result["warnings"][0]["message"]
    assert result["dofs"] == 18 and lowest(result) == pytest.approx(exact(k[free], m[free]))
    assert [probe["displacement"][0] for probe in result["methods"][0]["dynamics"]["history"]["probes"]] == [0, 21]


@pytest.mark.parametrize("k, m", [(np.diag([1, 4, 1e12]), np.eye(3)),
                                  (np.array([[2, -1, 0], [-1, 2, 0], [0, 0, 9]]), np.eye(3) + 0.1)])
def test_oscillators_and_modal_coordinates_are_kept(k, m):
    result = run(job(triplets(k), triplets(m)))
    assert result["dofs"] == 3 and "fixed-unknowns" not in warning_codes(result)


@pytest.mark.parametrize("text", ['"1","1","2.5"\n"2","1","-1"\n"2","2","2.5"',
                                  "1.0,1.0,2.5\n2.0,1.0,-1.0\n2.0,2.0,2.5",
                                  "row;column;value\n1;1;2,5\n2;1;-1\n2;2;2,5"])
def test_a_spreadsheet_of_triplets_is_read(text):
    assert lowest(run(job({"text": text}, {"text": "1\n1"}))) == pytest.approx([1.5, 3.5])


def test_a_list_of_masses_may_end_before_the_last_unknown():
    k, m = rod([0.1] * 10)
    result = run(job(triplets(fix(k, [10], 1, "row column")), triplets(m[:-1, :-1])))
    assert warning_codes(result) == ["fixed-unknowns"]
    assert lowest(result) == pytest.approx(exact(k[:-1, :-1], m[:-1, :-1]))
    assert "no mass, the first in row 11" in refusal(job(triplets(k), triplets(m[:-1, :-1])))["detail"]


def test_the_shape_loses_its_fixed_slices():
    k, m = rod([0.2] * 5)
    stiffness, mass = np.kron(k, m) + np.kron(m, k), np.kron(m, m)
    edge, inner = list(range(6)), np.ix_(range(6, 36), range(6, 36))
    kept = job(triplets(fix(stiffness, edge, 1e30, "")), triplets(mass), "block-1", [6, 6])
    assert lowest(run(kept)) == pytest.approx(lowest(run(job(triplets(stiffness[inner]), triplets(mass[inner]),
                                                             "block-1", [6, 5]))))
    assert "box" in refusal(job(triplets(fix(stiffness, [0], 1e30, "")), triplets(mass), "block-1", [6, 6]))["detail"]


@pytest.mark.parametrize("seed", range(6))
def test_the_warning_follows_the_true_error_of_rounding(seed):
    random = np.random.default_rng(seed)
    lengths = random.uniform(0.8, 1.2, 40) / 37 if seed % 2 else [random.uniform(0.02, 0.03)] * 40
    k, m = cantilever(lengths)
    for forms in ("%.5e", "%.17g"), ("%.7e", "%.7e"), ("%.13e", "%.6e"):
        result = run(job(triplets(k, forms[0]), triplets(m, forms[1])))
        messages = [warning["message"] for warning in result["warnings"] if warning["code"] == "low-modes-inexact"]
        stated = float(messages[0].split("about ")[1][:7]) if messages else 2e-4 * lowest(result)[0]
        assert abs(lowest(result)[0] - exact(k, m)[0]) < 2 * stated
    assert not messages


def test_a_mass_in_fixed_point_may_have_too_few_digits():
    k, m = rod([0.0007] * 30)
    result = run(job(triplets(k[1:, 1:]), triplets(m[1:, 1:], "%.6f")))
    assert warning_codes(result) == ["low-modes-inexact"] and "mass file" in result["warnings"][0]["message"]


@pytest.mark.parametrize("seed", range(4))
def test_a_free_body_with_few_digits_or_a_slight_asymmetry_is_accepted(seed):
    random = np.random.default_rng(seed)
    k, m = rod(random.uniform(0.8, 1.2, 30) / 30)
    values = exact(k + m, m) - 1
    for stiffness in triplets(k, "%g"), triplets(k * (1 + 1e-7 * random.uniform(-1, 1, k.shape)), both=True):
        result = run(job(stiffness, triplets(m, "%g")))
        assert lowest(result) == pytest.approx(values, abs=1e-3, rel=1e-4) and not result["warnings"]
        assert lowest(result)[0] == 0


def test_a_long_even_rod_loses_nothing_by_few_digits():
    k, m = rod([1 / 1234.5] * 1000)
    assert not run(job(triplets(k[1:, 1:], "%g"), triplets(m[1:, 1:], "%g")))["warnings"]


def test_added_mass_is_stated_and_a_lumped_column_adds_none():
    k, m = assemble([np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]])] * 8,
                    [np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]])] * 8, 1)
    assert "grows by 13.3%" in run(job(triplets(k), triplets(m), "row-sum"))["warnings"][0]["message"]
    column = {"text": "\n".join(map(str, m.sum(1)))}
    result = run(job(triplets(k), column, "row-sum"))
    assert not result["warnings"]
    assert lowest(result) == pytest.approx(linalg.eigvalsh(k, np.diag(m.sum(1)))[:3], abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_a_few_springs_among_many_masses_leave_the_output_clean(seed):
    """The search uses up the range of K, where ARPACK breaks down and LAPACK would print."""
    rng = np.random.default_rng(seed)
    springs, size = rng.uniform(0.1, 5, rng.integers(1, 7)), 150
    k, m = np.zeros((size, size)), np.eye(size)
    for pair, spring in enumerate(springs):
        k[2 * pair:2 * pair + 2, 2 * pair:2 * pair + 2] = [[spring, -spring], [-spring, spring]]
    for i in range(2 * len(springs), size - 1):
        m[i, i + 1] = 0.25
    result = run(job(triplets(k), triplets(m), spectrum={"highest": len(springs) + 1}))
    assert sorted(result["methods"][0]["spectrum"]["highest"]) == pytest.approx([0, *sorted(2 * springs)], abs=1e-7)
