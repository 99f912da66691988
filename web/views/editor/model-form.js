// The part of the form that describes the model: geometry, material, mesh and boundary.
import { button, hint, toolbar } from "../../components/controls.js";
import { escapeKey, isObject } from "../../lib/pointer.js";
import { capitalised } from "../../lib/format.js";
import { grid, row, section, selectField, textField } from "./fields.js";

/** @import { Draft } from "./draft.js" */

/** @type {Record<string, JobDocument>} */
const MATERIALS = { wave: { type: "wave" }, elasticity: { type: "elasticity", young: 1, poisson: 0.3 } };

/**
 * @param {Draft} draft
 * @param {HTMLElement} picker Replaces the geometry by a file.
 */
function geometrySection(draft, picker) {
  const parameters = draft.get("/geometry/parameters");
  return section("Geometry and mesh", "/geometry", picker,
    isObject(parameters) && grid(Object.keys(parameters).map((name) =>
      textField(draft, `/geometry/parameters/${escapeKey(name)}`, capitalised(name.replaceAll("_", " "))))),
    grid(
      textField(draft, "/discretization/degree", "Spline degree"),
      textField(draft, "/discretization/subdivisions", "Subdivisions"),
      textField(draft, "/discretization/regularity", "Continuity", { placeholder: "degree − 1" })),
    hint("Each knot span is cut into that many elements. Give one number, or one per direction: 20, 10."));
}

/** @param {Draft} draft */
function physicsSection(draft) {
  const type = draft.get("/physics/type") ?? "wave";
  const switchTo = (/** @type {unknown} */ other) => {
    draft.shelved.set(type, draft.get("/physics"));
    const density = draft.get("/physics/density");
    const fresh = { ...MATERIALS[String(other)], ...(density && { density }) };
    draft.set("/physics", draft.shelved.get(String(other)) ?? fresh, true);
  };
  return section("Material", "/physics", grid(
    selectField(draft, "/physics/type", "Equation", [["wave", "Scalar wave"], ["elasticity", "Elasticity"]], switchTo),
    textField(draft, "/physics/density", "Density", { placeholder: "1" }),
    type === "elasticity" ? [
      textField(draft, "/physics/young", "Young's modulus"),
      textField(draft, "/physics/poisson", "Poisson's ratio"),
      selectField(draft, "/physics/plane", "If the model is 2D",
        [["strain", "Plane strain"], ["stress", "Plane stress"]],
        (plane) => draft.set("/physics/plane", plane === "strain" ? undefined : plane)),
    ] : textField(draft, "/physics/stiffness", "Stiffness", { placeholder: "1" })),
  hint("Numbers, or expressions in x, y and z, in any consistent units."));
}

/** @param {Draft} draft */
function boundarySection(draft) {
  const conditions = draft.list("/boundary");
  const add = () => draft.set("/boundary", [...draft.list("/boundary"), { type: "dirichlet", on: "u0" }], true);
  return section("Boundary", "/boundary",
    hint("Click the sides in the picture, or name them: all, u0, or 2:v1 for side v1 of patch 2. The rest is free."),
    conditions.map((_, i) => row(draft, `/boundary/${i}`, `condition ${i + 1}`,
      selectField(draft, `/boundary/${i}/type`, "Condition", [["dirichlet", "Fixed"], ["neumann", "Loaded"]]),
      textField(draft, `/boundary/${i}/on`, "Sides", { notation: "sides" }),
      textField(draft, `/boundary/${i}/value`, "Value", { placeholder: "0" }),
      (draft.get("/physics/type") === "elasticity" || draft.get(`/boundary/${i}/components`) !== undefined)
        && textField(draft, `/boundary/${i}/components`, "Components", { notation: "list", placeholder: "all" }))),
    toolbar(button("Add a condition", add)));
}

/**
 * @param {Draft} draft
 * @param {HTMLElement} picker
 */
export function modelSections(draft, picker) {
  if (draft.get("/matrices") === undefined) {
    return [geometrySection(draft, picker), physicsSection(draft), boundarySection(draft)];
  }
  return [section("Matrices", "/matrices", hint("This job brings its own stiffness and mass matrices, in the JSON."),
    grid(textField(draft, "/matrices/shape", "Unknowns per direction", { notation: "list" })))];
}
