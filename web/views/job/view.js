// One job: its state while it runs, and its results as they arrive.
import { accuracyOf, entriesOf, lowestOf } from "../../analysis/methods.js";
import { runName } from "../../analysis/sweep.js";
import {
  addressChoice, dropdown, empty, hint, notice, numbered, problemNotice, tabs, toolbar, warningNotice,
} from "../../components/controls.js";
import { progressBar, stateBadge, timeTaken } from "../../components/status.js";
import { href, option, segments, shareKey } from "../../lib/address.js";
import { pause, problemOf, read } from "../../lib/api.js";
import { el, fill, region, setTitle } from "../../lib/dom.js";
import { capitalised, counted, moment } from "../../lib/format.js";
import { follow, isActive, jobName, maySubmit, readResult } from "../../lib/jobs.js";
import { answerPanel } from "../../panels/answer.js";
import { detailsPanel } from "../../panels/details.js";
import { downloadsPanel } from "../../panels/downloads.js";
import { fieldsPanel } from "../../panels/fields.js";
import { comparisonTabs } from "../../panels/tabs.js";
import { tagLinks } from "../jobs.js";
import { jobActions } from "./actions.js";

/** @import { Tab } from "../../panels/tabs.js" */

/** The least time between two drawings of a partial result. */
const REDRAW_MS = 300;

/** @param {Run[]} runs */
function failedRuns(runs) {
  const failed = runs.filter(({ error }) => error);
  return failed.length > 0 && notice("error", `${counted(failed.length, "run")} failed`,
    el("div", { class: "scrolling" },
      failed.map((run) => el("p", {}, `${capitalised(runName(run))}: ${run.error?.detail}`))));
}

/** @param {Run[]} runs */
function sweepWarnings(runs) {
  const all = runs.flatMap((run) => (run.result?.warnings ?? []).map((warning) => ({ run, ...warning })));
  /** @type {Map<string, number>} */
  const counts = new Map();
  all.forEach(({ message }) => counts.set(message, (counts.get(message) ?? 0) + 1));
  return all.map(({ run, code, message }) =>
    ({ code, message: counts.get(message) === runs.length ? message : `${runName(run)}: ${message}` }));
}

/**
 * A warning begins with its method's label, which says nothing if there is only one.
 * @param {Result} result
 */
function ownWarnings({ warnings = [], methods = [] }) {
  const prefix = `${methods[0]?.label}: `;
  return methods.length > 1 ? warnings : warnings.map(({ code, message }) =>
    ({ code, message: capitalised(message.startsWith(prefix) ? message.slice(prefix.length) : message) }));
}

class JobPage {
  /** @type {Result} */
  result = {};
  /** @type {StoredFile[] | undefined} Known once the job has succeeded and `result` is whole. */
  files;
  /** @type {{name: string, loading: Promise<Fields>} | undefined} */
  fields;
  /** The state and revision that `result` reflects. */
  loaded = "";
  loading = false;
  meta = el("ul", { class: "meta" });

  /**
   * @param {ViewContext} context
   * @param {JobRecord} job
   */
  constructor(context, job) {
    this.context = context;
    this.job = job;
    this.header = region(context.signal, () => this.drawHeader());
    this.body = region(context.signal, (signal) => this.drawBody(signal));
  }

  /** @param {JobRecord} status */
  update(status) {
    const before = this.job;
    const job = (this.job = { ...before, ...status });
    const outline = (/** @type {JobRecord} */ { state, name, notes }) => JSON.stringify([state, name, notes]);
    if (outline(job) !== outline(before)) this.header.redraw();
    this.drawMeta();
    void this.load();
  }

  /** Brings the result up to date, with one request under way at a time. */
  async load() {
    const { signal } = this.context;
    const wanted = () => `${this.job.state} ${this.job.revision ?? 0}`;
    if (this.loading) return;
    this.loading = true;
    try {
      while (this.loaded !== wanted()) {
        const { job } = this;
        this.loaded = wanted();
        [this.result, this.files] = await Promise.all([
          readResult(job, signal),
          job.state === "succeeded" ? read(`/jobs/${job.id}/files`, { signal }).then(({ files }) => files) : undefined,
        ]);
        this.drawMeta();
        this.body.redraw();
        if (isActive(this.job)) await pause(REDRAW_MS, signal);
      }
    } catch (error) {
      this.loaded = "";
      fill(this.body.element, problemNotice(problemOf(error), "The result cannot be shown"));
    }
    this.loading = false;
  }

  drawMeta() {
    const { job, result: { dofs, runs } } = this;
    const items = [
      stateBadge(job),
      `Job ${job.id}`,
      progressBar(job),
      dofs !== undefined && counted(dofs, "unknown"),
      runs && counted(runs.length, "run"),
      timeTaken(job) && `took ${timeTaken(job)}`,
      this.context.session.accounts && job.owner && `by ${job.owner}`,
      moment(job.created),
      ...(shareKey ? job.tags.map((tag) => el("span", { class: "tag" }, tag)) : tagLinks(job)),
    ];
    fill(this.meta, items.map((item) => item && el("li", {}, item)));
  }

