"""An automatic end time, on a unit bar whose first period is 2 whether both ends are held or both are free."""
import pytest

from support.daemon import run_directly


def bar(time, held=True, **dynamics):
    return {"geometry": {"builtin": "interval"}, "discretization": {"degree": 3, "subdivisions": 8},
            "boundary": [{"type": "dirichlet", "on": "all"}] if held else [],
            "dynamics": {"end_time": "auto", "source": [{"space": "sqrt(x)", "time": time}], **dynamics}}


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize("time, expected", [(1, 6), ({"half_sine": 0.5}, 6.5), ({"half_sine": 60}, 75),
                                            ({"table": [[0, 0], [2, 1], [900, 1]]}, 8)])
def test_it_outlasts_the_load_by_three_periods_or_a_quarter(time, expected, held):
    result = run_directly(bar(time, held))
    end = result["methods"][0]["dynamics"]["history"]["time"][-1]
    assert end == pytest.approx(result["defaults"]["/dynamics/end_time"])
    assert expected - 1e-9 <= end <= 1.02 * expected


@pytest.mark.parametrize("job", [bar("sin(t)"), bar(1, source="x*t")])
def test_a_formula_in_time_needs_an_end(job):
    problem = run_directly(job, status=2)
    assert problem["pointer"] == "/dynamics/end_time" and "formula" in problem["detail"]
