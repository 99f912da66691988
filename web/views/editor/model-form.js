// The part of the form that describes the model: its geometry, its supports and loads, and its material.
import { CONDITION_NAMES, selectorsOf } from "../../analysis/boundary.js";
import { COMPONENT_NAMES } from "../../analysis/histories.js";
import { NOTATIONS } from "../../analysis/notation.js";
import { isElastic } from "../../analysis/study.js";
import { coordinatesOf, LENGTH_UNITS } from "../../analysis/units.js";
import { hint, notice, segmented } from "../../components/controls.js";
import { el } from "../../lib/dom.js";
import { capitalised, counted } from "../../lib/format.js";
import { escapeKey, isObject } from "../../lib/pointer.js";
import { grid, row, section, selectField, textField } from "./fields.js";
import { loadFields } from "./load-fields.js";
import { conditionTone } from "./preview.js";

/** @import { Model } from "./model.js" */

/** @type {[string, string][]} */
const MATERIALS = [["steel", "Steel"], ["aluminium", "Aluminium"], ["titanium", "Titanium"],
  ["stainless-steel", "Stainless steel"], ["copper", "Copper"], ["abs", "ABS"], ["nylon", "Nylon"], ["pla", "PLA"]];
/** So many have a button of their own. */
const USUAL_MATERIALS = 3;
const MOST_NAMED_REGIONS = 3;

/** @type {Record<string, {label: string, example: string, unit: string}>} */
const LOADS = {
  force: { label: "Force", example: "0 N", unit: "N" },
  pressure: { label: "Pressure", example: "0 MPa", unit: "Pa" },
  neumann: { label: "Load", example: "0 MPa", unit: "Pa" },
};

/**
 * @param {Model} model
 * @param {(unit: string | undefined) => void} changeUnit
 */
function geometrySection(model, changeUnit) {
  const { draft, preview, needsUnit, solids } = model;
  const parameters = draft.get("/geometry/parameters");
  const stated = draft.get("/geometry/unit") === undefined ? preview?.part?.unit : undefined;
  const unstated = needsUnit ? "Choose…" : preview?.part ? `As in the file${stated ? ` (${stated})` : ""}` : "None";
  /** @type {[unknown, string][]} */
  const units =
    [[undefined, unstated], ...Object.keys(LENGTH_UNITS).map((unit) => /** @type {[string, string]} */ ([unit, unit]))];
  return section("", "/geometry", grid(
    textField(draft, "/name", "Name", { notation: "text" }),
    selectField(draft, "/geometry/unit", "Unit of length", units, (unit) => changeUnit(/** @type {string} */ (unit))),
    isObject(parameters) && Object.keys(parameters).map((name) =>
      textField(draft, `/geometry/parameters/${escapeKey(name)}`, capitalised(name.replaceAll("_", " "))))),
  solids && [
    notice("warning", "", el("p", {}, `The file holds ${counted(solids.length, "solid")}, and isodyn runs one alone.`)),
    grid(selectField(draft, "/geometry/solid", "Which solid",
      solids.map(({ size }, i) => [i, `${i}: ${model.units.size(size)}`]))),
  ]);
}

/**
 * Where a condition acts, in words.
 * @param {Model} model
 * @param {JobDocument} condition
 */
function placeOf(model, condition) {
  const names = selectorsOf(condition).flatMap((selector) => {
    const keys = model.keysOf(selector);
    return keys.length ? keys.map((key) => model.regions.get(key)?.name ?? key) : NOTATIONS.sides.write(selector);
  });
  return names.length > MOST_NAMED_REGIONS ? counted(names.length, model.noun) : names.join("; ");
}

/**
 * The directions in which a support holds.
 * @param {Model} model
 * @param {string} at
 */
function heldAxes({ draft, components }, at) {
  const axes = COMPONENT_NAMES.slice(0, components);
  const held = () => axes.filter((axis, c) => draft.list(`${at}/components`).some((one) => one === axis || one === c)
    || draft.get(`${at}/components`) === undefined);
  const toggle = (/** @type {string} */ changed) => {
    const wanted = axes.filter((axis) => held().includes(axis) !== (axis === changed));
    draft.set(`${at}/components`, wanted.length % axes.length ? wanted : undefined, true);
  };
  return el("div", { class: "toolbar wide" }, el("span", { class: "muted" }, "In"), axes.map((axis) =>
    el("label", { class: "inline" },
      el("input", { type: "checkbox", checked: held().includes(axis), "data-key": `${at} ${axis}`, onchange: () =>
        toggle(axis) }),
      axis)));
}

/**
 * @param {Model} model
 * @param {JobDocument} condition
 * @param {number} index
 */