  drawHeader() {
    const { job } = this;
    setTitle(jobName(job));
    return [
      el("header", { class: "heading" },
        el("div", {}, el("h1", {}, jobName(job)), this.meta),
        jobActions(() => this.job, this.context.session, (changed) => this.update(changed))),
      job.notes && el("p", { class: "notes" }, job.notes),
      job.state === "failed" && problemNotice(job.error ?? {}, "The job failed"),
      job.state === "cancelled" && notice("info", "The job was cancelled"),
    ];
  }

  /** @param {string} name Of a file of fields. The last one is kept, since it may be large. */
  fetch(name) {
    if (this.fields?.name !== name) {
      this.fields = { name, loading: read(`/jobs/${this.job.id}/files/${name}`, { signal: this.context.signal }) };
    }
    return this.fields.loading;
  }

  /**
   * @param {Result | undefined} shown The result, or that of the chosen run.
   * @param {string} prefix Of that run's files.
   */
  tabsOf(shown, prefix) {
    const { job, result, files } = this;
    const entries = entriesOf(shown ?? {}, job.job);
    const sweeps = result.runs ? [{ name: "", runs: result.runs }] : [];
    const fields = files?.find(({ name }) => name === `${prefix}fields.json`)?.name;
    const compared = comparisonTabs(entries, sweeps, accuracyOf(job.job), Boolean(files));
    const waiting = job.state === "queued" ? job.waiting ?? "Waiting for a worker." : "The answer will appear here.";
    const answered = entries.some(({ method }) => lowestOf(method).length || method.dynamics?.peaks);
    /** @type {Tab | false} */
    const answer = answered && {
      id: "answer",
      name: "Answer",
      draw: (signal, redraw) =>
        answerPanel(entries, accuracyOf(job.job), fields ? this.fetch(fields) : undefined, signal, redraw),
    };
    // A job of several methods or runs asks how they compare, and opens on that.
    const comparing = sweeps.length > 0 || job.job?.methods?.length > 1;
    const [histories, others] = [true, false].map((wanted) =>
      compared.filter(({ id }) => (id === "dynamics") === wanted));
    /** @type {(Tab | "" | false | undefined)[]} */
    const all = [
      isActive(job) && !compared.length && { id: "results", name: "Answer", draw: () => empty(waiting) },
      ...(comparing ? [...compared, answer] : [answer, ...histories]),
      fields && { id: "fields", name: "Fields", draw: (signal) => fieldsPanel(this.fetch(fields), entries, signal) },
      ...(comparing ? [] : others),
      { id: "details", name: "Details", draw: () => detailsPanel(job.job, shown, entries) },
      files && { id: "downloads", name: "Downloads", draw: () => downloadsPanel(job, result, files) },
    ];
    return /** @type {Tab[]} */ (all.filter(Boolean));
  }

  /** Stress is recorded only at probes, and only a first run shows where one should go. */
  probeOffer() {
    const { peaks, history } = this.result.methods?.[0].dynamics ?? {};
    const address = href("/new", { from: this.job.id, probe: peaks?.von_mises?.point.join("_") ?? "" });
    return peaks?.von_mises && !history?.probes?.length && maySubmit(this.context.session)
      && hint("Stress and acceleration are recorded at probes, and this job has none. ",
        el("a", { href: address }, "Rerun it with a probe at the peak"), ".");
  }

  /** @param {AbortSignal} signal */
  drawBody(signal) {
    const { job, result, result: { runs } } = this;
    const redraw = () => this.body.redraw();
    const finished = numbered(runs?.map((one) => runName(one)) ?? []).filter((_, i) => runs?.[i].result);
    const run = addressChoice(dropdown, "run", "Run", finished, redraw);
    const available = this.tabsOf(runs ? runs[Number(run.value)]?.result : result, runs ? `run-${run.value}-` : "");
    const tab = available.find(({ id }) => id === segments()[2]) ?? available[0];
    return [
      runs && failedRuns(runs),
      warningNotice(runs ? sweepWarnings(runs) : ownWarnings(result)),
      tabs(available.map(({ id, name }) =>
        ({ name, href: href(`/jobs/${job.id}/${id}`, { run: option("run"), camera: option("camera") }),
          current: id === tab.id }))),
      tab.id !== "sweep" && tab.id !== "downloads" && toolbar(run.control),
      tab.id === "dynamics" && this.probeOffer(),
      tab.draw(signal, redraw),
    ];
  }
}

/**
 * @param {ViewContext} context
 * @param {string} id
 */
export async function jobView(context, id) {
  const { root, signal } = context;
  const page = new JobPage(context, await read(`/jobs/${id}`, { signal }));
  page.header.redraw();
  page.drawMeta();
  fill(page.body.element, el("p", { class: "empty loading" }, "Loading the result…"));
  fill(root, page.header.element, page.body.element);
  addEventListener("hashchange", () => page.loaded && page.body.redraw(), { signal });
  await page.load();
  await follow(page.job, signal, (status) => page.update(status));
}
