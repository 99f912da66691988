import subprocess
import sys
from pathlib import Path

import pytest

TOOL = Path(__file__).resolve().parents[2] / "tools" / "check_layers.py"


@pytest.mark.parametrize("files, complaint", [
    ({"core/method/a.c": "core/base/b.h", "core/base/b.h": "core/base/c.h"}, None),
    ({"core/base/a.c": "core/method/b.h"}, "higher layer"),
    ({"api/a.c": "core/base/b.h"}, "not a public header"),
    ({"core/other/a.c": "core/other/b.h"}, "no layer"),
    ({"api/x/a.c": "api/y/b.h", "api/y/b.h": "api/z/c.h", "api/z/c.h": "api/x/d.h"}, "include each other"),
])
def test_the_check_of_the_layers(tmp_path, files, complaint):
    for name, header in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include "{header}"\n')
    done = subprocess.run([sys.executable, TOOL, tmp_path], capture_output=True, text=True)
    assert done.returncode == (1 if complaint else 0)
    assert (complaint or "") in done.stderr
