// Several jobs side by side: what was different in them, and what came out.
import { figuresOf } from "../analysis/answer.js";
import { differences } from "../analysis/differences.js";
import { card, hint, table } from "../components/controls.js";
import { el } from "../lib/dom.js";
import { bytes, integer, json } from "../lib/format.js";
import { keysOf } from "../lib/pointer.js";

const LONGEST_VALUE = 160;
const LONGEST_FORMULA = 1000;

/** @typedef {{name: string, job: JobDocument, entry: Entry | undefined}} Contender */

/** @param {unknown} value */
function valueCell(value) {
  if (value === undefined) return el("span", { class: "muted" }, "not set");
  if (typeof value === "string" && (value.includes("\n") || value.length > LONGEST_FORMULA)) {
    return `A file of ${bytes(value.length)}`;
  }
  const text = typeof value === "string" ? value : json(value).replace(/\s+/g, " ");
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

/**
 * @param {string} label
 * @param {string} heading
 * @param {Contender[]} contenders
 * @param {{name: string, cells: (string | HTMLElement)[]}[]} rows
 */
function byJob(label, heading, contenders, rows) {
  return table(label, [
    { title: heading, class: "label", cell: ({ name }) => name },
    ...contenders.map(({ name }, i) =>
      ({ title: name, class: "even", cell: (/** @type {typeof rows[number]} */ { cells }) => cells[i] })),
  ], rows, "stacks");
}

/** @param {Contender[]} contenders */
export function overviewPanel(contenders) {
  const inputs = differences(contenders.map(({ job }) => job))
    .map(({ pointer, values }) => ({ name: keysOf(pointer).join(" › "), cells: values.map(valueCell) }));
  const figures = contenders.map(({ entry }) => (entry ? figuresOf(entry) : []));
  const answers = [...new Set(figures.flat().map(({ name }) => name))]
    .map((name) => ({ name, cells: figures.map((own) => own.find((figure) => figure.name === name)?.value ?? "–") }));
  const sizes = { name: "Unknowns", cells: contenders.map(({ entry }) => integer(entry?.result.dofs)) };
  return [
    answers.length > 0 && card("Answers", byJob("Answers", "Figure", contenders, [...answers, sizes])),
    card("Inputs that differ", inputs.length ? byJob("Inputs that differ", "Field", contenders, inputs)
      : hint("These jobs have the same inputs.")),
  ];
}
