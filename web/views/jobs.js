// The list of jobs, kept up to date, with its search, filters and pages.
import { button, dropdown, empty, hint, report, table, toolbar } from "../components/controls.js";
import { progressBar, stateBadge, timeTaken } from "../components/status.js";
import { href, option, setOptions } from "../lib/address.js";
import { pause, read } from "../lib/api.js";
import { el, fill, setTitle } from "../lib/dom.js";
import { capitalised, integer, moment, number } from "../lib/format.js";
import { isActive, jobName, mayChange, maySubmit } from "../lib/jobs.js";
import { filePicker, startFromFiles, startingPoints } from "./editor/start.js";
import { cancelButton, deleteButton } from "./job/actions.js";

/** @import { Column } from "../components/controls.js" */

const PAGE_SIZE = "25";
const POLL_MS = 1000;
const FILTERS = ["q", "state", "owner", "tag"];
const STATES = ["queued", "running", "succeeded", "failed", "cancelled"];

/** @param {JobRecord} job */
export function tagLinks(job) {
  return job.tags.map((tag) => el("a", { class: "tag", href: href("/jobs", { tag }) }, tag));
}

const filters = () => Object.fromEntries(FILTERS.map((name) => [name, option(name)]));

class JobList {
  /** @type {Set<string>} The jobs ticked for comparison, on any page. */
  ticked = new Set();
  /** What is on screen, so that a poll that finds no change leaves the page alone. */
  shown = "";
  requests = 0;
  rows = el("div", { class: "stack" });
  compare = button("Compare", () => location.assign(href("/compare", { jobs: [...this.ticked].join(",") })),
    { disabled: true, title: "Tick two or more jobs" });

  /** @param {ViewContext} context */
  constructor(context) {
    this.context = context;
    this.filters = this.filterBar();
    this.picker = maySubmit(context.session) && filePicker("Start from a file", startFromFiles, context.signal);
  }

  filterBar() {
    const filter = (/** @type {string} */ name, /** @type {string} */ value) => {
      setOptions({ [name]: value, cursor: "" });
      this.refresh().catch(report);
    };
    const search = (/** @type {string} */ name, /** @type {string} */ label) => el("input", {
      type: "search",
      class: name === "q" ? "grow" : "short",
      placeholder: label,
      "aria-label": label,
      value: option(name),
      oninput: (event) => filter(name, event.target.value.trim()),
    });
    /** @type {[string, string][]} */
    const states = ["", ...STATES].map((state) => [state, capitalised(state || "any")]);
    return toolbar(search("q", "Search jobs"), search("tag", "Tag"),
      this.context.session.accounts && search("owner", "Owner"),
      dropdown("State", states, option("state"), (state) => filter("state", state)), this.compare);
  }

  /** @param {JobRecord} job */
  tickBox(job) {
    return el("input", {
      type: "checkbox",
      checked: this.ticked.has(job.id),
      "aria-label": `Compare ${jobName(job)}`,
      "data-key": `tick ${job.id}`,
      onchange: () => {
        if (!this.ticked.delete(job.id)) this.ticked.add(job.id);
        this.compare.disabled = this.ticked.size < 2;
        this.compare.textContent = this.ticked.size ? `Compare ${this.ticked.size}` : "Compare";
      },
    });
  }

  /** @returns {Column<JobRecord>[]} */
  columns() {
    const { session } = this.context;
    const refresh = () => this.refresh();
    const name = (/** @type {JobRecord} */ job) =>
      el("a", { class: "name", href: `#/jobs/${job.id}`, "data-key": `open ${job.id}` }, jobName(job));
    return [
      { title: el("span", { class: "unseen" }, "Compare"), class: "tight", cell: (job) => this.tickBox(job) },
      { title: "Id", class: "tight number muted", cell: (job) => job.id },
      { title: "Name", class: "wrap", cell: (job) => [name(job), ...tagLinks(job)] },
      { title: "State", class: "", cell: (job) => [stateBadge(job), progressBar(job)] },
      { title: "Unknowns", class: "optional number", cell: (job) => integer(job.dofs) },
      { title: "First frequency", class: "optional number", cell: ({ frequency }) =>
        (frequency ? `${number(frequency)}\u00a0Hz` : "–") },
      { title: "Owner", class: "optional", cell: (job) => (session.accounts && job.owner) || "–" },
      { title: "Submitted", class: "optional muted", cell: (job) => moment(job.created) },
      { title: "Took", class: "optional number muted", cell: timeTaken },
      {
        title: el("span", { class: "unseen" }, "Actions"),
        class: "optional tight",
        cell: (job) => mayChange(session, job) && (isActive(job) ? cancelButton : deleteButton)(job, refresh),
      },
    ];
  }

  /** @param {{jobs: JobRecord[], next: string | null}} page */
  pageOf({ jobs, next }) {
    const link = (/** @type {string} */ text, /** @type {string} */ cursor) =>
      el("a", { class: "button", href: href("/jobs", { ...filters(), cursor }), "data-key": text }, text);
    return [
      jobs.length ? el("div", { class: "card flush" }, table("Jobs", this.columns(), jobs)) : empty("No job matches."),
      toolbar(option("cursor") && link("← Newest", ""), next && link("Older →", next)),
    ];
  }

  async welcome() {
    if (!maySubmit(this.context.session)) return [empty("No job has been submitted yet.")];
    return [
      hint("There are no jobs yet. Drop in a part, click the face that is held, and choose a material and a load. "
        + "isodyn gives its frequencies and its peak stress, with no meshing."),
      ...await startingPoints(this.context),
    ];
  }

  async refresh() {
    const request = ++this.requests;
    const query = { ...filters(), cursor: option("cursor") };
    const page = await read("/jobs", { query: { ...query, limit: PAGE_SIZE }, signal: this.context.signal });
    const state = JSON.stringify([query, page]);
    if (state === this.shown) return;
    const unused = page.jobs.length === 0 && !Object.values(query).some(Boolean);
    const welcome = unused && await this.welcome();
    if (request !== this.requests) return;
    this.shown = state;
    this.filters.hidden = unused;
    if (this.picker) this.picker.button.hidden = unused;
    fill(this.rows, welcome || this.pageOf(page));
  }
}

/** @param {ViewContext} context */
export async function jobsView(context) {
  const list = new JobList(context);
  setTitle("Jobs");
  await list.refresh();
  const { picker } = list;
  fill(context.root, el("header", { class: "heading" }, el("h1", {}, "Jobs"), picker && [picker.button, picker.input]),
    picker && picker.status, list.filters, list.rows);
  for (;;) {
    await pause(POLL_MS, context.signal);
    if (!document.hidden) await list.refresh();
  }
}
