// Edits a job's boundary conditions one side at a time.

/** @typedef {"dirichlet" | "neumann" | "free"} SideState */

export const SIDE_NAMES = ["u0", "u1", "v0", "v1", "w0", "w1"];

/**
 * @param {Side} a
 * @param {Side} b
 */
export const sameSide = (a, b) => a.patch === b.patch && a.side === b.side;

/**
 * @param {Condition[]} conditions
 * @param {Side} side
 * @returns {SideState}
 */
export function stateOf(conditions, side) {
  const types = conditions.filter(({ sides }) => sides.some((other) => sameSide(other, side))).map(({ type }) => type);
  return types.includes("dirichlet") ? "dirichlet" : types.includes("neumann") ? "neumann" : "free";
}

/**
 * The job's `boundary` with one side changed. A condition that loses the side has its other sides spelt out, and keeps
 * its value and components; every other condition stays as it was written.
 * @param {JobDocument[]} boundary
 * @param {Condition[]} conditions The sides that the server found for each entry of `boundary`.
 * @param {Side} side
 * @param {SideState} state
 * @param {unknown} load The value of a new Neumann condition.
 * @returns {JobDocument[]}
 */
export function withSide(boundary, conditions, side, state, load) {
  const plain = boundary.findIndex((condition) => condition.type === state && condition.components === undefined
    && JSON.stringify(condition.value) === JSON.stringify(state === "neumann" ? load : undefined));
  const changed = boundary.flatMap((condition, i) => {
    const others = conditions[i].sides.filter((other) => !sameSide(other, side));
    if (i === plain) return [{ ...condition, on: [...others, side] }];
    if (others.length === conditions[i].sides.length) return [condition];
    return others.length ? [{ ...condition, on: others }] : [];
  });
  if (state === "free" || plain >= 0) return changed;
  return [...changed, { type: state, on: [side], ...(state === "neumann" && { value: load }) }];
}
