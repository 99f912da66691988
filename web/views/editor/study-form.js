// The part of the form that says what to find out: frequencies, a shock, a load in time, or which method is best.
import { studyOf, withStudy } from "../../analysis/study.js";
import { button, hint, segmented, toolbar } from "../../components/controls.js";
import { capitalised } from "../../lib/format.js";
import { checkField, grid, inputField, row, section, selectField, textField } from "./fields.js";
import { loadFields } from "./load-fields.js";

/** @import { Study } from "../../analysis/study.js" */
/** @import { Draft } from "./draft.js" */
/** @import { Model } from "./model.js" */

/** @type {[Study, string][]} */
const STUDIES =
  [["frequencies", "Frequencies"], ["shock", "Shock"], ["load", "A load in time"], ["compare", "Compare methods"]];

/** @type {Record<Study, string>} */
const PURPOSES = {
  frequencies: "The lowest natural frequencies, their mode shapes and their effective masses.",
  shock: "The supports are jolted, as on a shock table. You get the peak stress, and the frequencies too.",
  load: "The loads above act on the model at rest. You get the peak stress, and the frequencies too.",
  compare: "The consistent mass is the reference. Lumping it and removing outliers allow larger, cheaper time steps.",
};

/** Hierarchical 1 is the same mass as block 1. */
const FAMILIES = { corrected: [0, 1, 2, 3, 4], block: [1, 2, 3], hierarchical: [2], banded: [2, 3] };

/** @type {[string, string][]} */
const MASSES = [
  ["auto", "Choose for me"],
  ["consistent", "Consistent"],
  ["row-sum", "Row-sum"],
  ...Object.entries(FAMILIES).flatMap(([family, levels]) => levels.map((level) =>
    /** @type {[string, string]} */ ([`${family}-${level}`, `${capitalised(family)} ${level}`]))),
];

/**
 * @param {Model} model
 * @param {Study} study
 */
export function chooseStudy({ draft, preview, components, units }, study) {
  const si = Boolean(preview?.part) || units.si;
  draft.replace(withStudy(draft.job, study, { summary: preview, components, si }, draft.shelved), true);
}

/**
 * @param {Model} model
 * @param {number} index
 */
export function methodFields({ draft, preview }, index) {
  const at = `/methods/${index}`;
  const automatic = (draft.get(`${at}/mass`) ?? "auto") === "auto";
  const setMass = (/** @type {unknown} */ mass) => {
    if (!draft.list("/methods").length) draft.set("/methods", [{}]);
    if (mass !== "auto") draft.set(`${at}/accuracy`, undefined);
    draft.set(`${at}/mass`, mass, true);
  };
  // A part has no patches to lump along.
  const masses = MASSES.filter(([mass]) => !preview?.part || !/^(block|hierarchical|banded)/.test(mass));
  return [
    selectField(draft, `${at}/mass`, "Mass matrix", masses, setMass),
    automatic && draft.get(at)
      && textField(draft, `${at}/accuracy`, "Frequency error allowed", { placeholder: "0.01" }),
    (!automatic || draft.get(`${at}/deflation`))
      && textField(draft, `${at}/deflation/rank`, "Outliers to remove", { placeholder: "none, or auto" }),
    draft.get(`${at}/label`) !== undefined && textField(draft, `${at}/label`, "Label", { notation: "text" }),
  ];
}

/** @param {Draft} draft */
function modeCountField(draft) {
  const change = (/** @type {unknown} */ count) => {
    const { lowest, modes } = draft.job.spectrum ?? {};
    if (modes === lowest) draft.set("/spectrum/modes", count);
    draft.set("/spectrum/lowest", count);
  };
  return inputField("/spectrum/lowest", "Number of modes", draft.get("/spectrum/lowest"), change, { placeholder: "0" });
}

/** @param {Model} model */
function motionFields(model) {
  const { draft, components, units } = model;
  const end = draft.get("/dynamics/end_time");
  const down = [...Array(Math.max(components - 1, 0)).fill(0), "-1 g"];
  return [
    ...(draft.get("/dynamics/base_acceleration") === undefined ? []
      : loadFields(model, "/dynamics/base_acceleration",
      { label: "Acceleration", example: "0 g", unit: "m/s²", count: components, axial: true })),
    inputField("/dynamics/end_time", "End time", end === "auto" ? undefined : end,
      (value = "auto") => draft.set("/dynamics/end_time", value), { placeholder: "automatic", unit: units.si && "s" }),
    textField(draft, "/dynamics/damping/ratio", "Damping ratio", { placeholder: "none, or 0.02" }),
    units.si && components > 1 && studyOf(draft.job) === "load"
      && checkField(`Switch on gravity, down the ${"xyz"[components - 1]} axis`,
      draft.get("/dynamics/gravity") !== undefined,
        (on) => draft.set("/dynamics/gravity", on ? down : undefined), "/dynamics/gravity"),
  ];
}

/** @param {Model} model */
function comparison(model) {
  const { draft } = model;
  const moving = draft.get("/dynamics") !== undefined;
  const add = () => draft.set("/methods", [...draft.list("/methods"), { mass: "row-sum" }], true);
  const toggle = (/** @type {boolean} */ wanted) => {
    if (!wanted) draft.shelved.set("dynamics", draft.get("/dynamics"));
    const dynamics = draft.shelved.get("dynamics") ?? { end_time: "auto" };
    draft.set("/dynamics", wanted ? { ...dynamics, integrator: "central" } : undefined, true);
  };
  return [
    ...draft.list("/methods")
    .map((_, i) => row(draft, `/methods/${i}`, `method ${i + 1}`, [], ...methodFields(model, i))),
    toolbar(button("Add a method", add)),
    grid(checkField("Step through time", moving, toggle), moving && [...motionFields(model),
      checkField("Measure each method's distance to the first (all then take the smallest step)",
        draft.get("/dynamics/reference") !== undefined,
        (wanted) => draft.set("/dynamics/reference", wanted ? 0 : undefined), "/dynamics/reference")]),
  ];
}

/** @param {Model} model */
export function studySection(model) {
  const study = studyOf(model.draft.job);
  const chooser = segmented("Study", STUDIES, study, (other) => {
    if (other !== study) chooseStudy(model, other);
    document.querySelector("section[aria-label=Study]")?.scrollIntoView({ block: "nearest" });
  });
  chooser.classList.add("tiles");
  return section("Study", "/dynamics", chooser, hint(PURPOSES[study]), study === "compare" ? comparison(model)
    : grid(study === "frequencies" ? modeCountField(model.draft) : motionFields(model)));
}
