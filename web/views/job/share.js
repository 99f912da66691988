// Read-only links to a job. A link opens the view that was on screen when it was made.
import { button, hint, notice, table, toolbar } from "../../components/controls.js";
import { openDialog } from "../../components/dialog.js";
import { read, write } from "../../lib/api.js";
import { el, fill } from "../../lib/dom.js";
import { moment } from "../../lib/format.js";

/** @param {string} address */
function newLink(address) {
  const input = el("input", { class: "grow", readonly: true, value: address, "aria-label": "Link" });
  const status = el("p", { class: "muted", role: "status" }, "Keep it now: it cannot be shown again.");
  async function copy() {
    input.select();
    // There is no clipboard on a plain HTTP origin, and a browser may refuse it anywhere.
    const copied = await navigator.clipboard?.writeText(address).then(() => true, () => false);
    status.textContent = `${copied ? "Copied" : "Copy the selected link"}. It cannot be shown again.`;
  }
  return { element: el("div", { class: "stack" }, toolbar(input, button("Copy", copy)), status), copy };
}

/**
 * @param {JobRecord} job
 * @param {Session} session
 */
export async function openShareDialog(job, session) {
  const path = `/jobs/${job.id}/shares`;
  const fresh = el("div");
  const existing = el("div", { class: "scrolling" });
  const createButton = button("Create a link", create, { class: "primary" });

  async function list() {
    /** @type {{shares: {id: string, created: string}[]}} */
    const { shares } = await read(path);
    fill(existing, shares.length > 0 && table("Links", [
      { title: "Links that work now", class: "", cell: ({ created }) => `Made ${moment(created)}` },
      { title: "", class: "tight", cell: ({ id }) => button("Revoke", () => revoke(id), { class: "quiet" }) },
    ], shares));
  }

  async function create() {
    const { host, origin, pathname, search } = new URL((await write("POST", path)).url);
    // Another host is the server's public address. With the same one, the browser knows better what a proxy added.
    const base = host === location.host ? location.origin + location.pathname : origin + pathname;
    const link = newLink(base + search + location.hash);
    fill(fresh, link.element);
    await Promise.all([link.copy(), list()]);
  }

  /** @param {string} id */
  async function revoke(id) {
    await write("DELETE", `${path}/${id}`);
    fill(fresh);
    await list();
    createButton.focus();
  }

  await list();
  openDialog("Share this view", [
    hint("Anyone with the link can see this job and its results without signing in. They can change nothing, and see "
      + "no other job."),
    !session.accounts && notice("info", "", el("p", {}, "This server has no accounts, so it answers only on this "
      + "machine. To share further, add a token and restart it on an address that your colleagues can reach.")),
    toolbar(createButton), fresh, existing,
  ]);
}
