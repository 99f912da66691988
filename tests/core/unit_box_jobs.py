"""Jobs on the unit interval, square or cube, run through the program."""

import json
import os
import subprocess

ISODYN = os.environ.get("ISODYN", "build/isodyn")


def unit_box(dim, **trim):
    geometry = {"builtin": ["interval", "square", "cube"][dim - 1]}
    return {**geometry, "trim": [trim]} if trim else geometry


def run_into(folder, job):
    command = [ISODYN, "run", "-", "--json", "--threads", "1", "--out", str(folder)]
    done = subprocess.run(command, input=json.dumps(job), capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)
