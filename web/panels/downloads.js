// A finished job's tables, documents and exported files.
import { card, hint, table } from "../components/controls.js";
import { shareKey } from "../lib/address.js";
import { url } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { save } from "../lib/download.js";
import { bytes, counted, json } from "../lib/format.js";

/** @type {[RegExp, string][]} */
const FILE_KINDS = [
  [/\.vtu$/, "VTK, for ParaView"],
  [/\.pvd$/, "VTK time series: open it beside its .vtu files"],
  [/\.mtx$/, "Matrix Market"],
  [/fields\.json$/, "The sampled mesh, modes and snapshots"],
];

/**
 * @param {JobRecord} job
 * @param {string} path
 * @param {string} name
 * @param {string} text
 */
const link = (job, path, name, text) => el("a", { href: url(`/jobs/${job.id}/${path}`), download: name }, text);

/**
 * A link shares a job's results, but not a file from the team's library, so its holder gets the job as it was sent.
 * @param {JobRecord} job
 * @returns {[HTMLElement, string]}
 */
function jobOffer(job) {
  const [name, text] = [`job-${job.id}.json`, "Job (JSON)"];
  if (!shareKey) return [link(job, "job.json", name, text), "With its geometry inside, ready for isodyn run."];
  const onclick = (/** @type {Event} */ event) => {
    event.preventDefault();
    save(name, new Blob([`${json(job.job)}\n`]));
  };
  const remark = job.job?.geometry?.id ? "Its geometry file is in the team's library, and is not shared."
    : "As it was sent.";
  return [el("a", { href: "#", onclick }, text), remark];
}

/**
 * @param {JobRecord} job
 * @param {Result} result
 * @param {StoredFile[]} files
 */
export function downloadsPanel(job, result, files) {
  const methods = (result.runs?.map((run) => run.result) ?? [result]).flatMap((one) => one?.methods ?? []);
  const vtk = files.filter(({ name }) => /\.(vtu|pvd)$/.test(name));
  /** @type {(path: string, text: string, remark: string) => [HTMLElement, string]} */
  const offer = (path, text, remark) =>
    [link(job, path, `job-${job.id}-${path.includes(".") ? path : `${path}.json`}`, text), remark];
  const offers = [
    vtk.length > 0 && offer("paraview.zip", "For ParaView (ZIP)",
      `${counted(vtk.length, "file")}, ${bytes(vtk.reduce((sum, { size }) => sum + size, 0))}. `
      + `Unpack it, and open a ${vtk.some(({ name }) => name.endsWith(".pvd")) ? ".pvd" : ".vtu"} file.`),
    methods.some(({ dynamics }) => dynamics)
      && offer("history.csv", "Histories (CSV)", "A row for each moment in time."),
    methods.some(({ dynamics }) => dynamics?.peaks)
      && offer("peaks.csv", "Peaks (CSV)", "The largest stress and displacement, with where and when."),
    methods.some(({ spectrum }) => spectrum) && offer("spectrum.csv", "Spectra (CSV)", "A row for each frequency."),
    offer("result", "Result (JSON)", "Every figure, to full precision."),
    jobOffer(job),
  ].filter((one) => one !== false);
  return [
    el("div", { class: "offers" },
      offers.map(([anchor, remark]) => el("div", { class: "card" }, anchor, hint(remark)))),
    hint("Each plot has its own PNG and CSV buttons.",
      !vtk.length && " A job writes files for ParaView when it exports \"vtk\", which is under Advanced."),
    files.length > 0 && card("", el("details", {}, el("summary", {}, `Single files (${files.length})`), table("Files", [
      { title: "Name", class: "wrap", cell: ({ name }) => link(job, `files/${encodeURIComponent(name)}`, name, name) },
      { title: "Kind", class: "optional muted", cell: ({ name }) => FILE_KINDS.find(([end]) => end.test(name))?.[1] },
      { title: "Size", cell: ({ size }) => bytes(size) },
    ], files))),
  ];
}
