// The public API. A read outlasts a lost connection: it waits for the server to return, and tries again.
import { shareKey } from "./address.js";

const RETRY_MS = 1000;
const GATEWAY_FAILURES = [502, 504];
const BUSY = 503;
/** About the most characters that Chromium keeps in one string. */
const LONGEST_STRING = 5e8;

/** Announces "lost", "restored" and "unauthorized". */
export const connection = new EventTarget();

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail || problem.title);
    this.problem = problem;
  }
}

/**
 * @param {unknown} error
 * @returns {Problem}
 */
export function problemOf(error) {
  if (error instanceof ApiError) return error.problem;
  return { detail: error instanceof Error ? error.message : String(error) };
}

/**
 * Rejects when the signal aborts.
 * @param {number} milliseconds
 * @param {AbortSignal} [signal]
 */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}

/**
 * @param {string} path
 * @param {Record<string, string>} query Empty entries are left out.
 */
export function url(path, query = {}) {
  const entries = Object.entries({ ...query, share: shareKey ?? "" }).filter(([, value]) => value);
  return `api/v1${path}${entries.length ? "?" : ""}${new URLSearchParams(entries)}`;
}

/** @type {Promise<void> | undefined} */
let recovery;

/** Resolves once the server answers again. Everyone who waits shares one poll. */
function recovered() {
  recovery ??= (async () => {
    connection.dispatchEvent(new Event("lost"));
    const healthy = () => fetch("api/v1/health", { cache: "no-store" }).then((answer) => answer.ok, () => false);
    do await pause(RETRY_MS);
    while (!(await healthy()));
    recovery = undefined;
    connection.dispatchEvent(new Event("restored"));
  })();
  return recovery;
}

/** @typedef {{query?: Record<string, string>, body?: BodyInit, headers?: HeadersInit, signal?: AbortSignal}} Options */

/**
 * The server's answer, or undefined if it cannot be reached.
 * @param {string} method
 * @param {string} path
 * @param {Options} options
 */
async function exchange(method, path, { query, body, headers, signal }) {
  const request = new Request(url(path, query), { method, body, headers, signal });
  if (body) request.headers.set("Content-Type", body instanceof Blob ? "application/octet-stream" : "application/json");
  try {
    const response = await fetch(request);
    if (Number(response.headers.get("Content-Length")) > LONGEST_STRING) {
      await response.body?.cancel();
      throw new ApiError({ detail: "It is too large for a browser. Use the API, or rerun with fewer samples." });
    }
    return GATEWAY_FAILURES.includes(response.status) ? undefined : { response, text: await response.text() };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof ApiError) throw error;
    return undefined;
  }
}

/**
 * @param {{response: Response, text: string}} answer
 * @param {string} path
 */
function decode({ response, text }, path) {
  if (response.ok) return text ? JSON.parse(text) : undefined;
  if (response.status === 401 && path !== "/session") connection.dispatchEvent(new Event("unauthorized"));
  const problem = response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : {};
  throw new ApiError({ title: `The server answered ${response.status}`, ...problem, status: response.status });
}

/**
 * A request that changes nothing, and so may be repeated: a GET, or a POST if there is a body.
 * @param {string} path
 * @param {Options} options
 * @returns {Promise<any>}
 */
export async function read(path, options = {}) {
  for (;;) {
    const answer = await exchange(options.body ? "POST" : "GET", path, options);
    options.signal?.throwIfAborted();
    if (answer && answer.response.status !== BUSY) return decode(answer, path);
    await (answer ? pause(RETRY_MS, options.signal) : recovered());
  }
}

/**
 * A request that changes something. It is sent once.
 * @param {string} method
 * @param {string} path
 * @param {Options} options
 * @returns {Promise<any>}
 */
export async function write(method, path, options = {}) {
  const answer = await exchange(method, path, options);
  if (answer) return decode(answer, path);
  void recovered();
  throw new ApiError({ detail: "The server did not answer. Try again when the connection is back." });
}
