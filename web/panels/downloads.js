// A finished job's tables, documents and exported files.
import { button, card, hint, table } from "../components/controls.js";
import { url } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { save } from "../lib/download.js";
import { bytes, json } from "../lib/format.js";

/** @type {[RegExp, string][]} */
const FILE_KINDS = [
  [/\.vtu$/, "VTK, for ParaView"],
  [/\.pvd$/, "VTK time series: open it beside its .vtu files"],
  [/\.mtx$/, "Matrix Market"],
  [/fields\.json$/, "The sampled mesh, modes and snapshots"],
];

/**
 * @param {JobRecord} job
 * @param {Result} result
 * @param {StoredFile[]} files
 */
export function downloadsPanel(job, result, files) {
  const methods = (result.runs?.map((run) => run.result) ?? [result]).flatMap((one) => one?.methods ?? []);
  /** @type {(path: string, name: string, text: string) => HTMLElement} */
  const link = (path, name, text) => el("a", { href: url(`/jobs/${job.id}/${path}`), download: name }, text);
  /** @type {(path: string, name: string, text: string) => HTMLElement} */
  const big = (path, name, text) => Object.assign(link(path, `job-${job.id}-${name}`, text), { className: "button" });
  return [
    card("Results", el("div", { class: "toolbar" },
      big("result", "result.json", "Result (JSON)"),
      methods.some(({ spectrum }) => spectrum) && big("spectrum.csv", "spectrum.csv", "Spectra (CSV)"),
      methods.some(({ dynamics }) => dynamics) && big("history.csv", "history.csv", "Histories (CSV)"),
      button("Job (JSON)", () => save(`job-${job.id}.json`, new Blob([`${json(job.job)}\n`])))),
    hint("Each plot has its own PNG and CSV buttons.")),
    card("Files", table("Files", [
      { title: "Name", class: "wrap", cell: ({ name }) => link(`files/${encodeURIComponent(name)}`, name, name) },
      { title: "Kind", class: "optional muted", cell: ({ name }) => FILE_KINDS.find(([end]) => end.test(name))?.[1] },
      { title: "Size", cell: ({ size }) => bytes(size) },
    ], files), !files.some(({ name }) => name.endsWith(".vtu"))
      && hint("A job writes VTK files when it keeps modes or snapshots and exports \"vtk\".")),
  ];
}
