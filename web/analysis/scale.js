// A plot's axes, and the thinning of long series. Plots are drawn in the unit square, so that neither the size of the
// values nor the depth of a zoom matters to the drawing library.
import { isNumber, number } from "../lib/format.js";

/** Values that differ by less than this, relatively, differ by round-off: conserved energy is drawn flat. */
const FLAT = 1e-10;

/** The first index at which an ascending array reaches a value.
 * @param {ArrayLike<number>} values
 * @param {number} target
 */
export function lowerBound(values, target) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Multiples of 1, 2 or 5 times a power of ten, about `count` of them.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 * @param {boolean} [whole]
 */
function roundValues(low, high, count, whole) {
  const rough = Math.max((high - low) / count, whole ? 1 : 0);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((multiple) => multiple * decade >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step + 0);
}

export class Scale {
  /**
   * @param {Axis} axis
   * @param {number} low
   * @param {number} high
   */
  constructor(axis, low, high) {
    this.axis = axis;
    this.low = low;
    this.high = high;
  }

  /**
   * A scale that holds the values from `low` to `high`, with a margin as a fraction of its length.
   * @param {Axis} axis
   * @param {number} low
   * @param {number} high
   * @param {number} margin
   */
  static around(axis, low, high, margin) {
    if (!(low <= high)) return new Scale(axis, 1, 10);
    if (high - low <= FLAT * Math.abs(high)) {
      const spread = axis.integer && !axis.log ? 1 : Math.abs(high) / 10 || 1;
      return new Scale(axis, low - spread, high + spread);
    }
    const tight = new Scale(axis, low, high);
    return new Scale(axis, tight.value(-margin), tight.value(1 + margin));
  }

  /** Whether the range can be drawn. A zoom from the address, or one step too deep, may not be. */
  get valid() {
    const { low, high } = this;
    return isNumber(high - low) && high - low > FLAT * Math.abs(high) && (!this.axis.log || low > 0);
  }

  /** The place of a value, from 0 to 1 within the range; not finite if the value has no place.
   * @param {number} value
   */
  position(value) {
    return (this.warp(value) - this.warp(this.low)) / (this.warp(this.high) - this.warp(this.low));
  }

  /** @param {number} position */
  value(position) {
    const { log, linearBelow } = this.axis;
    const warped = this.warp(this.low) + (this.warp(this.high) - this.warp(this.low)) * position;
    return log ? Math.exp(warped) : linearBelow ? linearBelow * Math.sinh(warped) : warped;
  }

  /** @param {number} value */
  warp(value) {
    const { log, linearBelow } = this.axis;
    return log ? Math.log(value) : linearBelow ? Math.asinh(value / linearBelow) : value;
  }

  /** About `count` round values in the range.
   * @param {number} count
   */
  ticks(count) {
    const { low, high, axis } = this;
    const given = axis.ticks?.filter((value) => value >= low && value <= high) ?? [];
    const gaps = given.slice(1).map((value, i) => this.position(value) - this.position(given[i]));
    if (gaps.length && Math.min(...gaps) >= 0.7 / count) return given;
    const [from, to] = [Math.log10(Math.max(low, axis.linearBelow ?? 0)), Math.log10(high)];
    if (!(axis.log || axis.linearBelow) || !(to - from >= 0.8)) return roundValues(low, high, count, axis.integer);
    const decades = roundValues(Math.floor(from), to, count + 1, true).map((power) => Number(`1e${power}`));
    const multiples = 3 * (to - from) <= count + 1 ? [1, 2, 5] : to - from < 2 ? [1, 3] : [1];
    return [0, ...decades.flatMap((decade) => multiples.map((multiple) => multiple * decade))]
      .filter((value) => value >= low && value <= high);
  }

  /**
   * @param {number} value
   * @param {number} digits
   */
  name(value, digits) {
    return this.axis.categories ? this.axis.categories[value] ?? "" : number(value, digits);
  }
}

/**
 * The least and greatest of values[from..to) that an axis can show; infinite if there are none.
 * @param {ArrayLike<number>} values
 * @param {Axis} axis
 * @param {number} from
 * @param {number} to
 */
export function extremes(values, axis, from = 0, to = values.length) {
  const floor = axis.log ? 0 : -Infinity;
  const found = { low: Infinity, high: -Infinity, lowAt: -1, highAt: -1 };
  for (let i = from; i < to; i++) {
    const value = values[i];
    if (!(value > floor && value < Infinity)) continue;
    if (value < found.low) {
      found.low = value;
      found.lowAt = i;
    }
    if (value > found.high) {
      found.high = value;
      found.highAt = i;
    }
  }
  return found;
}

/**
 * The indices to draw: the least and the greatest value in each of `columns` strips, so that no peak is lost, and one
 * point beyond each edge, so that lines leave the plot in the right direction.
 * @param {Pick<Series, "x" | "y">} series
 * @param {Scale} across
 * @param {Axis} up
 * @param {number} columns
 */
export function thin({ x, y }, across, up, columns) {
  const first = Math.max(lowerBound(x, across.low) - 1, 0);
  const end = Math.min(lowerBound(x, across.high) + 1, x.length);
  if (end - first <= 2 * columns) return Array.from({ length: end - first }, (_, i) => first + i);
  const kept = [first];
  for (let column = 1, from = first + 1; column <= columns; column++) {
    const to = Math.min(lowerBound(x, across.value(column / columns)), end - 1);
    const { lowAt, highAt } = extremes(y, up, from, to);
    if (lowAt >= 0) kept.push(Math.min(lowAt, highAt));
    if (lowAt !== highAt) kept.push(Math.max(lowAt, highAt));
    from = Math.max(from, to);
  }
  return [...kept, end - 1];
}
