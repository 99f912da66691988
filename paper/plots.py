"""Plots, drawn without a display."""
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .results import Document, Vector, methods
from .section import Section

Axes = Any  # Debian's matplotlib has no type stubs

# A mass keeps its colour throughout; a deflated one, whose label has a comma, is dashed.
COLOURS = {"M": "#222222", "P1": "#0072b2", "P2": "#009e73", "P3": "#e69f00", "row-sum": "#d55e00",
           "H1": "#0072b2", "H2": "#009e73", "H3": "#d55e00", "corrected-1": "#cc79a7", "corrected-2": "#56b4e9"}
DASHES = ["--", ":", "-."]


@contextmanager
def panels(section: Section, count: int, height: float = 3.8) -> Iterator[Sequence[Axes]]:
    """A row of axes, which joins the section's figures when the block ends."""
    figure = Figure(figsize=(11 if count > 1 else 6.5, height), layout="constrained")
    yield figure.subplots(1, count, squeeze=False)[0]
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    section.figures.append(image.getvalue())


def styles(labels: Sequence[str]) -> Iterator[dict[str, Any]]:
    deflated: list[str] = []
    for label in labels:
        mass, comma, _ = label.partition(",")
        yield {"label": label, "color": COLOURS[mass], "linestyle": DASHES[deflated.count(mass) % 3] if comma else "-"}
        deflated += [mass] if comma else []


def finish(axes: Axes, title: str, x: str, y: str, scales: tuple[str, str] = ("linear", "log")) -> None:
    axes.set(title=title, xlabel=x, ylabel=y, xscale=scales[0], yscale=scales[1])
    axes.grid(alpha=0.25)
    axes.legend(fontsize="small")


def curves(axes: Axes, lines: Mapping[str, tuple[ArrayLike, ArrayLike]], **options: Any) -> None:
    for (x, y), style in zip(lines.values(), styles(list(lines))):
        axes.plot(x, y, **(style | options))


def spectrum(axes: Axes, title: str, values: Mapping[str, Vector], skip: int = 0) -> None:
    """`skip` leaves out that many zero eigenvalues."""
    curves(axes, {label: (np.arange(skip, len(line)) + 1, line[skip:]) for label, line in values.items()})
    finish(axes, title, "mode number", "eigenvalue λ")


def convergence(axes: Axes, title: str, subdivisions: Sequence[int], errors: Mapping[str, Vector]) -> None:
    curves(axes, {label: (subdivisions, line) for label, line in errors.items()}, marker="o", markersize=3)
    finish(axes, title, "subdivisions", "relative error of ω₁", ("log", "log"))
    axes.set_xticks(subdivisions, [str(n) for n in subdivisions])
    axes.set_xticks([], minor=True)


def sparsity(section: Section, result: Document, labels: Sequence[str]) -> None:
    with panels(section, len(labels), 11 / len(labels) + 0.4) as row:
        for axes, label in zip(row, labels):
            pattern = methods(result)[label]["sparsity"]
            axes.imshow([[int(tile) for tile in line] for line in pattern["picture"]], cmap="Blues", vmin=0, vmax=1)
            axes.set(title=f"{label}: {pattern['nonzeros']:,} entries", xticks=[], yticks=[])
