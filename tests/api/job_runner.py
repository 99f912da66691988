"""Runs jobs through the program. Every job that it accepts, and every result, must satisfy its schema."""
import json
import os
import subprocess
from pathlib import Path

import jsonschema

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("ISODYN", str(ROOT / "build/isodyn"))
JOB_SCHEMA, RESULT_SCHEMA = (jsonschema.Draft202012Validator(json.loads((ROOT / f"api/{name}.schema.json").read_text()))
                             for name in ("job", "result"))

FIXED = [{"type": "dirichlet", "on": "all"}]
ELASTIC = {"type": "elasticity", "young": 1, "poisson": 0}


def square(**sections):
    """A small job on the unit square. A section that is None is left out."""
    job = {"geometry": {"builtin": "square"}, "discretization": {"degree": 2, "subdivisions": 4}, "boundary": FIXED,
           "methods": [{"mass": "consistent"}], **sections}
    return {key: value for key, value in job.items() if value is not None}


def call(job, *flags, command="run"):
    """`job` is a path, the bytes of a job, or a job."""
    text = None if isinstance(job, Path) else job if isinstance(job, bytes) else json.dumps(job).encode()
    arguments = [PROGRAM, command, job if text is None else "-", *flags]
    return subprocess.run(arguments, input=text, capture_output=True, timeout=120,
                          env={"OMP_NUM_THREADS": "1", **os.environ})


def output(job, *flags, command="run"):
    done = call(job, *flags, command=command)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.decode()


def run(job, *flags):
    result = json.loads(output(job, "--json", *flags))
    if isinstance(job, dict):
        JOB_SCHEMA.validate(job)
    RESULT_SCHEMA.validate(result)
    return result


def refusal(job, *flags):
    done = call(job, "--json", *flags)
    assert done.returncode == 2, done.stdout + done.stderr
    return json.loads(done.stdout)


def without_timings(value):
    if isinstance(value, dict):
        return {key: without_timings(item) for key, item in value.items() if key != "timings"}
    return [without_timings(item) for item in value] if isinstance(value, list) else value


def warning_codes(result):
    return [warning["code"] for warning in result["warnings"]]
