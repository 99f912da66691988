"""A wrong job is refused with the field, the value and the cause."""
import pytest
from job_runner import ELASTIC, JOB_SCHEMA, refusal, square

PATCH = {"degree": [1, 1], "knots": [[0, 0, 1, 1]] * 2, "control_points": [[0, 0], [1, 0], [0, 1], [1, 1]]}
IDENTITY = {"text": "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 2 1\n"}


def mesh(**keys):
    return square(discretization={"degree": 2, "subdivisions": 4, **keys})


def patch(**keys):
    return square(geometry={"patches": [{**PATCH, **keys}]})


def shape(name="square", **keys):
    return square(geometry={"builtin": name, **keys}, boundary=None)


def condition(physics=None, **keys):
    return square(physics=physics, boundary=[{"type": "dirichlet", "on": "u0", **keys}], dynamics={"end_time": 1})


def method(**keys):
    return square(methods=[{"mass": "row-sum"}, keys])


def dynamics(physics=None, **keys):
    return square(physics=physics, dynamics={"end_time": 1, **keys})


def matrices(**sections):
    return {"matrices": {"stiffness": IDENTITY, "mass": IDENTITY}, "methods": [{"mass": "row-sum"}], **sections}


WRONG_IN_FORM = [
    ([], "", "must be an object"),
    ({}, "", "geometry or matrices"),
    (square(discretisation={}), "/discretisation", 'did you mean "discretization"'),
    (square(Spectrum={}), "/Spectrum", 'did you mean "spectrum"'),
    (square(spectrum={"a/b": 1}), "/spectrum/a~1b", "use lowest, highest, full, modes or tolerance"),
    (square(discretization=None), "/discretization", "required"),
    (square(tags=["a", 2]), "/tags/1", "tags[1] must be a string, not 2"),
    (square(export=["vkt"]), "/export/0", 'did you mean "vtk"'),
    (square(methods=[]), "/methods", "an array of 1 to 100"),
    (mesh(degree=2.5), "/discretization/degree", "from 1 to 8, not 2.5"),
    (mesh(degree=[2, 9]), "/discretization/degree/1", "not 9"),
    (mesh(subdivisions="4"), "/discretization/subdivisions", 'the string "4"'),
    (shape(text=""), "/geometry/text", "not both"),
    (shape(trim=[{"holes": [{"circle": {"centre": [0, 0]}}]}]), "/geometry/trim/0/holes/0/circle/centre", "center"),
    (patch(knots=[0, 0, 1, 1]), "/geometry/patches/0/knots", "an array for each direction"),
    (patch(knots=[[0, 0, 1, 1], [0, None, 1, 1]]), "/geometry/patches/0/knots/1/1", "knots[1][1] must be a number"),
    (square(physics={"young": 1}), "/physics/young", "no effect on the wave equation"),
    (square(physics={**ELASTIC, "stiffness": 1}), "/physics/stiffness", "no effect"),
    (square(physics={"type": "elasticity", "young": 1}), "/physics/poisson", "required"),
    (condition(type="Dirichlet"), "/boundary/0/type", 'did you mean "dirichlet"'),
    (condition(on=["u0", {"side": "u1"}]), "/boundary/0/on/1/patch", "required"),
    (condition(ELASTIC, components=[1, 1]), "/boundary/0/components/1", "twice"),
    (method(mass="lumped"), "/methods/1/mass", "lumped"),
    (method(mass="block-1", accuracy=0.1), "/methods/1/accuracy", "no effect"),
    (method(deflation={"rank": -1}), "/methods/1/deflation/rank", "not -1"),
    (dynamics(end_time=0), "/dynamics/end_time", "positive"),
    (dynamics(safety=1.2), "/dynamics/safety", "not 1.2"),
    (dynamics(safety=0.5, time_step=0.01), "/dynamics/safety", "no effect"),
    (dynamics(source={"space": 1}), "/dynamics/source", "an array of"),
    (matrices(boundary=[]), "/boundary", "no effect"),
]

