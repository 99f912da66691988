// The frames that fields.json holds for a method, and the quantities that can colour them.
import { COMPONENT_NAMES, STRESS_NAMES } from "./histories.js";
import { falseModes, frequencyOf } from "./methods.js";

/** @import { Kind } from "./units.js" */

/** @typedef {FieldState & {name: string}} Frame */
/** @typedef {"worst" | "snapshots" | "envelope" | "lowest" | "highest"} FrameKind */

/**
 * @typedef {object} Quantity
 * @property {string} id
 * @property {string} name
 * @property {Kind} kind
 * @property {boolean} signed
 * @property {(frame: FieldState, point: number) => number} at
 */

/** @type {[FrameKind, string][]} */
export const FRAME_KINDS = [["worst", "Worst moment"], ["snapshots", "Motion in time"],
  ["envelope", "Highest stress ever"], ["lowest", "Lowest modes"], ["highest", "Highest modes"]];

/** @param {FrameKind} kind */
export const isMode = (kind) => kind === "lowest" || kind === "highest";

/**
 * The peak that defines the worst moment.
 * @param {Method} method
 */
export const worstPeak = ({ dynamics }) => dynamics?.peaks?.von_mises ?? dynamics?.peaks?.displacement;

/**
 * @param {KeptFields} kept
 * @param {Entry} entry
 * @param {FrameKind} kind
 * @returns {Frame[]}
 */
export function framesOf({ modes = [], snapshots = [], worst, max_von_mises: envelope }, entry, kind) {
  const { method, result, units } = entry;
  const timed = (/** @type {Snapshot} */ state) => ({ ...state, name: `t = ${units.text("time", state.time, 4)}` });
  if (kind === "snapshots") return snapshots.map(timed);
  if (kind === "worst") return worst ? [{ ...worst, name: `The worst moment, ${timed(worst).name}` }] : [];
  if (kind === "envelope") return envelope ? [{ von_mises: envelope, name: "The highest stress at any time" }] : [];
  const made = kind === "lowest" ? falseModes(method) : [];
  return modes.filter(({ end }) => end === kind).map((mode, i) => {
    const frequency = frequencyOf(mode.eigenvalue, result);
    const pitch = !frequency ? "a rigid motion"
      : `${units.si ? "" : "frequency "}${units.text("frequency", frequency, 4)}`;
    const remark = made.includes(i) ? " (a false mode)" : "";
    return { ...mode, name: `${kind === "lowest" ? "Mode" : "Highest mode"} ${i + 1}, ${pitch}${remark}` };
  });
}

/**
 * The length of a point's displacement.
 * @param {number} components
 * @returns {Quantity["at"]}
 */
export const lengthAt = (components) => ({ values = [] }, point) => {
  let sum = 0;
  for (let c = 0; c < components; c++) sum += values[point * components + c] ** 2;
  return Math.sqrt(sum);
};

/**
 * @param {FieldState} frame
 * @param {number} components
 * @returns {Quantity[]}
 */
export function quantitiesOf(frame, components) {
  /** @type {(id: string, name: string, kind: Kind, signed: boolean, at: Quantity["at"]) => Quantity} */
  const quantity = (id, name, kind, signed, at) => ({ id, name, kind, signed, at });
  const moves = COMPONENT_NAMES.slice(0, frame.values ? components : 0).map((axis, c) =>
    quantity(String(c), components > 1 ? `Displacement ${axis}` : "Displacement", "displacement", true,
      ({ values = [] }, point) => values[point * components + c]));
  const stresses = STRESS_NAMES.map((axes, c) =>
    quantity(axes, `Stress ${axes}`, "stress", true, ({ stress = [] }, point) => stress[6 * point + c]));
  return [
    ...(frame.von_mises ? [quantity("mises", "Von Mises stress", "stress", false, (at, i) => at.von_mises?.[i] ?? 0)]
    : []),
    ...(moves.length > 1 ? [quantity("-1", "Displacement", "displacement", false, lengthAt(components))] : []),
    ...moves,
    ...(frame.stress ? stresses.slice(0, components === 2 ? 4 : 6) : []),
  ];
}

/**
 * The largest size of a quantity over several frames, so that those of an animation share one scale.
 * @param {FieldState[]} frames
 * @param {number} count Of the mesh's points.
 * @param {Quantity["at"]} at
 */
export function largestOf(frames, count, at) {
  let largest = 0;
  for (const frame of frames) {
    for (let point = 0; point < count; point++) largest = Math.max(largest, Math.abs(at(frame, point)) || 0);
  }
  return largest;
}
