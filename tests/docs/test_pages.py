"""The jobs, commands and links that the manual shows."""
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.contract import ROOT
from support.daemon import PATIENCE, PROGRAM, add_token, environment, isodyn

PAGES = {page.name: page for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
INTERPRETERS = {"sh": ["sh", "-eu"], "python": [sys.executable]}


def blocks(page, *languages):
    return re.findall(rf"^```({'|'.join(languages)})\n(.*?)^```", PAGES[page].read_text(), re.M | re.S)


JOBS = [pytest.param(code, id=f"{page}-{k}") for page in sorted(PAGES)
        for k, (_, code) in enumerate(blocks(page, "json"))
        if re.search(r'^(\{ ?|  )"(discretization|matrices)"', code, re.M) and not page.startswith("tutorial")]


@pytest.mark.parametrize("code", JOBS)
def test_a_job_runs(code, tmp_path):
    result = json.loads(isodyn("run", "-", "--json", "--threads", 1, "--out", tmp_path, input=code,
                               cwd=ROOT / "examples/tutorial").stdout)
    for each in [run["result"] for run in result["runs"]] if "runs" in result else [result]:
        assert all((method.get("critical_time_step") or method["dynamics"]["modes"]) > 0 for method in each["methods"])


def assert_figures_are_those_of(result, tutorial):
    method = json.loads(result.read_text())["methods"][0]
    stress, frequency = (float(re.search(rf"is about (\d+) {unit}", tutorial)[1]) for unit in ("MPa", "Hz"))
    assert method["dynamics"]["peaks"]["von_mises"]["value"] == pytest.approx(1e6 * stress, rel=0.1)
    assert method["spectrum"]["frequencies"][0] == pytest.approx(frequency, rel=0.03)


@pytest.mark.parametrize("page, leaves", [("cli.md", "history.csv"), ("api.md", "history.csv"),
                                          ("python.md", "history.csv"), ("tutorial.md", "shock-out/snapshots-0.pvd"),
                                          ("tutorial-methods.md", "hook-out/snapshots-2.pvd")])
def test_the_commands_work(serve, tmp_path, page, leaves):
    token = add_token(tmp_path / "data", "reader")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for name, code in re.findall(r"Save this as `(.*?)`.*?^```json\n(.*?)^```", PAGES[page].read_text(), re.M | re.S):
        (tmp_path / name).write_text(code)
    env = environment(ISODYN_URL=serve().url, ISODYN_TOKEN=token, no_proxy="*")
    env["PATH"] = f"{Path(PROGRAM).parent}:{env['PATH']}"
    for language, code in blocks(page, *INTERPRETERS):
        done = subprocess.run([*INTERPRETERS[language], "-c", code], cwd=tmp_path, env=env, capture_output=True,
                              text=True, timeout=PATIENCE)
        assert done.returncode == 0 and done.stdout, done.stderr
    assert (tmp_path / leaves).read_text().startswith(("method,label,time", "<?xml"))
    if page == "tutorial.md":
        assert_figures_are_those_of(tmp_path / "shock-out/result.json", PAGES[page].read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", sorted(PAGES))
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        target = PAGES[page].parent / path if path else PAGES[page]
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_shows_what_the_first_run_prints():
    def figures(text):
        rows = re.findall(r"^(\S.*?) +([\d.]+) +([\d.]+) +([\d.]+)x +(\d+) ", text, re.M)
        return {label: [float(number) for number in numbers] for label, *numbers in rows}

    shown = figures(PAGES["README.md"].read_text())
    printed = figures(isodyn("run", ROOT / "examples/mass-comparison.json").stdout)
    assert len(shown) == 5
    # A deflated lambda_max is accurate to the deflation's tolerance.
    assert printed == {label: pytest.approx(numbers, rel=1e-3) for label, numbers in shown.items()}


def test_the_readme_shows_the_brackets_answer():
    """To the accuracy that the job asks for, since the grid is isodyn's choice. Stresses converge more slowly."""
    printed = isodyn("run", ROOT / "examples/bracket.json", "--threads", 1, "--json").stdout
    method = json.loads(printed)["methods"][0]
    peaks = method["dynamics"]["peaks"]
    for pattern, value, tolerance in [(r"1 +(\S+) +\S+%", method["spectrum"]["frequencies"][0], 0.03),
                                      (r"displacement +(\S+) um", 1e6 * peaks["displacement"]["value"], 0.06),
                                      (r"von Mises stress +(\S+) MPa", peaks["von_mises"]["value"] / 1e6, 0.1)]:
        shown = re.search(f"^{pattern}", PAGES["README.md"].read_text(), re.M)[1]
        assert float(shown) == pytest.approx(value, rel=tolerance)
