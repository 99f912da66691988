// Figures with their units. A job that uses no unit has its user's own, and its figures are shown bare.
import { isNumber, number } from "../lib/format.js";

/** Metres in each unit of length that the form offers. */
export const LENGTH_UNITS = { mm: 1e-3, cm: 1e-2, m: 1, in: 0.0254 };
const STANDARD_GRAVITY = 9.80665;

/**
 * The units of each kind of figure in SI, ascending. A figure takes the largest that it reaches.
 * @satisfies {Record<string, [number, string][]>}
 */
const LADDERS = {
  time: [[1e-9, "ns"], [1e-6, "µs"], [1e-3, "ms"], [1, "s"]],
  frequency: [[1, "Hz"]],
  displacement: [[1e-9, "nm"], [1e-6, "µm"], [1e-3, "mm"], [1, "m"]],
  velocity: [[1e-6, "µm/s"], [1e-3, "mm/s"], [1, "m/s"]],
  acceleration: [[STANDARD_GRAVITY, "g"]],
  stress: [[1, "Pa"], [1e3, "kPa"], [1e6, "MPa"]],
  force: [[1e-3, "mN"], [1, "N"], [1e3, "kN"], [1e6, "MN"]],
  energy: [[1e-9, "nJ"], [1e-6, "µJ"], [1e-3, "mJ"], [1, "J"], [1e3, "kJ"], [1e6, "MJ"]],
  mass: [[1e-3, "g"], [1, "kg"]],
};
/** A plane model has these for each metre of its thickness. */
const PER_THICKNESS = ["force", "energy", "mass"];

/** @typedef {keyof LADDERS} Kind */
/** @typedef {{size: number, name: string}} Unit */

export class Units {
  /**
   * @param {JobDocument | undefined} job
   * @param {Result | Summary | undefined} described
   */
  constructor(job, described) {
    const stated = job?.geometry?.unit ?? described?.part?.unit ?? described?.unit;
    this.si = Boolean(stated ?? described?.part ?? job?.physics?.material);
    /** The unknown of the wave equation may be anything, so only its times and places have units. */
    this.elastic = Boolean(described?.part) || (described?.components ?? 1) > 1;
    this.plane = described?.dimension === 2;
    const [name, size] = Object.entries(LENGTH_UNITS).find(([known]) => known === stated) ?? ["m", 1];
    // A part that was saved in metres is seldom thought of in them.
    const small = name === "m" && Math.max(...described?.part?.size ?? [Infinity]) < 2;
    /** @type {Unit} Of places and sizes. */
    this.length = !this.si ? { size: 1, name: "" } : small ? { size: 1e-3, name: "mm" } : { size, name };
  }

  /**
   * The unit that suits figures up to `largest`.
   * @param {Kind} kind
   * @param {number} largest
   * @returns {Unit}
   */
  unit(kind, largest) {
    if (!this.si || (!this.elastic && kind !== "time" && kind !== "frequency")) return { size: 1, name: "" };
    /** @type {[number, string][]} */
    const ladder = LADDERS[kind];
    const [size, name] = ladder.findLast(([step]) => step <= (Math.abs(largest) || 1)) ?? ladder[0];
    return { size, name: this.plane && PER_THICKNESS.includes(kind) ? `${name}/m` : name };
  }

  /**
   * @param {Kind} kind
   * @param {number | undefined} value
   * @param {number} digits
   */
  text(kind, value, digits = 3) {
    return isNumber(value) ? inUnit(value, this.unit(kind, value), digits) : number(value);
  }

  /** @param {number[]} point */
  place(point) {
    const grain = 1e-6 * Math.max(...point.map(Math.abs));
    const coordinates = point.map((value) => number(Math.abs(value) < grain ? 0 : value / this.length.size));
    return `(${coordinates.join(", ")})\u00a0${this.length.name}`.trim();
  }

  /** @param {number[]} lengths */
  size(lengths) {
    return `${lengths.map((value) => number(value / this.length.size)).join(" × ")}\u00a0${this.length.name}`.trim();
  }
}

/**
 * @param {number} value
 * @param {Unit} unit
 * @param {number} digits
 */
export const inUnit = (value, { size, name }, digits = 3) => `${number(value / size, digits)}\u00a0${name}`.trim();

/**
 * A job's point in numbers, such as [0.005, 0] for ["5 mm", 0]. Undefined if it is no point, or has a rarer unit.
 * @param {unknown} point
 */
export function coordinatesOf(point) {
  const coordinates = !Array.isArray(point) ? [NaN] : point.map((value) => {
    const [digits, unit = "m"] = String(value).split(" ");
    return Number(digits) * (Object.entries(LENGTH_UNITS).find(([name]) => name === unit)?.[1] ?? NaN);
  });
  return coordinates.every(Number.isFinite) ? coordinates : undefined;
}

/**
 * A quantity's name on an axis or a colour bar.
 * @param {string} title
 * @param {Unit} unit
 */
export const titled = (title, { name }) => (name ? `${title} (${name})` : title);
