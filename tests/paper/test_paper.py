"""`make paper` is too long for the test suite. This checks its jobs, its client, and that its claims can fail."""
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("ISODYN", ROOT / "build/isodyn"))
sys.path.insert(0, str(ROOT))

from paper.section import Section  # noqa: E402
from paper.service import ServiceError, serve  # noqa: E402


def test_every_job_is_valid():
    jobs = sorted(ROOT.glob("examples/paper/*.json"))
    assert jobs
    assert [job.name for job in jobs if subprocess.run([PROGRAM, "check", job], capture_output=True).returncode] == []


def test_jobs_run_once_through_a_daemon_and_a_failed_run_is_an_error(tmp_path):
    job = ROOT / "examples/paper/stretched-square-spectra.json"
    unstable = tmp_path / "unstable.json"
    unstable.write_text(json.dumps({**json.loads(job.read_text()), "dynamics": {"end_time": 1}, "spectrum": {},
                                    "sweep": {"/dynamics/time_step": [1]}}))
    with serve(PROGRAM, tmp_path / "data") as service:
        result = service.run(job)
        assert service.run(job) == result and len(service.request("GET", "/jobs")["jobs"]) == 1
        with pytest.raises(ServiceError, match="critical"):
            service.run(unstable)
    section = Section("", "")
    section.claim_ordered_spectra("", result, ["P1", "P2", "M"])
    section.claim_ordered_spectra("", result, ["P2", "P1", "M"])
    assert [claim.holds for claim in section.claims] == [True, False]


def test_a_wrong_order_of_convergence_fails():
    section, meshes = Section("", ""), np.array([4.0, 8, 16])
    section.claim_orders("", meshes, {"M": meshes**-4, "P1": meshes**-2}, degree=2)
    section.claim_orders("", meshes, {"M": meshes**-4, "P1": meshes**-1}, degree=3)
    assert [claim.holds for claim in section.claims] == [True, True, False, False]
