// The plots of eigenvalues.
import { falseModes, referenceOf, zeroLevel } from "./methods.js";

/** @typedef {"hertz" | "lambda" | "omega" | "ratio"} Quantity */
/** @typedef {"full" | "lowest" | "highest"} Part */

/** @type {[Part, string][]} */
const PARTS = [["full", "Whole spectrum"], ["lowest", "Lowest modes"], ["highest", "Highest modes"]];
const TALL = 100;
const QUANTITY_LABELS =
  { hertz: "Frequency (Hz)", lambda: "Eigenvalue λ = ω²", omega: "Angular frequency ω", ratio: "ω / ω consistent" };

/**
 * Turns an eigenvalue, at its index in a part, into the quantity on the plot.
 * @param {Result} result
 * @param {Part} part
 * @param {Quantity} quantity
 * @returns {(value: number, index: number) => number}
 */
function converter(result, part, quantity) {
  const zero = zeroLevel(result);
  const clean = (/** @type {number} */ value) => (Math.abs(value) <= zero ? 0 : value);
  if (quantity === "lambda") return clean;
  if (quantity === "omega") return (value) => Math.sqrt(clean(value));
  if (quantity === "hertz") return (value) => Math.sqrt(clean(value)) / (2 * Math.PI);
  const reference = referenceOf(result)?.spectrum?.[part] ?? [];
  return (value, index) => (reference[index] > zero ? Math.sqrt(clean(value) / reference[index]) : NaN);
}

/**
 * Where the modes of a part stand along the plot. Models of different sizes share no mode numbers at the top.
 * @param {Part} part
 * @param {boolean} sameSize
 * @returns {{axis: Axis, place: (index: number, count: number, dofs: number) => number}}
 */
function placement(part, sameSize) {
  if (part === "lowest" || sameSize) {
    return {
      axis: { label: "Mode", integer: true },
      place: (index, count, dofs) => index + 1 + (part === "highest" ? dofs - count : 0),
    };
  }
  if (part === "full") return { axis: { label: "Mode / unknowns" }, place: (index, count) => (index + 1) / count };
  return { axis: { label: "Mode − unknowns", integer: true }, place: (index, count) => index + 1 - count };
}

/**
 * A method's curve, with its false modes, its cutoff and the outliers that deflation removed.
 * @param {Entry} entry
 * @param {Part} part
 * @param {Quantity} quantity
 * @param {ReturnType<typeof placement>["place"]} place
 * @returns {Series[]}
 */
function seriesOf({ label, color, dash, method, result }, part, quantity, place) {
  const values = method.spectrum?.[part] ?? [];
  const convert = converter(result, part, quantity);
  const x = values.map((_, i) => place(i, values.length, result.dofs ?? values.length));
  const y = values.map(convert);
  // Methods with one mass share most of their spectrum. Dashes let the first show through.
  const repeated = result.methods?.find(({ mass }) => mass === method.mass) !== method;
  /** @type {Series[]} */
  const series = [{ label, color, kind: "line", x, y, dash: dash ?? Number(repeated) }];
  /** @type {(name: string, kind: Series["kind"], xs: number[], ys: number[]) => unknown} */
  const annotate = (name, kind, xs, ys) =>
    ys.length && series.push({ label: `${label}: ${name}`, note: { name, of: label }, color, kind, x: xs, y: ys });

  if (part === "lowest") {
    const made = falseModes(method);
    annotate("false modes", "marks", made.map((i) => x[i]), made.map((i) => y[i]));
  }
  if (part !== "lowest" && method.deflation?.rank) {
    const { cutoff, outliers = [] } = method.deflation;
    const shown = outliers.slice(-values.length);
    const first = values.length - shown.length;
    annotate("deflated outliers", "marks", x.slice(first), shown.map((value, i) => convert(value, first + i)));
    if (cutoff !== undefined && quantity !== "ratio") annotate("cutoff", "level", [], [convert(cutoff, 0)]);
  }
  return series;
}

/**
 * Whether a linear axis would flatten all but the largest few eigenvalues.
 * @param {Entry[]} entries
 */
export function hasTallOutliers(entries) {
  const largest = Math.max(...entries.map(({ method }) => method.lambda_max));
  return entries.some(({ method: { spectrum } }) => {
    const values = spectrum?.full ?? spectrum?.highest ?? [];
    return largest > TALL * values[values.length >> 1];
  });
}

/**
 * One plot for each part of the spectrum that was computed.
 * @param {Entry[]} entries
 * @param {Quantity} quantity
 * @param {boolean} log
 * @returns {PlotSpec[]}
 */
export function spectrumPlots(entries, quantity, log) {
  const sameSize = new Set(entries.map(({ result }) => result.dofs)).size === 1;
  return PARTS.flatMap(([part, title]) => {
    const { axis, place } = placement(part, sameSize);
    const series = entries
      .filter(({ method, result }) => method.spectrum?.[part]?.length && (quantity !== "ratio" || referenceOf(result)))
      .flatMap((entry) => seriesOf(entry, part, quantity, place));
    return series.length ? [{ id: part, title, x: axis, y: { label: QUANTITY_LABELS[quantity], log }, series }] : [];
  });
}
