// What ran, and on what: the model, its gluing, the mass matrices' patterns, the defaults and the job itself.
import { card, facts, swatch, table } from "../components/controls.js";
import { el } from "../lib/dom.js";
import { capitalised, duration, integer, json, number, sideName } from "../lib/format.js";
import { seriesStyle } from "../lib/palette.js";

const MEASURES = ["Length", "Area", "Volume"];
/** Such as a whole file or matrix, whose megabytes would stall the page. */
const LONG_LINE = /^(.{100}).{1900,}/gm;
const SVG = "http://www.w3.org/2000/svg";

/**
 * @param {Result} result
 * @param {Entry[]} entries
 */
function modelCard(result, entries) {
  const { part, grid } = result;
  const units = entries[0]?.units;
  return card("Model", facts([
    ["Size", part && units?.size(part.size)],
    ["Faces", integer(part?.faces)],
    ["Cell size", grid && units?.size([grid.cell_size])],
    ["Cells", integer(grid?.cells)],
    ["Cut cells", integer(grid?.cut_cells)],
    ["Unknowns", integer(result.dofs)],
    [MEASURES[(result.dimension ?? 0) - 1] ?? "Measure", number(result.measure, 7)
      + (units?.si && result.measure ? `\u00a0m${["", "²", "³"][(result.dimension ?? 1) - 1]}` : "")],
    ...Object.entries(result.timings ?? {})
      .map(([name, seconds]) => /** @type {[string, string]} */ ([`${capitalised(name)} time`, duration(seconds)])),
    ["Threads", integer(result.threads)],
    ["Kernels", result.kernels],
    ["Storage", result.storage],
    ["Version", result.version],
  ]));
}

/**
 * @param {string[]} picture Rows of "0" and "1".
 * @param {Entry} entry
 */
function pattern(picture, { label, color }) {
  const svg = document.createElementNS(SVG, "svg");
  const path = svg.appendChild(document.createElementNS(SVG, "path"));
  const runs = picture.flatMap((row, y) =>
    [...row.matchAll(/1+/g)].map(({ index, 0: { length } }) => `M${index} ${y}h${length}v1h${-length}z`));
  path.setAttribute("d", runs.join(""));
  svg.setAttribute("viewBox", `0 0 ${picture.length} ${picture.length}`);
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", `The pattern of ${label}`);
  svg.style.fill = seriesStyle(color);
  return svg;
}

/** @param {Entry[]} entries */
function sparsityCard(entries) {
  const figures = entries.flatMap((entry) => {
    const { sparsity, solver } = entry.method;
    return !sparsity ? [] : el("figure", {}, pattern(sparsity.picture, entry),
      el("div", {}, swatch({ kind: "point", color: entry.color }), entry.label),
      el("div", { class: "muted" }, `${integer(sparsity.nonzeros)} non-zeros`),
      el("div", { class: "muted" }, `bandwidth ${integer(sparsity.bandwidth)}${solver ? `, ${solver} solver` : ""}`));
  });
  return figures.length > 0 && card("Sparsity of the mass matrices", el("div", { class: "patterns" }, figures));
}

/** @param {Gluing | undefined} gluing */
function gluingCard(gluing) {
  if (!gluing?.interfaces.length && !gluing?.collapsed.length) return false;
  return card("Gluing", el("div", { class: "scrolling" }, table("Interfaces", [
    { title: "Side", class: "", cell: ({ first }) => sideName(first) },
    { title: "Glued to", class: "", cell: ({ second }) => sideName(second) },
    { title: "Source", class: "", cell: ({ declared }) => (declared ? "declared in the file" : "found") },
    { title: "Largest gap", cell: ({ gap }) => number(gap, 2) },
  ], gluing.interfaces)),
  gluing.collapsed.length > 0 && el("p", {}, `Collapsed: ${gluing.collapsed.map(sideName).join("; ")}.`));
}

/** @param {JobDocument} job */
function jobCard(job) {
  const text = json(job).replace(LONG_LINE, "$1…");
  return card("The job", el("pre", { class: "scrolling", tabindex: 0 }, text));
}

/** @param {Record<string, unknown>} defaults */
function defaultsCard(defaults) {
  return Object.keys(defaults).length > 0 && card("Defaults that were applied", table("Defaults", [
    { title: "Field", class: "wrap", cell: ([pointer]) => el("code", {}, pointer) },
    { title: "Value", class: "wrap", cell: ([, value]) => el("code", {}, JSON.stringify(value)) },
  ], Object.entries(defaults)));
}

/**
 * @param {JobDocument | undefined} job
 * @param {Result | undefined} result
 * @param {Entry[]} entries
 */
export function detailsPanel(job, result, entries) {
  return [
    result?.dofs !== undefined && modelCard(result, entries),
    sparsityCard(entries),
    gluingCard(result?.gluing),
    job && jobCard(job),
    defaultsCard(result?.defaults ?? {}),
  ];
}
