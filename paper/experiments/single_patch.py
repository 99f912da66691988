"""The stretched square and the plate with a hole."""
import numpy as np

from .. import plots
from ..results import Results, frequency_errors, methods, relative_history, swept
from ..results import spectra as spectra_of
from ..section import Section, Table

BLOCK_ORDER = ["P1", "P2", "P3", "M"]
RANKS = ["P1, rank 10", "P1, rank 20", "P1, rank 40"]


def spectra(results: Results) -> Section:
    section = Section("Block-lumped spectra", "Cubic splines with fixed sides, on 20 × 20 and 40 × 20 elements.")
    with plots.panels(section, 2) as row:
        for axes, (title, name) in zip(row, [("Stretched square", "stretched-square-spectra"),
                                             ("Plate with a hole", "plate-spectra")]):
            plots.spectrum(axes, title, spectra_of(results[name]))
            section.claim_ordered_spectra(title, results[name], BLOCK_ORDER)
    return section


def dynamics(results: Results) -> Section:
    section = Section("Dynamics of the plate, with deflation",
                      "The solution xy(x + 4)(y − 4)(x² + y² − 1)(2 + sin 2πt) up to t = 6, each method at 0.85 of its "
                      "critical step. The iteration ratio is (steps + Lanczos iterations) / undeflated steps.")
    run = methods(results["plate-dynamics"])
    errors = {label: relative_history(method, "l2_error", "exact_norm") for label, method in run.items()}
    by_time = swept(results["plate-iteration-ratio"], "/dynamics/end_time")
    ratios = {label: [methods(result)[label]["deflation"]["iteration_ratio"] for result in by_time.values()]
              for label in RANKS}
    with plots.panels(section, 2) as (left, right):
        plots.curves(left, {label: (run[label]["dynamics"]["history"]["time"], errors[label])
                            for label in [*BLOCK_ORDER, RANKS[-1]]})
        plots.finish(left, "Error", "time", "L² error / largest norm")
        plots.curves(right, {label: (list(by_time), line) for label, line in ratios.items()}, marker="o", markersize=3)
        right.axhline(1, color="gray", linewidth=1, label="no deflation")
        plots.finish(right, "Cost of deflation", "end time", "iteration ratio", ("log", "linear"))
        right.set_ylim(0, 3)

    worst = {label: float(np.max(line)) for label, line in errors.items()}
    section.tables.append(Table("The runs", ["method", "steps", "Lanczos iterations", "largest relative error"], [
        [label, method["dynamics"]["steps"], method.get("deflation", {}).get("iterations", ""), worst[label]]
        for label, method in run.items()]))
    section.claim_falling("A wider block band is more accurate.", worst, BLOCK_ORDER)
    section.claim_within("Deflation hardly changes the error of P1: ratio", {r: worst[r] / worst["P1"] for r in RANKS},
                         0.9, 1.1)
    shortest, longest = ({label: line[end] for label, line in ratios.items()} for end in (0, -1))
    section.claim_within("On the shortest run deflation does not pay: iteration ratio", shortest, 1, np.inf)
    section.claim_within("On the longest it saves over half the iterations: iteration ratio", longest, 0, 0.5)
    section.claim_falling("A short run favours a small rank.", shortest, RANKS[::-1])
    section.claim_falling("A long run favours a large rank.", longest, RANKS)
    return section


def convergence(results: Results) -> Section:
    section = Section("Convergence of the first frequency",
                      "Cubic splines, against the consistent mass at a high degree on a fine mesh. The square has the "
                      "density |sin xy| + x + y + 1.")
    with plots.panels(section, 2) as row:
        for axes, (title, name) in zip(row, [("Square", "square"), ("Plate with a hole", "plate")]):
            meshes = list(swept(results[f"{name}-convergence"]))
            errors = frequency_errors(results[f"{name}-convergence"], results[f"{name}-reference"])
            plots.convergence(axes, title, meshes, errors)
            section.claim_orders(title, meshes, errors, degree=3)
    return section