WRONG_IN_MEANING = [
    (square(geometry={"id": "g1"}), "/geometry/id", "server"),
    (square(geometry={"file": "absent.txt"}), "/geometry/file", "No such file"),
    (square(geometry={"file": "."}), "/geometry/file", "not a regular file"),
    (square(geometry={"text": "not a geometry"}), "/geometry/text", ""),
    (shape("anulus"), "/geometry/builtin", 'did you mean "annulus"'),
    (shape("rotated-square", parameters={"angel": 1}), "/geometry/parameters/angel", 'did you mean "angle"'),
    (shape("rotated-square", trim=[{"outer": {"polygon": [[0, 0], [1, 1], [1, 0], [0, 1]]}}]),
     "/geometry/trim/0/outer/polygon", "cross"),
    (shape(glue=False, glue_tolerance=1), "/geometry/glue_tolerance", "no effect"),
    (patch(weights=[1, 1]), "/geometry/patches/0/weights", "2 weights for 4 control points"),
    (patch(control_points=[[0, 0], [1, 0], [0, 1], [1, 1, 0]]), "/geometry/patches/0/control_points/3", "array of 2"),
    (mesh(degree=[2, 2, 2]), "/discretization/degree", "an array of 2"),
    (mesh(regularity=2), "/discretization/regularity", "from 0 to 1"),
    (square(physics={"density": "1 + t"}), "/physics/density", "t"),
    ({**shape("cube"), "physics": {**ELASTIC, "plane": "stress"}}, "/physics/plane", "no effect"),
    ({**shape("interval"), "physics": ELASTIC}, "/physics/type", "plane region or a solid"),
    (condition(on="w0"), "/boundary/0/on", "w0"),
    (condition(on={"where": "x > 2"}), "/boundary/0/on/where", "x > 2"),
    (condition(components=[0]), "/boundary/0/components", "no effect"),
    (condition(ELASTIC, components=[1, 0], value=[1, 2]), "/boundary/0/components/1", "ascending"),
    (condition(value="sqrt(-1 - y)"), "/boundary/0/value", ""),
    (method(mass={"bands": [1]}), "/methods/1/mass/bands", "array of 2"),
    (method(mass="block-1", deflation={"rank": 99}), "/methods/1/deflation/rank", "99"),
    (method(deflation={"rank": 2, "target": {"g": "x"}}), "/methods/1/deflation/target/g", "x"),
    (dynamics(time_step=1), "/dynamics/time_step", "(method 0: consistent)"),
    (dynamics(source=[{"space": 1, "time": "x"}]), "/dynamics/source/0/time", "x"),
    (dynamics(source="sqrt(-1 - x)"), "/dynamics/source", ""),
    (dynamics(ELASTIC, source=[0, 0, 1]), "/dynamics/source", "an array of 2"),
    (dynamics(initial_velocity=[1, 2]), "/dynamics/initial_velocity", "one component"),
    (dynamics(probes=[[0.5, 0.5], [2, 2]]), "/dynamics/probes/1", ""),
    (dynamics(probes=[[0.5, 0.5, 1]]), "/dynamics/probes/0", "z = 1"),
    (dynamics(reference=1), "/dynamics/reference", "must be 0"),
    (dynamics(samples=5000000, probes=[[0, 0]] * 9), "/dynamics/samples", "a result holds"),
    (square(spectrum={"modes": 2}), "/spectrum/modes", "no effect"),
    ({**mesh(subdivisions=90), "spectrum": {"full": True}}, "/spectrum/full", "8100"),
    (matrices(dynamics={"end_time": 1, "initial_velocity": "x"}), "/dynamics/initial_velocity", "each unknown"),
    (matrices(dynamics={"end_time": 1, "source": [1, 2, 3]}), "/dynamics/source", "an array of 2"),
    (matrices(dynamics={"end_time": 1, "probes": [2]}), "/dynamics/probes/0", "from 0 to 1"),
    (matrices(export=["vtk"]), "/export/0", "geometry"),
]


def exists(document, pointer):
    for token in pointer.split("/")[1:]:
        key = int(token) if isinstance(document, list) else token.replace("~1", "/")
        if not isinstance(document, (list, dict)) or (isinstance(document, dict) and key not in document):
            return False
        document = document[key]
    return True


@pytest.mark.parametrize("job, pointer, detail", WRONG_IN_FORM + WRONG_IN_MEANING)
def test_the_field_and_the_cause_are_named(job, pointer, detail):
    problem = refusal(job)
    assert problem["status"] == 422
    assert problem["pointer"] == pointer
    assert detail in problem["detail"]
    assert exists(job, problem["pointer"]) == (detail != "required")


def test_the_schema_refuses_what_is_wrong_in_form():
    assert [pointer for job, pointer, _ in WRONG_IN_FORM if JOB_SCHEMA.is_valid(job)] == []
