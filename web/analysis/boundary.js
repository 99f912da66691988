// Edits a job's conditions one region of the boundary at a time.
import { isObject } from "../lib/pointer.js";

/** @typedef {"dirichlet" | "force" | "pressure" | "neumann" | "mass"} ConditionType */

/**
 * What a selector of the job selects, and the selector of a region.
 * @typedef {{keysOf: (selector: unknown) => string[], selectorOf: (key: string) => unknown}} Selection
 */

/** @type {Record<string, string>} */
export const CONDITION_NAMES =
  { dirichlet: "Held", force: "Force", pressure: "Pressure", neumann: "Load", mass: "Payload" };

/** @param {JobDocument | undefined} condition */
export const selectorsOf = (condition) => [condition?.on ?? []].flat();

/** @param {JobDocument | undefined} condition */
export const isLoad = (condition) => ["force", "pressure", "neumann"].includes(condition?.type);

/**
 * Whether a load, a field or a function is nothing but zeros.
 * @param {any} value
 * @returns {boolean}
 */
export function isZero(value) {
  return Array.isArray(value) ? value.every(isZero) : isObject(value) ? isZero(value.space) : !value || value === "0";
}

/**
 * The types of the conditions on a region.
 * @param {JobDocument[]} boundary
 * @param {Selection} selection
 * @param {string} key
 * @returns {string[]}
 */
export function typesOn(boundary, { keysOf }, key) {
  return boundary.filter((condition) => selectorsOf(condition).flatMap(keysOf).includes(key)).map(({ type }) => type);
}

/**
 * @param {JobDocument} condition
 * @param {unknown[]} selectors
 */
const withSelectors = (condition, selectors) =>
  ({ ...condition, on: selectors.length === 1 ? selectors[0] : selectors });

/**
 * The conditions once those that `loses` picks have lost a region. A selector that takes in other regions too has
 * those spelt out; everything else stays as it was written.
 * @param {JobDocument[]} boundary
 * @param {Selection} selection
 * @param {string} key
 * @param {(condition: JobDocument) => boolean} loses
 * @returns {JobDocument[]}
 */
export function withoutRegion(boundary, { keysOf, selectorOf }, key, loses = () => true) {
  return boundary.flatMap((condition) => {
    if (!selectorsOf(condition).flatMap(keysOf).includes(key) || !loses(condition)) return [condition];
    const left = selectorsOf(condition).flatMap((selector) =>
      (keysOf(selector).includes(key) ? keysOf(selector).filter((other) => other !== key).map(selectorOf)
        : [selector]));
    return left.length ? [withSelectors(condition, left)] : [];
  });
}

/**
 * The conditions once a region has one of this type. It joins a condition that has not been given a value yet, so that
 * several clicks make one support or one load. A new load is zero until the user says otherwise.
 * @param {JobDocument[]} boundary
 * @param {Selection} selection
 * @param {string} key
 * @param {ConditionType} type
 */
export function withRegion(boundary, selection, key, type) {
  // Nothing moves a region that is wholly held, so such a hold and any other condition replace each other.
  const others = withoutRegion(boundary, selection, key, (condition) => type === "dirichlet" || condition.type === type
    || (condition.type === "dirichlet" && condition.components === undefined));
  const open = others.findLast((one) => one?.type === type && one.components === undefined && isZero(one.value));
  const selector = selection.selectorOf(key);
  if (open) return others.map((one) => (one === open ? withSelectors(one, [...selectorsOf(one), selector]) : one));
  return [...others, { type, on: selector, ...(isLoad({ type }) && { value: 0 }) }];
}
