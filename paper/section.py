"""What an experiment puts in the report, and the checks that several experiments share."""
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .results import Document, Vector, methods, orders, spectra

RELATIVE_ERROR, ABSOLUTE_ERROR = 1e-6, 1e-13  # of an eigenvalue: as a share of itself, and of the largest
SMALLEST_ERROR = 1e-11  # of a frequency; a reference is good to about a hundredth of this


@dataclass
class Claim:
    statement: str
    found: str
    holds: bool


@dataclass
class Table:
    caption: str
    heading: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass
class Section:
    title: str
    text: str
    claims: list[Claim] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures: list[bytes] = field(default_factory=list)  # PNG

    def claim(self, statement: str, holds: bool | np.bool_, found: str) -> None:
        self.claims.append(Claim(statement, found, bool(holds)))

    def claim_equal(self, statement: str, ours: Sequence[int], paper: Sequence[int]) -> None:
        self.claim(f"{statement}: {', '.join(map(str, paper))}.", list(ours) == list(paper), ", ".join(map(str, ours)))

    def claim_falling(self, statement: str, values: Mapping[str, float], order: Iterable[str] | None = None) -> None:
        """The values fall strictly, in the order given or in their own."""
        chosen = {label: values[label] for label in order or values}
        self.claim(statement, np.all(np.diff(list(chosen.values())) < 0), listing(chosen))

    def claim_within(self, statement: str, values: Mapping[str, float], least: float, most: float) -> None:
        bounds = f"{least:g} to {most:g}" if np.isfinite(most) else f"at least {least:g}"
        self.claim(f"{statement} ({bounds}).", all(least <= x <= most for x in values.values()), listing(values))

    def claim_ordered_spectra(self, where: str, result: Document, order: Sequence[str], part: str = "full") -> None:
        """Every eigenvalue rises along `order`, as the Loewner order of the masses implies."""
        values = spectra(result, part)
        lines = np.array([values[label] for label in order])
        gaps = np.diff(lines, axis=0)
        ordered = np.all(gaps >= -RELATIVE_ERROR * np.abs(lines[1:]) - ABSOLUTE_ERROR * lines[1:, -1:])
        self.claim(f"{where}: eigenvalue by eigenvalue, {' ≤ '.join(order)}.", ordered and np.all(gaps[:, -1] > 0),
                   f"{len(values[order[0]])} eigenvalues; the last are "
                   + listing({label: values[label][-1] for label in order}))

    def claim_orders(self, where: str, meshes: Sequence[int], errors: Mapping[str, Vector], degree: int) -> None:
        """Order 2p for M and 2 for the rest, each between the two finest meshes whose errors are above round-off."""
        found = {}
        for label, line in errors.items():
            count = np.count_nonzero(line > SMALLEST_ERROR)
            found[label] = float(orders(meshes[:count], line[:count])[-1])
        self.claim_within(f"{where}: the consistent mass converges at order 2p", {"M": found.pop("M")},
                          2 * degree - 0.5, 2 * degree + 0.5)
        self.claim_within(f"{where}: lumping converges at order 2", found, 1.75, 2.25)

    def claim_sparser(self, result: Document, order: Sequence[str]) -> None:
        nonzeros = {label: method["sparsity"]["nonzeros"] for label, method in methods(result).items()}
        self.claim_falling("Each coarser lumping has fewer nonzero entries.", nonzeros, order)


def number(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def listing(values: Mapping[str, float]) -> str:
    return "; ".join(f"{label}: {number(value)}" for label, value in values.items())


def largest_change(values: Vector, reference: Vector) -> float:
    """The largest relative difference between the frequencies of two lists of eigenvalues."""
    return float(np.max(np.abs(np.sqrt(np.abs(values) / reference) - 1)))
