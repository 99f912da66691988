"""Jobs that grow in patches, conditions or imported unknowns, each beside a smaller or a simpler one."""
import json
import resource
import subprocess
import sys
from collections.abc import Iterator
from typing import NamedTuple

from harness import REPEATS, Bench, Figure
from models import Job, model, running


class Cost(NamedTuple):
    seconds: float
    kilobytes: int


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cost(bench: Bench, job: Job, command: str = "run") -> Cost:
    """Of the whole program. GNU time starts it, since a child of Python would count Python's memory as its own."""
    path, report = bench.folder / "job.json", bench.folder / "memory"
    path.write_text(json.dumps(job))
    seconds = []
    for _ in range(REPEATS):
        start = processor_seconds()
        done = subprocess.run(["time", "-f", "%M", "-o", report, bench.program, command, path, "--json",
                               *(["--threads", "1"] if command == "run" else [])], stdout=subprocess.PIPE)
        seconds.append(processor_seconds() - start)
        if done.returncode:
            sys.exit(f"a benchmark's job failed: {done.stdout.decode()}")
    return Cost(min(seconds), int(report.read_text()))


def patches(shape: str, count: int | list[int], elements: int = 4) -> Job:
    return model({"builtin": shape, "parameters": {"patches": count}}, 2, elements, "row-sum")


def rod(unknowns: int) -> Job:
    def tridiagonal(diagonal: float, beside: float) -> Job:
        rows = "".join(f"{i} {i} {diagonal!r}\n{i + 1} {i} {beside!r}\n" for i in range(1, unknowns))
        return {"text": f"%%MatrixMarket matrix coordinate real symmetric\n{unknowns} {unknowns} {2 * unknowns - 1}\n"
                        f"{rows}{unknowns} {unknowns} {diagonal!r}\n"}

    h = 1 / (unknowns + 1)
    return {"matrices": {"stiffness": tridiagonal(2 / h, -1 / h), "mass": tridiagonal(4 * h / 6, h / 6)},
            "methods": [{"mass": "row-sum"}]}


def with_conditions(count: int, condition: Job) -> tuple[Job, Job]:
    """A strip with one condition on all of its upper sides, and with one on each."""
    strip = patches("strip", count)
    return ({**strip, "boundary": [{**condition, "on": "v1"}]},
            {**strip, "boundary": [{**condition, "on": {"patch": k, "side": "v1"}} for k in range(count)]})


def growth(bench: Bench) -> Iterator[Figure]:
    """Ten times the size, and a condition for each patch"""
    def times(small: Job, large: Job) -> float:
        return cost(bench, large).seconds / cost(bench, small).seconds

    yield Figure("the critical step, from 1,000 to 10,000 patches",
                 times(patches("patch-grid", [40, 25]), patches("patch-grid", [100, 100])), most=20)
    yield Figure("the same with 2 by 2 elements in a patch",
                 times(patches("patch-grid", [40, 25], 2), patches("patch-grid", [100, 100], 2)), most=20)
    yield Figure("the same for an imported rod, from 10,000 to 100,000 unknowns",
                 times(rod(10000), rod(100000)), most=20)

    load = {"type": "neumann", "value": [{"space": 1, "time": "sin(t)"}]}
    one, each = (cost(bench, running(job, 0.05)) for job in with_conditions(1000, load))
    yield Figure("a run of 1,000 patches with a load on each, over one for all: time",
                 each.seconds / one.seconds, most=1.5)
    yield Figure("the same: memory", each.kilobytes / one.kilobytes, most=1.5)
    one, each = (cost(bench, job, "check") for job in with_conditions(10000, {"type": "dirichlet"}))
    yield Figure("a check of 10,000 patches with a support on each, over one for all: memory",
                 each.kilobytes / one.kilobytes, most=1.5)

    deflated = {"methods": [{"mass": "block-1", "deflation": {"scope": "patch", "rank": 4}}]}
    yield Figure("deflation by patch, from 100 to 1,000 patches",
                 times(*({**patches("patch-grid", count), **deflated} for count in ([10, 10], [40, 25]))), most=15)
