"""Runs the paper's experiments through a daemon, checks each claim and writes a report. Exits 1 if a claim fails."""
import argparse
import sys
from pathlib import Path

from .experiments import EXPERIMENTS
from .report import render
from .service import ServiceError, serve

JOBS = Path(__file__).resolve().parents[1] / "examples" / "paper"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m paper", description=__doc__)
    parser.add_argument("--program", type=Path, default=Path("build/isodyn"))
    parser.add_argument("--out", type=Path, default=Path("build/paper"))
    options = parser.parse_args()
    data, report = options.out / "data", options.out / "report.html"
    report.unlink(missing_ok=True)
    try:
        with serve(options.program, data) as service:
            results = service.run_all(sorted(JOBS.glob("*.json")))
    except (ServiceError, OSError) as error:
        print(f"paper: {error}", file=sys.stderr)
        return 1

    sections = [experiment(results) for experiment in EXPERIMENTS]
    report.write_text(render(sections, results), encoding="utf-8")
    claims = [(section.title, claim) for section in sections for claim in section.claims]
    failed = [(title, claim) for title, claim in claims if not claim.holds]
    for title, claim in failed:
        print(f"FAILED  {title}: {claim.statement} Found: {claim.found}")
    print(f"\n{len(claims) - len(failed)} of {len(claims)} claims hold.\nReport: {report}")
    print(f"Dashboard: {options.program} serve --data {data}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
