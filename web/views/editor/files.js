// Turns the files that a user gives into a geometry in the library, a job, or both.
import { write } from "../../lib/api.js";
import { json } from "../../lib/format.js";
import { getAt, withValue } from "../../lib/pointer.js";

/**
 * A text file's contents: UTF-8, or UTF-16 with a byte order mark.
 * @param {File} file
 */
async function textOf(file) {
  const content = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[content.slice(0, 2).join()] ?? "utf-8";
  return new TextDecoder(encoding).decode(content);
}

/**
 * Sends the file's bytes as they are, since the server knows more encodings than the page.
 * @param {File} file
 * @returns {Promise<StoredGeometry>}
 */
export const uploadGeometry = (file) => write("POST", "/geometries", { query: { name: file.name }, body: file });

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
  for (const place of ["/geometry", "/matrices/stiffness", "/matrices/mass"]) {
    const name = String(getAt(job, `${place}/file`)).split(/[\\/]/).pop();
    const file = files.find((candidate) => candidate.name === name);
    if (!file) continue;
    job = place === "/geometry"
      ? withValue(job, "/geometry/id", (await uploadGeometry(file)).id)
      : withValue(job, `${place}/text`, await textOf(file));
    job = withValue(job, `${place}/file`, undefined);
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
