"""Fails if folders of C sources include each other, directly or through others, or if one reaches up a layer."""
import graphlib
import re
import sys
from pathlib import Path

# From the bottom up. A folder may include its own layer and those before it.
LAYERS = ["core/include", "core/base", "core/algebra", "core/geometry", "core/discretisation", "core/method",
          "core/planner", "core/analysis", "core/output", "api", "server"]
INCLUDE = re.compile(r'^#include "((?:core|api|server)/[^"]+)"', re.MULTILINE)


def layer(folder: str) -> int:
    """The place of a folder's layer in LAYERS; -1 if it is in none."""
    return next((k for k, name in enumerate(LAYERS) if (folder + "/").startswith(name + "/")), -1)


def includes(root: Path) -> dict[str, dict[str, str]]:
    """For each folder, the other folders that it includes, each with a file that does so."""
    found: dict[str, dict[str, str]] = {}
    for path in sorted(path for top in ("core", "api", "server") for path in (root / top).rglob("*.[ch]")):
        source = path.relative_to(root)
        targets = found.setdefault(str(source.parent), {})
        for header in map(Path, INCLUDE.findall(path.read_text(encoding="utf-8"))):
            if header.parent != source.parent:
                targets.setdefault(str(header.parent), f"{source} includes {header}")
    return found


def faults(root: Path) -> list[str]:
    graph = includes(root)
    found = [f"{folder} belongs to no layer" for folder in graph if layer(folder) < 0]
    for folder, targets in graph.items():
        for target, example in targets.items():
            if layer(target) > layer(folder) >= 0:
                found.append(f"{example}, which is in a higher layer")
            if target.startswith("core/") and not folder.startswith("core/"):
                found.append(f"{example}, which is not a public header")
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        ring = error.args[1]
        found.append("folders include each other: " + "; ".join(graph[b][a] for a, b in zip(ring, ring[1:])))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1] if len(sys.argv) > 1 else "."))) or None)
