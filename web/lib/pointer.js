// JSON pointers (RFC 6901), by which form fields and the server's errors name a place in a job.

/**
 * @param {unknown} value
 * @returns {value is Record<string, any>}
 */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {string} pointer */
export const keysOf = (pointer) =>
  pointer.split("/").slice(1).map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));

/** @param {string} key */
export const escapeKey = (key) => key.replaceAll("~", "~0").replaceAll("/", "~1");

/**
 * @param {string} outer
 * @param {string} inner
 */
export const contains = (outer, inner) => inner === outer || inner.startsWith(`${outer}/`);

/**
 * @param {any} document
 * @param {string} pointer
 * @returns {any}
 */
export const getAt = (document, pointer) => keysOf(pointer).reduce((value, key) => value?.[key], document);

/**
 * @param {any} container
 * @param {string[]} keys
 * @param {unknown} value
 * @returns {any}
 */
function withKeys(container, [key, ...rest], value) {
  const item = rest.length ? withKeys(container?.[key], rest, value) : value;
  if (Array.isArray(container)) {
    const list = [...container];
    if (item === undefined && !rest.length) list.splice(Number(key), 1);
    else list[Number(key)] = item ?? {};
    return list.length ? list : undefined;
  }
  const object = { ...(isObject(container) && container), [key]: item };
  if (item === undefined) delete object[key];
  return Object.keys(object).length ? object : undefined;
}

/**
 * A copy of the document with one place changed. Undefined removes it, and any member that this leaves empty.
 * @param {JobDocument} document
 * @param {string} pointer
 * @param {unknown} value
 * @returns {JobDocument}
 */
export const withValue = (document, pointer, value) => withKeys(document, keysOf(pointer), value) ?? {};
