"""Hierarchical lumping on the magnet."""
import math

import numpy as np

from .. import plots
from ..results import Results, frequency_errors, methods, relative_history, swept
from ..results import spectra as spectra_of
from ..section import Section, Table, largest_change

MASSES = ["M", "H1", "H2", "H3"]
PAPER_SIZES = [216, 1728, 5832, 13824, 27000]
PAPER_STEPS = {6: [578, 530, 270, 257], 12: [1167, 1069, 539, 518], 18: [1756, 1608, 814, 785],
               24: [2345, 2148, 1090, 1052], 30: [2935, 2689, 1367, 1320]}
PAPER_SOLVE_SECONDS = {6: [0.02, 0.008, 0.006, 0.005], 12: [0.56, 0.07, 0.03, 0.02], 18: [3.64, 0.33, 0.11, 0.07],
                       24: [13.5, 0.97, 0.27, 0.17], 30: [36.38, 3.22, 0.53, 0.33]}
PAPER_RUN_SECONDS = {6: [0.012, 0.004, 0.002, 0.001], 12: [0.67, 0.08, 0.02, 0.01], 18: [6.37, 0.54, 0.09, 0.06],
                     24: [31.7, 2.06, 0.29, 0.18], 30: [106.3, 6.46, 0.73, 0.45]}
PAPER_ELASTIC_STEPS = [2305, 2213, 1107, 1057]
ELASTIC_END_TIME, SAFETY = 0.01, 0.85


def spectra(results: Results) -> Section:
    section = Section("The magnet: spectra and sparsity", "Quadratic splines with fixed sides and 12 subdivisions.")
    result, sweep = results["magnet-spectra"], results["magnet-convergence"]
    values, meshes = spectra_of(result), list(swept(sweep))
    errors = frequency_errors(sweep, results["magnet-reference"])
    with plots.panels(section, 2) as (left, right):
        plots.spectrum(left, "Spectrum", values)
        plots.convergence(right, "First frequency", meshes, errors)
    plots.sparsity(section, result, MASSES)
    section.claim_ordered_spectra("Magnet", result, MASSES[::-1])
    section.claim_sparser(result, MASSES)
    section.claim_falling("Each coarser lumping has a narrower band.",
                          {label: method["sparsity"]["bandwidth"] for label, method in methods(result).items()})
    low = len(values["M"]) // 10
    section.claim_falling("H2 is more accurate than H3 in the lowest tenth of the frequencies.",
                          {label: largest_change(values[label][:low], values["M"][:low]) for label in MASSES[:0:-1]})
    section.claim_within("Yet it needs hardly more steps", {"H2 / H3": math.sqrt(values["H2"][-1] / values["H3"][-1])},
                         1, 1.15)
    section.claim_orders("Magnet", meshes, errors, degree=2)
    section.differences.append(
        "H3 shows its order only from 24 subdivisions on. On coarser meshes its lowest mode is one that lumping made "
        "up, of which isodyn warns.")
    return section


def beside(caption: str, ours: dict[int, list[float]], paper: dict[int, list[float]] | dict[int, list[int]]) -> Table:
    return Table(caption, ["subdivisions", *MASSES, *(f"paper {mass}" for mass in MASSES)],
                 [[n, *ours[n], *paper[n]] for n in paper])


def cost(results: Results) -> Section:
    section = Section("The magnet: cost",
                      "1,000 solves with each mass, and a run of 50 seconds. Times are not checked, "
                      "since they depend on the machine.")
    runs = swept(results["magnet-cost"])

    def figures(group: str, key: str) -> dict[int, list[float]]:
        return {n: [methods(result)[mass][group][key] for mass in MASSES] for n, result in runs.items()}

    steps = figures("dynamics", "steps")
    section.tables += [beside("Steps in 50 seconds", steps, PAPER_STEPS),
                       beside("Seconds for 1,000 solves", figures("timings", "solves"), PAPER_SOLVE_SECONDS),
                       beside("Seconds for the run", figures("timings", "stepping"), PAPER_RUN_SECONDS)]
    section.claim_equal("The sizes are the paper's", [result["dofs"] for result in runs.values()], PAPER_SIZES)
    for n in (min(runs), max(runs)):
        section.claim_falling(f"{n} subdivisions: each coarser lumping takes fewer steps.", dict(zip(MASSES, steps[n])))
        shares = np.divide(steps[n], steps[n][0]) / np.divide(PAPER_STEPS[n], PAPER_STEPS[n][0])
        section.claim_within(f"{n} subdivisions: the steps relative to M, over the paper's",
                             dict(zip(MASSES[1:], shares[1:])), 0.9, 1.1)
    growth = np.log(np.divide(steps[30], steps[6])) / np.log(30 / 6)
    section.claim_within("The steps grow in proportion to the subdivisions: exponent", dict(zip(MASSES, growth)),
                         0.9, 1.1)
    section.differences.append(
        f"Step counts depend on the magnet's dimensions, which the paper does not give. On the finest mesh M takes "
        f"{steps[30][0] / PAPER_STEPS[30][0]:.2f} times the paper's steps, and H2 takes "
        f"{steps[30][2] / steps[30][3]:.2f} times the steps of H3, against the paper's "
        f"{PAPER_STEPS[30][2] / PAPER_STEPS[30][3]:.2f}. The paper solves with Cholesky factors; isodyn also exploits "
        "a Kronecker structure where the mass has one, so here lumping saves less of a solve.")
    return section


def elasticity(results: Results) -> Section:
    section = Section("The steel magnet under traction",
                      "Fixed at its base, with 20 MPa swinging four times on its top; quadratic splines with 6 "
                      "subdivisions. For the comparison every mass takes the step of M.")
    run = methods(results["magnet-traction"])
    errors = {mass: relative_history(run[mass], "reference_error", "reference_norm") for mass in MASSES[1:]}
    with plots.panels(section, 1) as (axes,):
        plots.curves(axes, {mass: (run[mass]["dynamics"]["history"]["time"][1:], line[1:])
                            for mass, line in errors.items()})
        plots.finish(axes, "Distance to the consistent mass", "time (s)", "L² error / largest norm")
    steps = {mass: math.ceil(ELASTIC_END_TIME / (SAFETY * run[mass]["critical_time_step"])) for mass in MASSES}
    section.tables.append(Table("Steps that each mass needs", ["", *MASSES, "M / H3"], [
        ["isodyn", *steps.values(), steps["M"] / steps["H3"]],
        ["paper", *PAPER_ELASTIC_STEPS, PAPER_ELASTIC_STEPS[0] / PAPER_ELASTIC_STEPS[-1]]]))
    section.claim_falling("Each coarser lumping takes fewer steps.", steps)
    section.claim_within("H2 needs about the steps of H3", {"H2 / H3": steps["H2"] / steps["H3"]}, 1, 1.15)
    worst = {mass: float(np.max(line)) for mass, line in errors.items()}
    section.claim_falling("The error falls from H3 to H1.", worst, MASSES[:0:-1])
    section.claim_within("H2 is much closer to M than H3 is: ratio of errors", {"H2 / H3": worst["H2"] / worst["H3"]},
                         0, 0.5)
    section.differences.append("The steps scale with the magnet's size, so only their ratios compare with the paper's.")
    return section
