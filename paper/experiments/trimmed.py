"""The rotated square, cut from a regular mesh."""
import numpy as np

from .. import plots
from ..results import Document, Results, methods, spectra, swept
from ..section import Section, Table, largest_change, listing

DEGREE = "/discretization/degree"
RANK = 80
LUMPED = ["row-sum", "P1", "P2"]
CORRECTED = ["corrected-1", "corrected-2"]
FALSE_MODE = 0.25  # a fidelity below this
PAPER_SIZES = {2: 1244, 3: 1321}
PAPER_ITERATIONS = {2: [486, 243, 243], 3: [891, 243, 243]}
LOW = slice(1, 11)  # the lowest ten frequencies after the zero one


def deflated(mass: str) -> str:
    return f"{mass}, rank {RANK}"


def one_angle(results: Results) -> Section:
    section = Section("The rotated square",
                      "A free square cut from 80 × 80 elements, with and without deflation of rank 80. "
                      "The zero eigenvalue is not drawn.")
    runs, rows, ratios = swept(results["rotated-square-spectra"], DEGREE), [], {}
    with plots.panels(section, 2) as row:
        for axes, (degree, result) in zip(row, runs.items()):
            plots.spectrum(axes, f"Degree {degree}", spectra(result), skip=1)
    for degree, result in runs.items():
        values, where = spectra(result), f"Degree {degree}"
        iterations = {mass: methods(result)[deflated(mass)]["deflation"]["iterations"] for mass in LUMPED}
        rows.append([degree, result["dofs"], *iterations.values(), PAPER_SIZES[degree], *PAPER_ITERATIONS[degree]])
        section.claim_ordered_spectra(where, result, [*LUMPED, "M"])
        section.claim_falling(f"{where}: row-sum is the least accurate in the lowest ten frequencies.",
                              {mass: largest_change(values[mass][LOW], values["M"][LOW]) for mass in LUMPED})
        section.claim_within(f"{where}: the deflated largest eigenvalue over the 81st largest of the same mass",
                             {mass: values[deflated(mass)][-1] / values[mass][-1 - RANK] for mass in LUMPED},
                             0.995, 1.005)
        ratios[degree] = {mass: iterations[mass] / iterations["row-sum"] for mass in LUMPED[1:]}
    section.claim_within("Degree 3: Lanczos needs fewer iterations for block lumping than for row-sum: ratio",
                         ratios[3], 0, 1)
    section.differences += [
        "The paper gives neither the square's side, its shift nor its angle, so the sizes differ.",
        "At degree 2 the paper needs half the Lanczos iterations for block lumping that it needs for row-sum. That is "
        f"not reproduced, and not among the claims: the ratios here are {listing(ratios[2])}. They change with the "
        "angle, as the next section shows."]
    columns = ["unknowns", *LUMPED]
    section.tables.append(Table("Sizes and Lanczos iterations",
                                ["degree", *columns, *(f"paper {column}" for column in columns)], rows))
    return section


def median_errors(result: Document) -> list[float]:
    """Of each deflated lumping, over all the non-zero frequencies."""
    values = {label: np.abs(line[1:]) for label, line in spectra(result).items()}
    return [float(np.median(np.abs(np.sqrt(values[deflated(mass)] / values["M"]) - 1))) for mass in LUMPED]


def compare_angles(section: Section, degree: int, runs: list[Document]) -> None:
    labels = [*map(deflated, LUMPED), "M"]
    errors = np.array([median_errors(run) for run in runs])
    steps = np.array([[methods(run)[label]["critical_time_step"] for label in labels] for run in runs])
    for statement, figures in [("the median error of the frequencies falls from row-sum to P1 to P2", errors),
                               ("the step falls from row-sum to P1 to P2 to M", steps)]:
        count = np.count_nonzero(np.all(np.diff(figures) < 0, axis=1))
        section.claim(f"Degree {degree}: at every angle {statement}.", count == len(runs) == 40,
                      f"at {count} of {len(runs)}")
    rows = []
    for column, label in enumerate(labels):
        iterations = [methods(run)[label].get("deflation", {}).get("iterations", 0) for run in runs]
        warned = sum(warning["code"] == "spurious-low-modes" and warning["message"].startswith(f"{label}:")
                     for run in runs for warning in run["warnings"])
        rows.append([label, steps[:, column].min(), steps[:, column].max(), min(iterations), max(iterations), warned])
    section.tables.append(Table(f"Degree {degree}, over the angles", [
        "method", "shortest step", "longest step", "fewest iterations", "most iterations", "angles with false modes"
    ], rows))


def all_angles(results: Results) -> Section:
    section = Section("The rotated square at 40 angles", "One curve for each angle from 0 to 2π.")
    sweep = results["rotated-square-angles"]
    with plots.panels(section, 2) as row:
        for axes, degree in zip(row, PAPER_SIZES):
            runs = [run["result"] for run in sweep["runs"] if run["values"][DEGREE] == degree]
            for index, values in enumerate(map(spectra, runs)):
                plots.curves(axes, {label: (np.arange(2, len(line) + 1), line[1:]) for label, line in values.items()},
                             linewidth=0.5, linestyle="-", **({"label": None} if index else {}))
            plots.finish(axes, f"Degree {degree}", "mode number", "eigenvalue λ")
            compare_angles(section, degree, runs)
    section.differences.append(
        "Block lumping is far more accurate than row-sum, as the paper says, but it too can make up low modes on a "
        "cut mesh, above all at degree 3. The tables count the angles at which isodyn warns of them.")
    return section


def corrected_masses(results: Results) -> Section:
    section = Section("Ours, not the paper's: corrected masses on the rotated square",
                      "The corrected masses are isodyn's own addition. They stand here beside the paper's masses, at "
                      "the same 40 angles and without deflation. The error is the largest among the lowest ten "
                      "non-zero frequencies, against the consistent mass.")
    sweep = results["rotated-square-corrected"]
    with plots.panels(section, 2) as row:
        for axes, degree in zip(row, PAPER_SIZES):
            runs = [run["result"] for run in sweep["runs"] if run["values"][DEGREE] == degree]
            lowest = [spectra(run, "lowest") for run in runs]
            errors = {label: np.array([np.abs(np.sqrt(run[label][LOW] / run["M"][LOW]) - 1).max() for run in lowest])
                      for label in lowest[0]}
            false = {label: sum(min(methods(run)[label]["spectrum"]["fidelity"]) < FALSE_MODE for run in runs)
                     for label in errors}
            angles = np.linspace(0, 360, len(runs), endpoint=False)
            plots.curves(axes, {label: (angles, line) for label, line in errors.items() if label != "M"})
            plots.finish(axes, f"Degree {degree}", "angle in degrees", "error of the lowest ten frequencies")
            for label in CORRECTED:
                section.claim(f"Degree {degree}: {label} (ours) makes up no mode among the lowest ten at any angle.",
                              false[label] == 0 and len(runs) == 40, f"at {false[label]} of {len(runs)} it does")
            section.tables.append(Table(
                f"Degree {degree}, over the angles",
                ["mass", "shortest step", "largest error", "angles with false modes"],
                [[label + (" (ours)" if label in CORRECTED else ""),
                  min(methods(run)[label]["critical_time_step"] for run in runs), line.max(), false[label]]
                 for label, line in errors.items()]))
    return section
