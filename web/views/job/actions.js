// What can be done to a job. Each control appears only for those who may use it.
import { NOTATIONS } from "../../analysis/notation.js";
import { button, toolbar } from "../../components/controls.js";
import { labelled, openDialog } from "../../components/dialog.js";
import { href } from "../../lib/address.js";
import { write } from "../../lib/api.js";
import { el } from "../../lib/dom.js";
import { isActive, jobName, mayChange, maySubmit } from "../../lib/jobs.js";
import { openShareDialog } from "./share.js";

/**
 * @param {JobRecord} job
 * @param {() => unknown} done
 */
export function cancelButton(job, done = () => {}) {
  return button("Cancel", () => write("POST", `/jobs/${job.id}/cancel`).then(done),
    { class: "quiet", "aria-label": `Cancel ${jobName(job)}`, "data-key": `cancel ${job.id}` });
}

/**
 * @param {JobRecord} job
 * @param {() => unknown} done
 */
export function deleteButton(job, done) {
  const confirm = () => openDialog("Delete this job?",
    [el("p", {}, el("strong", {}, jobName(job)), ", its results and its links will be gone for good.")],
    { label: "Delete", danger: true, run: () => write("DELETE", `/jobs/${job.id}`).then(done) });
  return button("Delete", confirm,
    { class: "quiet", "aria-label": `Delete ${jobName(job)}`, "data-key": `delete ${job.id}` });
}

/**
 * @param {JobRecord} job
 * @param {(job: JobRecord) => void} changed
 */
function openEditDialog(job, changed) {
  const name = el("input", { value: job.name ?? "" });
  const tagText = NOTATIONS.words.write(job.tags);
  const tags = el("input", { value: tagText });
  const notes = el("textarea", { rows: 4 }, job.notes);
  async function run() {
    // Tags that were not touched are not sent, since one may hold a comma.
    const newTags = tags.value === tagText ? undefined : NOTATIONS.words.read(tags.value);
    const body = JSON.stringify({ name: name.value.trim(), notes: notes.value, tags: newTags });
    changed(await write("PATCH", `/jobs/${job.id}`, { body }));
  }
  openDialog("Name, tags and notes",
    [labelled("Name", name), labelled("Tags, separated by commas", tags), labelled("Notes", notes)],
    { label: "Save", run });
}

/**
 * @param {() => JobRecord} latest
 * @param {Session} session
 * @param {(job: JobRecord) => void} changed
 */
export function jobActions(latest, session, changed) {
  const job = latest();
  const own = mayChange(session, job);
  return toolbar(
    own && (isActive(job) ? cancelButton(job) : deleteButton(job, () => location.replace("#/jobs"))),
    own && button("Rename or tag", () => openEditDialog(latest(), changed), { class: "quiet" }),
    maySubmit(session) && el("a", { class: "button", href: href("/new", { from: job.id }) }, "Rerun with changes"),
    own && button("Share", () => openShareDialog(job, session), { class: "primary" }));
}