function conditionRow(model, condition, index) {
  const { draft, components } = model;
  const at = `/boundary/${index}`;
  const type = condition?.type;
  const count = type === "pressure" ? 1 : draft.list(`${at}/components`).length || components;
  const heading = [el("span", { class: `swatch point ${conditionTone(type)}` }),
    el("strong", {}, CONDITION_NAMES[type] ?? "Condition"), el("span", { class: "muted" }, placeOf(model, condition))];
  return row(draft, at, `condition ${index + 1}`, heading,
    type === "dirichlet" && components > 1 && heldAxes(model, at),
    type === "dirichlet" && condition.value !== undefined
      && textField(draft, `${at}/value`, "Displacement", { wide: true }),
    type === "mass" && textField(draft, `${at}/value`, "Mass",
      model.units.si ? { placeholder: "such as 2 kg", unit: "kg" } : {}),
    LOADS[type] && (count === components || count === 1 ? loadFields(model, `${at}/value`, { ...LOADS[type], count })
      : textField(draft, `${at}/value`, LOADS[type].label, { wide: true })));
}

/** @param {Model} model */
function conditionsSection(model) {
  const { draft, units } = model;
  const conditions = draft.list("/boundary");
  const placeName = (/** @type {unknown} */ point) => {
    const coordinates = coordinatesOf(point);
    return coordinates ? units.place(coordinates) : JSON.stringify(point);
  };
  const probes = draft.list("/dynamics/probes").map((point, i) =>
    row(draft, `/dynamics/probes/${i}`, `probe ${i + 1}`, [el("span", { class: "swatch marks" }),
      el("strong", {}, `Probe ${i + 1}`), el("span", { class: "muted" }, placeName(point))]));
  return section("Supports and loads", "/boundary",
    conditions.length === 0 && hint(`The model is free. Click a ${model.noun} in the picture to hold or load it.`),
    conditions.map((condition, i) => conditionRow(model, condition, i)), probes);
}

/** @param {Model} model */
function materialSection({ draft, preview, units }) {
  const { job } = draft;
  const current = job.physics?.material
    ?? (isElastic(job) ? "elasticity" : preview?.part && !job.physics ? "" : "wave");
  const choose = (/** @type {unknown} */ other) => {
    const plane = draft.get("/physics/plane");
    draft.shelved.set(current, job.physics);
    const fresh = other === "wave" ? { type: other }
      : { ...(other === "elasticity" ? { type: other } : { material: other }), ...(plane && { plane }) };
    draft.set("/physics", draft.shelved.get(String(other)) ?? fresh, true);
  };
  const usual = MATERIALS.slice(0, USUAL_MATERIALS);
  /** @type {[string, string][]} */
  const others =
    [["", "Other…"], ...MATERIALS.slice(USUAL_MATERIALS), ["elasticity", "My own figures"], ["wave", "Scalar wave"]];
  const other = el("select",
    { "aria-label": "Other materials", "data-key": "material", onchange: ({ target }) => choose(target.value) },
    others.map(([value, text]) => el("option", { value, selected: value === current, hidden: !value }, text)));
  const own = (/** @type {string} */ key) => current === "elasticity" || job.physics?.[key] !== undefined;
  const solid = preview?.part ?? (preview && preview.dimension > 1 && preview.dimension === preview.space_dimension);
  return section("Material", "/physics",
    (solid || current !== "wave")
      && el("div", { class: "choices" }, segmented("Material", usual, current, choose), other),
    grid(current === "wave" ? [
      textField(draft, "/physics/stiffness", "Stiffness", { placeholder: "1" }),
      textField(draft, "/physics/density", "Density", { placeholder: "1" }),
    ] : [
      own("young") && textField(draft, "/physics/young", "Young's modulus",
        { placeholder: "such as 70 GPa", unit: units.si && "Pa" }),
      own("poisson") && textField(draft, "/physics/poisson", "Poisson's ratio", { placeholder: "such as 0.3" }),
      own("density") && textField(draft, "/physics/density", "Density",
        { placeholder: "such as 2700 kg/m^3", unit: units.si && "kg/m³" }),
      preview?.dimension === 2 && selectField(draft, "/physics/plane", "Across the plane",
        [["strain", "Thick: plane strain"], ["stress", "Thin: plane stress"]],
        (plane) => draft.set("/physics/plane", plane === "strain" ? undefined : plane)),
    ]),
    current === "wave"
      && hint("The scalar wave equation, as for a membrane or for sound. Each figure may be a formula in x, y and z."));
}

/**
 * @param {Model} model
 * @param {(unit: string | undefined) => void} changeUnit
 */
export function modelSections(model, changeUnit) {
  const { draft } = model;
  if (draft.get("/matrices") === undefined) {
    return [geometrySection(model, changeUnit), conditionsSection(model), materialSection(model)];
  }
  return [section("Matrices", "/matrices", hint("This job brings its own stiffness and mass matrices, in the JSON."),
    grid(textField(draft, "/name", "Name", { notation: "text" }),
      textField(draft, "/matrices/shape", "Unknowns per direction", { notation: "list" })))];
}
