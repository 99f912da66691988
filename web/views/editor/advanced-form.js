// The numerics, which an engineer can leave alone: the mesh, the method, the spectrum, sweeps and exports.
import { studyOf } from "../../analysis/study.js";
import { parameterName } from "../../analysis/sweep.js";
import { button, hint, toolbar } from "../../components/controls.js";
import { isNumber } from "../../lib/format.js";
import { escapeKey, isObject } from "../../lib/pointer.js";
import { checkField, grid, row, section, selectField, textField } from "./fields.js";
import { methodFields } from "./study-form.js";

/** @import { Draft } from "./draft.js" */
/** @import { Model } from "./model.js" */

const EXPORTS = [["vtk", "Modes and snapshots for ParaView (VTK)"], ["sparsity", "Sparsity pictures"],
  ["matrices", "The matrices (Matrix Market)"]];

/** @type {[unknown, string][]} */
const INTEGRATORS = [[undefined, "The default"], ["auto", "Choose for me"], ["central", "Explicit time steps"],
  ["modal", "Superposed modes"]];

/** @param {Model} model */
function meshSection({ draft, preview }) {
  if (preview?.part) {
    return section("Grid", "/discretization", grid(
      textField(draft, "/discretization/accuracy", "Accuracy", { placeholder: "0.03" }),
      textField(draft, "/discretization/cell_size", "Or a cell size", { placeholder: "automatic", unit: "m" })),
    hint("The grid is refined until the frequencies are estimated to be within the accuracy: 0.03 is 3 %."));
  }
  return section("Mesh", "/discretization", grid(
    textField(draft, "/discretization/degree", "Spline degree"),
    textField(draft, "/discretization/subdivisions", "Subdivisions"),
    textField(draft, "/discretization/regularity", "Continuity", { placeholder: "degree − 1" })),
  hint("Each knot span is cut into that many elements. Give one number, or one per direction: 20, 10."));
}

/** @param {Draft} draft */
function spectrumSection(draft) {
  return section("Spectrum", "/spectrum", grid(
    studyOf(draft.job) !== "frequencies"
      && textField(draft, "/spectrum/lowest", "Number of modes", { placeholder: "0" }),
    textField(draft, "/spectrum/highest", "Highest eigenvalues", { placeholder: "0" }),
    textField(draft, "/spectrum/modes", "Mode shapes to keep", { placeholder: "0" }),
    checkField("The whole spectrum (up to 8,000 unknowns)", draft.get("/spectrum/full") === true,
      (on) => draft.set("/spectrum/full", on || undefined), "/spectrum/full")));
}

/** @param {Draft} draft */
function dynamicsSection(draft) {
  const wide = { wide: true, placeholder: "0" };
  return section("Motion", "", grid(
    selectField(draft, "/dynamics/integrator", "Integrator", INTEGRATORS),
    textField(draft, "/dynamics/time_step", "Time step", { placeholder: "automatic" }),
    textField(draft, "/dynamics/snapshots", "Snapshots to keep", { placeholder: "0" }),
    textField(draft, "/dynamics/initial_displacement", "Initial displacement", wide),
    textField(draft, "/dynamics/initial_velocity", "Initial velocity", wide),
    textField(draft, "/dynamics/source", "Force per volume", wide),
    textField(draft, "/dynamics/exact", "Exact solution, to measure errors", { ...wide, placeholder: "unknown" }),
    textField(draft, "/dynamics/probes", "Probes",
      { wide: true, notation: draft.get("/matrices") ? "list" : "points", placeholder: "x, y; x, y" })),
  hint("Formulas in x, y, z and t, such as sin(pi*x)*cos(t). Commas separate a vector's components."));
}

/** @param {Model} model */
function sweepSection({ draft, preview }) {
  const sweep = draft.get("/sweep");
  const swept = isObject(sweep) ? Object.keys(sweep) : [];
  const at = (/** @type {string} */ pointer) => `/sweep/${escapeKey(pointer)}`;
  /** @type {(pointer: string, values: (current: number) => number[]) => HTMLElement | false} */
  const offer = (pointer, values) => !swept.includes(pointer) && !draft.get("/matrices") && !preview?.part
    && button(`Vary the ${parameterName(pointer)}`, () =>
      draft.set(at(pointer), values([draft.get(pointer)].flat().find(isNumber) ?? 4), true));
  return section("Sweep", "/sweep",
    hint("Run the job for every combination of the listed values. Any field can be swept in the JSON."),
    swept.map((pointer) => row(draft, at(pointer), `sweep of ${parameterName(pointer)}`, [],
      textField(draft, at(pointer), `Values of ${parameterName(pointer)}`, { notation: "list", blank: [] }))),
    toolbar(
      offer("/discretization/subdivisions", (n) => [...new Set([4, 2, 1].map((part) => Math.ceil(n / part)))]),
      offer("/discretization/degree", () => [2, 3, 4])));
}

/** @param {Draft} draft */
function exportSection(draft) {
  return section("Also keep", "/export", grid(EXPORTS.map(([name, label]) =>
    checkField(label, draft.list("/export").includes(name), (on) => {
      const names = [...draft.list("/export").filter((other) => other !== name), ...(on ? [name] : [])];
      draft.set("/export", names.length ? names : undefined);
    }))));
}

/**
 * @param {Model} model
 * @param {HTMLElement} picker Replaces the geometry by a file.
 */
export function advancedSections(model, picker) {
  const { draft } = model;
  const hasGeometry = draft.get("/matrices") === undefined;
  return [
    hasGeometry && meshSection(model),
    studyOf(draft.job) !== "compare" && section("Method", "/methods", grid(methodFields(model, 0))),
    spectrumSection(draft),
    draft.get("/dynamics") !== undefined && dynamicsSection(draft),
    sweepSection(model),
    exportSection(draft),
    section("", "", grid(textField(draft, "/tags", "Tags, separated by commas", { notation: "words", wide: true })),
      hasGeometry && picker),
  ];
}
