// The inputs in which several jobs differ.
import { escapeKey, getAt, isObject } from "../lib/pointer.js";

const LABELS = ["/name", "/notes", "/tags", "/$schema"];

/** A point or a vector reads better whole, so only lists of objects are gone into. */
const isBranch = (/** @type {unknown} */ value) => isObject(value) || (Array.isArray(value) && value.some(isObject));

/**
 * The narrowest places at which the jobs differ, with each job's value there.
 * @param {JobDocument[]} jobs
 * @param {string} pointer
 * @returns {{pointer: string, values: unknown[]}[]}
 */
export function differences(jobs, pointer = "") {
  const values = jobs.map((job) => getAt(job, pointer));
  if (LABELS.includes(pointer) || new Set(values.map((value) => JSON.stringify(value))).size === 1) return [];
  if (!values.every(isBranch)) return [{ pointer, values }];
  return [...new Set(values.flatMap(Object.keys))].flatMap((key) => differences(jobs, `${pointer}/${escapeKey(key)}`));
}
