"""CAD parts on given grids: the cost of a step, and a million unknowns."""
import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import calculix
from harness import Bench, Figure
from models import STEEL, Job, running

BRACKET: Job = {"file": str(calculix.BRACKET)}
LOOP_SECONDS = 0.4


def torus(folder: Path) -> Job:
    """A thick ring as an STL file. Unlike a machined part, it is nowhere extruded along an axis."""
    around, across = 96, 32

    def corner(i: int, j: int) -> str:
        turn, twist = 2 * math.pi * (i % around) / around, 2 * math.pi * (j % across) / across
        radius = 20 + 7 * math.cos(twist)
        return f"vertex {radius * math.cos(turn)} {radius * math.sin(turn)} {7 * math.sin(twist)}\n"

    facets = (f"facet normal 0 0 0\nouter loop\n{corner(i, j)}{corner(*second)}{corner(*third)}endloop\nendfacet\n"
              for i, j in itertools.product(range(around), range(across))
              for second, third in itertools.pairwise([(i + 1, j), (i + 1, j + 1), (i, j + 1)]))
    path = folder / "torus.stl"
    path.write_text(f"solid torus\n{''.join(facets)}endsolid torus\n")
    return {"file": str(path), "unit": "mm"}


def on_grid(geometry: Job, millimetres: float) -> Job:
    return {"geometry": geometry, "discretization": {"cell_size": millimetres / 1000}, "physics": STEEL}


def part_steps(bench: Bench) -> Iterator[Figure]:
    """A step of the plain path with the lumped mass alone, on one thread, over ours with corrected-1"""
    for name, geometry, cell, targets in (("bracket, coarse", BRACKET, 1.55, (3, 5.5)),
                                          ("bracket, fine", BRACKET, 0.96, (5, 9)),
                                          ("torus, coarse", torus(bench.folder), 1.45, (3, 5.5)),
                                          ("torus, fine", torus(bench.folder), 0.9, (5, 9))):
        job = {**on_grid(geometry, cell), "methods": [{"mass": "corrected-1"}]}
        plain = bench.plain_step(job)
        timed = bench.with_steps(job, LOOP_SECONDS * targets[1] / plain)
        for threads, target in enumerate(targets, 1):
            timing = bench.time(timed, threads=threads)
            yield Figure(f"{name}, {threads} thread(s)", plain / timing.step, least=target)
            if threads == 1:
                yield Figure(f"{name}: assembly, in plain steps", timing.assembly / plain, most=150)
        if bench.run(on_grid(geometry, 5) | {"spectrum": {"lowest": 7}})["kernels"] == "avx512":
            yield Figure(f"{name}, avx2", plain / bench.time(timed, "--kernels", "avx2").step, least=targets[0])


def part_scale(bench: Bench) -> Iterator[Figure]:
    """The bracket on its foot, from 100,000 unknowns to a million"""
    held = {"boundary": [{"type": "dirichlet", "on": {"where": "z == 0"}}], "spectrum": {"lowest": 6}}
    small, large = (on_grid(BRACKET, cell) | held for cell in (1.03, 0.43))
    before, after = bench.run(small), bench.run(large)
    yield Figure(f"growth of the time for six modes, from {before['dofs']} unknowns to {after['dofs']}",
                 after["timings"]["total"] / before["timings"]["total"], most=15)
    stepped = bench.run(running(large, 1e-6, integrator="central"))
    yield Figure("peak memory for six modes and explicit steps, in GB", stepped["peak"] / 1e9, most=3)
