"""The plate in two patches, the grid and the strip, and the twisted box."""
from .. import plots
from ..results import Results, frequency_errors, methods, spectra, swept
from ..section import Section, Table, largest_change
from .magnet import MASSES

# Subdivisions: unknowns, then seconds and Lanczos iterations, each for global and for patchwise deflation.
PAPER_GRIDS = {
    "grid": {4: (361, 0.05, 0.03, 480, 160), 8: (1225, 0.18, 0.03, 832, 80), 12: (2601, 0.45, 0.04, 800, 112),
             16: (4489, 0.76, 0.09, 800, 228), 20: (6889, 1.21, 0.12, 832, 145)},
    "strip": {4: (316, 0.02, 0.02, 316, 157), 8: (1144, 0.10, 0.04, 480, 81), 12: (2484, 0.37, 0.05, 960, 112),
              16: (4336, 0.67, 0.09, 1120, 236), 20: (6700, 1.29, 0.11, 1088, 147)}}
PATCHES = 16


def plate(results: Results) -> Section:
    section = Section("The plate in two patches", "Cubic splines with fixed sides and 15 subdivisions in each patch.")
    result, sweep = results["two-patches-spectra"], results["two-patches-convergence"]
    values, meshes = spectra(result), list(swept(sweep))
    errors = frequency_errors(sweep, results["two-patches-reference"])
    with plots.panels(section, 2) as (left, right):
        plots.spectrum(left, "Spectrum", values)
        plots.convergence(right, "First frequency", meshes, errors)
    plots.sparsity(section, result, ["M", "P2", "P1"])
    local, overall = "P2, rank 20 per patch", "P2, rank 40"
    section.claim_sparser(result, ["M", "P2", "P1"])
    section.claim_ordered_spectra("Two patches", result, ["P1", "P2", "M"])
    section.claim_falling("Patchwise deflation lowers the largest eigenvalue, but less than global deflation does.",
                          {label: line[-1] for label, line in values.items()}, ["P2", local, overall])
    section.claim_within("It barely moves the lowest ten frequencies: relative change",
                         {local: largest_change(values[local][:10], values["P2"][:10])}, 0, 0.01)
    section.claim_orders("Two patches", meshes, errors, degree=3)
    return section


def grids(results: Results) -> Section:
    section = Section("Global against patchwise deflation",
                      "16 quadratic patches as a 4 × 4 grid and as a strip, with rank 160 in all or 10 in each patch. "
                      "The paper does not name the mass; here it is P1. The spectra are for 8 subdivisions.")
    overall, local = "P1, rank 160", "P1, rank 10 per patch"
    with plots.panels(section, 2) as row:
        for axes, name in zip(row, PAPER_GRIDS):
            plots.spectrum(axes, name.capitalize(), spectra(results[f"{name}-spectra"]))
    for name, paper in PAPER_GRIDS.items():
        runs, rows = swept(results[f"{name}-cost"]), []
        for n, result in runs.items():
            first, second = methods(result)[overall], methods(result)[local]
            rows.append([n, result["dofs"], first["timings"]["eigen"], second["timings"]["eigen"],
                         first["deflation"]["iterations"], round(second["deflation"]["iterations"] / PATCHES),
                         *paper[n][1:]])
        columns = ["global s", "patchwise s", "global iterations", "iterations a patch"]
        section.tables.append(Table(f"The {name}", ["subdivisions", "unknowns", *columns,
                                                    *(f"paper {column}" for column in columns)], rows))
        section.claim_equal(f"The {name} has the paper's sizes", [result["dofs"] for result in runs.values()],
                            [figures[0] for figures in paper.values()])
        section.claim_within(f"The {name}: global deflation reaches lower on every mesh: ratio of largest eigenvalues",
                             {f"N = {n}": methods(result)[overall]["lambda_max"] / methods(result)[local]["lambda_max"]
                              for n, result in runs.items()}, 0, 1)
    section.differences.append(
        "isodyn solves small eigenproblems with LAPACK, which shows as 0 iterations. Its Lanczos has another restart "
        "length and checks for skipped copies of repeated eigenvalues, so the counts compare only roughly.")
    return section


def twisted_box(results: Results) -> Section:
    section = Section("The twisted box",
                      "Three quadratic patches with fixed sides. The paper's mesh has 12 subdivisions; "
                      "the whole spectrum is drawn for 6, where a dense solve takes a moment instead of minutes.")
    fine, coarse = results["twisted-box-lowest"], results["twisted-box-spectra"]
    lowest = spectra(fine, "lowest")
    with plots.panels(section, 2) as (left, right):
        plots.spectrum(left, "6 subdivisions", spectra(coarse))
        plots.spectrum(right, "12 subdivisions, the lowest modes", lowest)
    plots.sparsity(section, fine, MASSES)
    section.claim_ordered_spectra("6 subdivisions", coarse, MASSES[::-1])
    section.claim_ordered_spectra("12 subdivisions", fine, MASSES[::-1], "lowest")
    section.claim_falling("H2 and H1 are more accurate than row-sum in the low frequencies.",
                          {mass: largest_change(lowest[mass], lowest["M"]) for mass in MASSES[:0:-1]})
    section.claim_sparser(fine, MASSES)
    return section
