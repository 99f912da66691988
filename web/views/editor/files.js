// Turns the files that a user gives into a geometry in the library, a job, or both.
import { write } from "../../lib/api.js";
import { json } from "../../lib/format.js";
import { escapeKey, withValue } from "../../lib/pointer.js";

/** A larger file is compressed on its way, so that it stays within the server's limit on a request. */
const LARGE_BYTES = 8e6;

/** @param {File} file */
async function isGzipped(file) {
  return new Uint8Array(await file.slice(0, 2).arrayBuffer()).join() === "31,139";
}

/**
 * @param {File} file
 * @returns {Promise<Blob>}
 */
async function packed(file) {
  if (file.size <= LARGE_BYTES || await isGzipped(file)) return file;
  return new Response(file.stream().pipeThrough(new CompressionStream("gzip"))).blob();
}

/**
 * @param {Blob} blob
 * @returns {Promise<string>}
 */
function base64Of(blob) {
  const reader = new FileReader();
  reader.readAsDataURL(blob);
  return new Promise((resolve, reject) => {
    reader.onload = () => resolve(String(reader.result).replace(/^.*,/, ""));
    reader.onerror = () => reject(reader.error);
  });
}

/**
 * A text file's contents: UTF-8, or UTF-16 with a byte order mark.
 * @param {File} file
 */
export async function textOf(file) {
  const content = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[content.slice(0, 2).join()] ?? "utf-8";
  return new TextDecoder(encoding).decode(content);
}

/**
 * Sends the file's bytes as they are, since the server knows more encodings than the page.
 * @param {File} file
 * @returns {Promise<StoredGeometry>}
 */
export async function uploadGeometry(file) {
  return write("POST", "/geometries", { query: { name: file.name }, body: await packed(file) });
}

/**
 * Each object in a job that names a file.
 * @param {any} value
 * @param {string} pointer
 * @returns {{pointer: string, name: string}[]}
 */
function namedFiles(value, pointer = "") {
  if (typeof value !== "object" || value === null) return [];
  if (typeof value.file === "string") return [{ pointer, name: value.file.replace(/^.*[\\/]/, "") }];
  return Object.entries(value).flatMap(([key, item]) => namedFiles(item, `${pointer}/${escapeKey(key)}`));
}

/**
 * What stands for a file at a place in a job: a geometry's id in the library, or else the file's contents.
 * @param {string} pointer
 * @param {File} file
 * @returns {Promise<[key: string, value: string]>}
 */
async function sourceOf(pointer, file) {
  if (/^\/geometry$|^\/sweep\/~1geometry\/\d+$/.test(pointer)) return ["id", (await uploadGeometry(file)).id];
  const binary = file.size > LARGE_BYTES || await isGzipped(file);
  return binary ? ["base64", await base64Of(await packed(file))] : ["text", await textOf(file)];
}

/**
 * The job's text, with each `file` that it names replaced by the given file of that name. The text of a job that needs
 * no change, or is not JSON, stays as it is for the editor to show.
 * @param {string} text
 * @param {File[]} files
 */
async function withFiles(text, files) {
  let original;
  try {
    original = JSON.parse(text);
  } catch {
    return text;
  }
  let job = original;
  for (const { pointer, name } of namedFiles(original)) {
    const file = files.find((candidate) => candidate.name === name);
    if (!file) continue;
    const [key, value] = await sourceOf(pointer, file);
    job = withValue(withValue(job, `${pointer}/${key}`, value), `${pointer}/file`, undefined);
  }
  return job === original ? text : json(job);
}

/** @param {File} file */
export const isJobFile = ({ name }) => /\.json$/i.test(name);

/**
 * @param {File[]} files
 * @returns {Promise<{job?: string, geometry?: StoredGeometry}>}
 */
export async function openFiles(files) {
  const job = files.find(isJobFile);
  if (job) return { job: await withFiles(await textOf(job), files) };
  if (files.length > 1) throw new Error("A job has one geometry. Give one file, or a job with the files it names.");
  return { geometry: await uploadGeometry(files[0]) };
}
