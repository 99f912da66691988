// Several jobs on the same plots.
import { accuracyOf, entriesOf, preferredEntry } from "../analysis/methods.js";
import { runName } from "../analysis/sweep.js";
import { hint, tabs, warningNotice } from "../components/controls.js";
import { stateBadge } from "../components/status.js";
import { href, option, segments } from "../lib/address.js";
import { pause, read } from "../lib/api.js";
import { el, fill, region, setTitle } from "../lib/dom.js";
import { isActive, jobName, readResult } from "../lib/jobs.js";
import { overviewPanel } from "../panels/overview.js";
import { comparisonTabs } from "../panels/tabs.js";

const POLL_MS = 2000;

/** @typedef {{job: JobRecord, result: Result}} Compared */

/**
 * Everything that the jobs put on the plots. A sweep's last finished run stands for it outside the sweep's own plot.
 * @param {Compared[]} compared
 */
function gather(compared) {
  const named = compared.map(({ job, result }) => {
    const repeated = compared.some((other) => other.job !== job && jobName(other.job) === jobName(job));
    const name = repeated ? `${jobName(job)} #${job.id}` : jobName(job);
    const run = result.runs?.findLast((candidate) => candidate.result);
    const single = run?.result ?? result;
    const prefix = run ? `${name}, ${runName(run)}` : name;
    return { name, job: job.job ?? {}, runs: result.runs, prefix, single, own: entriesOf(single, job.job) };
  });
  // A method has one colour in every job, and the jobs differ by their dashes; with one method each, by their colours.
  const labels = [...new Set(named.flatMap(({ own }) => own.map(({ label }) => label)))];
  const byMethod = named.some(({ own }) => own.length > 1);
  return {
    contenders: named.map(({ name, job, own }) => ({ name, job, entry: preferredEntry(own, accuracyOf(job)) })),
    sweeps: named.flatMap(({ name, runs }) => (runs ? [{ name, runs }] : [])),
    entries: named.flatMap(({ prefix, own }, place) => own.map((entry) => ({
      ...entry,
      label: `${prefix} · ${entry.label}`,
      ...(byMethod ? { color: labels.indexOf(entry.label), dash: place } : { color: place }),
    }))),
    warnings: named.flatMap(({ prefix, single }) =>
      (single.warnings ?? []).map((warning) => ({ ...warning, message: `${prefix}: ${warning.message}` }))),
  };
}

/**
 * @param {Compared[]} compared
 * @param {AbortSignal} signal
 * @param {() => void} redraw
 */
function page(compared, signal, redraw) {
  const { contenders, sweeps, entries, warnings } = gather(compared);
  const available = [{ id: "overview", name: "Overview", draw: () => overviewPanel(contenders) },
    ...comparisonTabs(entries, sweeps, Math.min(...compared.map(({ job }) => accuracyOf(job.job))))];
  const tab = available.find(({ id }) => id === segments()[1]) ?? available[0];
  return [
    el("header", {}, el("h1", {}, "Compare"), el("ul", { class: "meta" }, compared.map(({ job }) =>
      el("li", {}, el("a", { href: `#/jobs/${job.id}` }, jobName(job)), " ", stateBadge(job))))),
    warningNotice(warnings),
    tabs(available.map(({ id, name }) =>
      ({ name, href: href(`/compare/${id}`, { jobs: option("jobs") }), current: id === tab.id }))),
    tab.draw(signal, redraw),
  ];
}

/** @param {ViewContext} context */
export async function compareView({ root, signal }) {
  const ids = [...new Set(option("jobs").split(",").filter(Boolean))];
  setTitle("Compare");
  if (!ids.length) return fill(root, el("h1", {}, "Compare"), hint("Tick some jobs in the list, and press Compare."));

  const load = async (/** @type {string} */ id) => {
    const job = await read(`/jobs/${encodeURIComponent(id)}`, { signal });
    return /** @type {Compared} */ ({ job, result: await readResult(job, signal) });
  };
  const extent = () => compared.map(({ job, result }) => [job.state, (result.runs ?? result.methods)?.length]).join();
  let compared = await Promise.all(ids.map(load));
  const view = region(signal, (drawing) => page(compared, drawing, () => view.redraw()));
  view.redraw();
  fill(root, view.element);
  while (compared.some(({ job }) => isActive(job))) {
    await pause(POLL_MS, signal);
    const before = extent();
    compared = await Promise.all(compared.map((one) => (isActive(one.job) ? load(one.job.id) : one)));
    if (extent() !== before) view.redraw();
  }
}
