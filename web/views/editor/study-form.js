// The part of the form that says what to compute: methods, spectra, time stepping, sweeps and exports.
import { parameterName } from "../../analysis/sweep.js";
import { button, hint, toolbar } from "../../components/controls.js";
import { capitalised, isNumber } from "../../lib/format.js";
import { escapeKey, isObject } from "../../lib/pointer.js";
import { checkField, grid, row, section, selectField, textField } from "./fields.js";

/** @import { Draft } from "./draft.js" */

/** @type {[string, string][]} */
const MASSES = [
  ["auto", "Choose for me"],
  ["consistent", "Consistent"],
  ["row-sum", "Row-sum"],
  ...["block", "hierarchical", "banded"].flatMap((family) => [1, 2, 3].map((level) =>
    /** @type {[string, string]} */ ([`${family}-${level}`, `${capitalised(family)} ${level}`]))),
];

const EXPORTS = [["vtk", "Modes and snapshots for ParaView (VTK)"], ["sparsity", "Sparsity pictures"],
  ["matrices", "The matrices (Matrix Market)"]];

/**
 * @param {Draft} draft
 * @param {number} index
 */
function methodRow(draft, index) {
  const at = `/methods/${index}`;
  const automatic = (draft.get(`${at}/mass`) ?? "auto") === "auto";
  const setMass = (/** @type {unknown} */ mass) => {
    if (mass !== "auto") draft.set(`${at}/accuracy`, undefined);
    draft.set(`${at}/mass`, mass, true);
  };
  return row(draft, at, `method ${index + 1}`,
    selectField(draft, `${at}/mass`, "Mass matrix", MASSES, setMass),
    automatic && textField(draft, `${at}/accuracy`, "Frequency error allowed", { placeholder: "0.01" }),
    (!automatic || draft.get(`${at}/deflation`))
      && textField(draft, `${at}/deflation/rank`, "Outliers to remove", { placeholder: "none, or auto" }),
    textField(draft, `${at}/label`, "Label", { notation: "text", placeholder: "automatic" }));
}

/** @param {Draft} draft */
function methodsSection(draft) {
  const methods = draft.list("/methods");
  const add = () => draft.set("/methods", [...draft.list("/methods"), { mass: "row-sum" }], true);
  return section("Methods to compare", "/methods",
    hint(methods.length
      ? "The consistent mass is the reference. Lumping it and removing outliers allow larger, cheaper time steps."
      : "With none listed, isodyn chooses the cheapest that keeps the lowest frequencies within 1 %."),
    methods.map((_, i) => methodRow(draft, i)),
    toolbar(button("Add a method", add)));
}

/** @param {Draft} draft */
function spectrumSection(draft) {
  return section("Spectrum", "/spectrum", grid(
    textField(draft, "/spectrum/lowest", "Lowest eigenvalues", { placeholder: "0" }),
    textField(draft, "/spectrum/highest", "Highest eigenvalues", { placeholder: "0" }),
    textField(draft, "/spectrum/modes", "Mode shapes to keep", { placeholder: "0" }),
    checkField("The whole spectrum (up to 8,000 unknowns)", draft.get("/spectrum/full") === true,
      (on) => draft.set("/spectrum/full", on || undefined), "/spectrum/full")));
}

/**
 * @param {Draft} draft
 * @param {() => JobDocument} suggest
 */
function dynamicsSection(draft, suggest) {
  const on = draft.get("/dynamics") !== undefined;
  const toggle = (/** @type {boolean} */ wanted) => {
    if (!wanted) draft.shelved.set("dynamics", draft.get("/dynamics"));
    draft.set("/dynamics", wanted ? draft.shelved.get("dynamics") ?? suggest() : undefined, true);
  };
  const wide = { wide: true, placeholder: "0" };
  return section("Simulation in time", "/dynamics", grid(checkField("Step through time", on, toggle), on && [
    textField(draft, "/dynamics/end_time", "End time"),
    textField(draft, "/dynamics/time_step", "Time step", { placeholder: "automatic" }),
    textField(draft, "/dynamics/snapshots", "Snapshots to keep", { placeholder: "0" }),
    textField(draft, "/dynamics/initial_displacement", "Initial displacement", wide),
    textField(draft, "/dynamics/initial_velocity", "Initial velocity", wide),
    textField(draft, "/dynamics/source", "Body force", wide),
    textField(draft, "/dynamics/exact", "Exact solution, to measure errors", { ...wide, placeholder: "unknown" }),
    textField(draft, "/dynamics/probes", "Probes",
      { wide: true, notation: draft.get("/matrices") ? "list" : "points", placeholder: "x, y; x, y" }),
    checkField("Measure each method's distance to the first (all then take the smallest step)",
      draft.get("/dynamics/reference") !== undefined,
      (wanted) => draft.set("/dynamics/reference", wanted ? 0 : undefined), "/dynamics/reference"),
  ]), on && hint("Expressions in x, y, z and t, such as sin(pi*x)*cos(t). Commas separate a vector's components."));
}

/** @param {Draft} draft */
function sweepSection(draft) {
  const sweep = draft.get("/sweep");
  const swept = isObject(sweep) ? Object.keys(sweep) : [];
  const at = (/** @type {string} */ pointer) => `/sweep/${escapeKey(pointer)}`;
  /** @type {(pointer: string, values: (current: number) => number[]) => HTMLElement | false} */
  const offer = (pointer, values) => !swept.includes(pointer) && !draft.get("/matrices")
    && button(`Vary the ${parameterName(pointer)}`, () =>
      draft.set(at(pointer), values([draft.get(pointer)].flat().find(isNumber) ?? 4), true));
  return section("Sweep", "/sweep",
    hint("Run the job for every combination of the listed values. Any field can be swept in the JSON."),
    swept.map((pointer) => row(draft, at(pointer), `sweep of ${parameterName(pointer)}`,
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
 * @param {Draft} draft
 * @param {() => JobDocument} suggestDynamics
 */
export function studySections(draft, suggestDynamics) {
  return [
    methodsSection(draft),
    spectrumSection(draft),
    dynamicsSection(draft, suggestDynamics),
    sweepSection(draft),
    exportSection(draft),
  ];
}
