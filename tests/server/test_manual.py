"""The commands and programs that the pages on the command line and the API show."""
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import contract
from support.daemon import PATIENCE, PROGRAM, add_token, environment

INTERPRETERS = {"sh": ["sh", "-eu"], "python": [sys.executable]}


@pytest.mark.parametrize("page", ["cli.md", "api.md"])
def test_the_examples_work(serve, tmp_path, page):
    token = add_token(tmp_path / "data", "reader")
    (tmp_path / "examples").symlink_to(contract.ROOT / "examples")
    env = environment(ISODYN_URL=serve().url, ISODYN_TOKEN=token, no_proxy="*")
    env["PATH"] = f"{Path(PROGRAM).parent}:{env['PATH']}"
    blocks = re.findall(r"^```(sh|python)\n(.*?)^```", (contract.ROOT / "docs" / page).read_text(), re.M | re.S)
    for language, code in blocks:
        done = subprocess.run([*INTERPRETERS[language], "-c", code], cwd=tmp_path, env=env, capture_output=True,
                              text=True, timeout=PATIENCE)
        assert done.returncode == 0 and done.stdout, done.stderr
    assert (tmp_path / "history.csv").read_text().startswith("method,label,time")
