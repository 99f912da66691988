"""The example bracket in quadratic tetrahedra: Gmsh meshes it and CalculiX solves it, each on one thread."""
import math
import os
import re
import subprocess
import time
from pathlib import Path

import gmsh

BRACKET = Path(__file__).resolve().parents[1] / "examples/bracket.step"
YOUNG, POISSON, DENSITY = 69e9, 0.33, 2700
TIP = (0.0, 0.02, 0.07)
MILLIMETRE = 1e-3
TETRAHEDRON_10 = 11  # Gmsh's number for the type. Its last two nodes are CalculiX's, swapped.


class Mesh:
    """The bracket, held by its foot in the plane z = 0. `size` is the longest edge wanted, in millimetres."""

    def __init__(self, folder: Path, size: float, edges_per_circle: int, curved: bool = True) -> None:
        start = time.monotonic()
        gmsh.initialize()
        for option, value in [("General.Terminal", 0), ("General.NumThreads", 1), ("Mesh.ElementOrder", 2),
                              ("Mesh.MeshSizeMax", size), ("Mesh.MeshSizeFromCurvature", edges_per_circle),
                              ("Mesh.MeshSizeFromPoints", 0), ("Mesh.LcIntegrationPrecision", 1e-3),
                              ("Mesh.SecondOrderLinear", int(not curved))]:
            gmsh.option.setNumber(option, value)
        gmsh.open(str(BRACKET))
        gmsh.model.mesh.generate(3)
        numbers, coordinates, _ = gmsh.model.mesh.getNodes()
        elements = gmsh.model.mesh.getElementsByType(TETRAHEDRON_10)[1].reshape(-1, 10).tolist()
        gmsh.finalize()
        nodes = dict(zip(numbers.tolist(), (MILLIMETRE * coordinates).reshape(-1, 3).tolist()))
        tip = min(nodes, key=lambda number: math.dist(nodes[number], TIP))
        self.folder, self.tip = folder, nodes[tip]
        self.cards = [
            "*NODE", *(f"{number},{x:.9e},{y:.9e},{z:.9e}" for number, (x, y, z) in nodes.items()),
            "*ELEMENT,TYPE=C3D10,ELSET=BODY",
            *(",".join(map(str, [k, *own[:8], own[9], own[8]])) for k, own in enumerate(elements, 1)),
            "*NSET,NSET=TIP", str(tip),
            "*BOUNDARY", *(f"{number},1,3" for number, (_, _, z) in nodes.items() if abs(z) < 1e-9),
            "*MATERIAL,NAME=METAL", "*ELASTIC", f"{YOUNG},{POISSON}", "*DENSITY", str(DENSITY),
            "*SOLID SECTION,ELSET=BODY,MATERIAL=METAL"]
        self.meshing_seconds = time.monotonic() - start

    def solve(self, steps: list[list[str]], cards: list[str]) -> tuple[str, float]:
        """What CalculiX prints and tabulates, and its seconds."""
        deck = self.cards + cards + [card for step in steps for card in ["*STEP,INC=1000000", *step, "*END STEP"]]
        (self.folder / "bracket.inp").write_text("\n".join(deck) + "\n")
        start = time.monotonic()
        printed = subprocess.run(["ccx", "bracket"], cwd=self.folder, capture_output=True, text=True, check=True,
                                 env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}).stdout
        return printed + (self.folder / "bracket.dat").read_text(), time.monotonic() - start

    def frequencies(self) -> tuple[list[float], float]:
        """The lowest six in Hz, and the seconds from the STEP file to them."""
        text, seconds = self.solve([["*FREQUENCY", "6"]], [])
        rows = [line.split() for line in text.split("E I G E N V A L U E")[1].splitlines()]
        hertz = [float(row[3]) for row in rows if len(row) == 5 and row[0].isdigit()]
        return hertz[:6], self.meshing_seconds + seconds

    def shock(self, height: float, duration: float, end: float, ratio: float) -> tuple[float, float]:
        """The tip's peak displacement under a half sine along x, from 20 damped modes, and the seconds."""
        pulse = [f"{duration * k / 40:.6e},{math.sin(math.pi * k / 40):.6f}" for k in range(41)]
        text, seconds = self.solve(
            [["*FREQUENCY,STORAGE=YES", "20"],
             ["*MODAL DYNAMIC", f"{end / 400:.6e},{end:.6e}", "*MODAL DAMPING", f"1,20,{ratio}",
              "*DLOAD,AMPLITUDE=PULSE", f"BODY,GRAV,{height},1,0,0", "*NODE PRINT,NSET=TIP", "U"]],
            ["*AMPLITUDE,NAME=PULSE", *pulse])
        samples = [block.splitlines()[2].split()[1:] for block in text.split("for set TIP")[1:]]
        return max(math.hypot(*map(float, sample)) for sample in samples), self.meshing_seconds + seconds

    def steady_stress(self, gravity: float) -> float:
        """The largest von Mises stress at a node, under gravity along x."""
        self.solve([["*STATIC", "*DLOAD", f"BODY,GRAV,{gravity},1,0,0", "*EL FILE", "S"]], [])
        table = (self.folder / "bracket.frd").read_text().split(" -4  STRESS")[1].split("\n -3")[0]
        # A node's row is " -1", its number in 10 columns, and six stresses in 12 each.
        rows = ([float(line[k:k + 12]) for k in range(13, 85, 12)] for line in table.splitlines() if line[:3] == " -1")
        return max(math.sqrt(((xx - yy)**2 + (yy - zz)**2 + (zz - xx)**2) / 2 + 3 * (xy**2 + yz**2 + zx**2))
                   for xx, yy, zz, xy, yz, zx in rows)

    def stepping_seconds(self, gravity: float, end: float) -> float:
        """For central differences up to `end`: scaled from 200 of the steps that CalculiX chooses."""
        def step_to(stop: float) -> tuple[str, float]:
            return self.solve([["*DYNAMIC,EXPLICIT", f"{stop:.6e},{stop:.6e}", "*DLOAD", f"BODY,GRAV,{gravity},1,0,0"]],
                              [])

        text, setup = step_to(1e-12)
        step = float(re.findall(r"stable time increment:\s*(\S+)", text)[0])
        return self.meshing_seconds + setup + (step_to(200 * step)[1] - setup) * end / (200 * step)
