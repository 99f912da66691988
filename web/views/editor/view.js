// A new job: the form and the JSON, the preview, and the check that precedes submission.
import { missingStep, oversights, starterJob } from "../../analysis/study.js";
import {
  button, facts, hint, notice, problemNotice, report, segmented, toolbar, warningNotice,
} from "../../components/controls.js";
import { workbench } from "../../components/workbench.js";
import { option } from "../../lib/address.js";
import { ApiError, problemOf, read, write } from "../../lib/api.js";
import { el, fill, region, setTitle } from "../../lib/dom.js";
import { bytes, capitalised, duration, integer, isNumber, json } from "../../lib/format.js";
import { maySubmit } from "../../lib/jobs.js";
import { advancedSections } from "./advanced-form.js";
import { Draft } from "./draft.js";
import { markProblem } from "./fields.js";
import { isJobFile, uploadGeometry } from "./files.js";
import { Model } from "./model.js";
import { modelSections } from "./model-form.js";
import { GeometryPreview } from "./preview.js";
import { filePicker, startFromFiles, startingPoints } from "./start.js";
import { studySection } from "./study-form.js";

const TYPING_MS = 350;
const GEOMETRY_SOURCES = ["patches", "builtin", "parameters", "file", "text", "base64", "solid"];

/**
 * A stored job to run again, with a probe at the point in the address if there is one.
 * @param {JobRecord} record
 */
function rerun({ job = {}, name, notes, tags }) {
  const probe = option("probe") && option("probe").split("_").map(Number);
  const dynamics = probe ? { ...job.dynamics, probes: [...job.dynamics?.probes ?? [], probe] } : job.dynamics;
  return JSON.parse(JSON.stringify(
    { ...job, dynamics, name: name || undefined, notes: notes || undefined, tags: tags.length ? tags : undefined }));
}

/**
 * The text that the address starts a job from, or undefined if it names none. Edits are kept in the history entry, so
 * they outlast a reload, the back button and a sign-in.
 * @param {AbortSignal} signal
 * @returns {Promise<string | undefined>}
 */
async function startingText(signal) {
  const [example, geometry, from] = ["example", "geometry", "from"].map(option);
  if (typeof history.state?.draft === "string") return history.state.draft;
  if (geometry) return json(starterJob(await read(`/geometries/${encodeURIComponent(geometry)}`, { signal })));
  if (from) return json(rerun(await read(`/jobs/${encodeURIComponent(from)}`, { signal })));
  if (!example) return undefined;
  /** @type {{examples: Example[]}} */
  const { examples } = await read("/examples", { signal });
  const found = examples.find(({ id }) => id === example);
  if (!found) throw new ApiError({ status: 404, detail: `There is no example called "${example}".` });
  return json(found.job);
}

/** @param {Summary} summary */
function estimates({ dofs, dofs_exact: exact, seconds, memory, disk, runs, part }) {
  /** @type {(value: number | undefined, digits: number, format: (value: number) => string) => string | false} */
  const about = (value, digits, format) => isNumber(value) && `≈ ${format(Number(value.toPrecision(digits)))}`;
  return facts([
    ["Time", isNumber(seconds) && seconds < 1 ? "< 1 s" : about(seconds, 1, duration)],
    ["Memory", about(memory, 2, bytes)],
    ["Disk", about(disk, 2, bytes)],
    [runs ? "Most unknowns" : "Unknowns", exact !== false ? integer(dofs)
      : part ? about(dofs, 1, integer) : `≤ ${integer(dofs)}`],
    ["Runs", integer(runs)],
  ]);
}

/** @param {Warning} warning */
const inFormsTerms = ({ code, message }) => ({
  code,
  message: code === "assumed-metres" ? "The model is taken to be in metres. Choose its unit of length to be sure."
    : capitalised(message),
});

const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

class Editor {
  draft = new Draft();
  /** @type {Problem | undefined} */
  problem;
  /** @type {number | undefined} */
  timer;
  checking = new AbortController();
  /** Stays the same until the job changes, so that submitting again after a lost answer makes no second job. */
  submission = randomKey();
  verdict = el("div", { class: "stack", role: "status" }, hint("Checking…"));
  advanced = el("details", { class: "advanced" });
  source = el("textarea", {
    class: "source",
    spellcheck: "false",
    "aria-label": "The job as JSON",
    oninput: ({ target }) => this.draft.setText(target.value),
  });

  /**
   * @param {string} text
   * @param {AbortSignal} signal
   */
  constructor(text, signal) {
    this.signal = signal;
    this.model = new Model(this.draft, signal);
    this.preview = new GeometryPreview(this.model, signal);
    const picker = filePicker("Use another geometry file", (files) =>
      (files.some(isJobFile) ? startFromFiles(files) : this.replaceGeometry(files[0])), signal);
    this.picker = el("div", { class: "stack" }, toolbar(picker.button, picker.input), picker.status);
    this.form = region(signal, () => this.drawForm());
    this.draft.addEventListener("reshape", () => this.form.redraw());
    this.draft.addEventListener("change", () => this.changed());
    this.draft.addEventListener("wanted", (event) => this.focusOn(/** @type {CustomEvent<string>} */ (event).detail));
    signal.addEventListener("abort", () => {
      clearTimeout(this.timer);
      this.checking.abort();
    });
    this.draft.setText(text);
  }

  /** @param {File} file */
  async replaceGeometry(file) {
    const { id } = await uploadGeometry(file);
    Object.assign(this.model, { needsUnit: false, solids: undefined });
    const kept = Object.entries(this.draft.get("/geometry") ?? {}).filter(([key]) => !GEOMETRY_SOURCES.includes(key));
    this.draft.set("/geometry", { ...Object.fromEntries(kept), id }, true);
  }

  /** @param {string} pointer */
  focusOn(pointer) {
    const input = this.form.element.querySelector(`input[data-key^="${CSS.escape(pointer)}"]`);
    // On a phone the form lies far below the picture, and the keyboard would cover both.
    if (input instanceof HTMLElement && matchMedia("(pointer: fine)").matches) input.focus();
  }

  drawForm() {
    const { draft, model, preview, advanced } = this;
    if (draft.syntaxError) return [notice("info", "The form is back once the JSON is correct")];
    // The form differs for a part, a solid and a surface, so it waits to learn which this is.
    if (!model.described
      && draft.get("/geometry") !== undefined) return [el("p", { class: "empty" }, "Reading the model…")];
    const changeUnit = (/** @type {string | undefined} */ unit) => preview.enqueue(() => model.changeUnit(unit));
    advanced.replaceChildren(el("summary", {}, "Advanced"), el("div", {}, advancedSections(model, this.picker)));
    return [modelSections(model, changeUnit), studySection(model), advanced];
  }

  changed() {
    if (this.source.value !== this.draft.text) this.source.value = this.draft.text;
    this.submission = randomKey();
    this.checking.abort();
    clearTimeout(this.timer);
    this.verdict.setAttribute("aria-busy", "true");
    this.timer = setTimeout(() => this.check().catch(report), this.timer ? TYPING_MS : 0);
  }

  missing() {
    return missingStep(this.draft.job, this.model.preview, this.model.needsUnit);
  }

  async check() {
    const { text } = this.draft;
    history.replaceState({ draft: text }, "");
    if (this.draft.syntaxError) return this.show({ detail: this.draft.syntaxError });
    const { signal } = (this.checking = new AbortController());
    await this.preview.enqueue(() => this.preview.refresh());
    if (signal.aborted) return undefined;
    if (this.missing()) return this.show(undefined);
    try {
      return this.show(undefined, await read("/validate", { body: text, signal }));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return this.show(error.problem);
    }
  }

  /**
   * @param {Problem | undefined} problem
   * @param {Summary} [summary]
   */
  show(problem, summary) {
    this.problem = problem;
    this.verdict.removeAttribute("aria-busy");
    markProblem(this.form.element, problem);
    const missing = !problem && this.missing();
    fill(this.verdict, problem && problemNotice(problem), missing && notice("info", "", el("p", {}, missing)),
      summary && [warningNotice([...oversights(this.draft.job), ...summary.warnings?.map(inFormsTerms) ?? []]),
        estimates(summary)]);
  }

  async submit() {
    await this.preview.turn;
    if (this.missing()) {
      this.show(undefined);
      return;
    }
    try {
      const headers = { "Idempotency-Key": this.submission };
      const { id } = await write("POST", "/jobs", { body: this.draft.text, headers });
      history.replaceState({ draft: this.draft.text }, "");
      location.assign(`#/jobs/${id}`);
    } catch (error) {
      this.show(problemOf(error));
      const place = markProblem(this.form.element, this.problem);
      place?.scrollIntoView({ block: "center" });
      /** @type {HTMLElement | null | undefined} */ (place?.querySelector("[aria-invalid]"))?.focus();
    }
  }

  layout() {
    const showAs = (/** @type {string} */ mode) => {
      this.form.element.hidden = mode !== "form";
      this.source.hidden = mode !== "json";
    };
    const mode = this.draft.syntaxError ? "json" : "form";
    showAs(mode);
    const side = el("div", { class: "card setup" },
      el("header", { class: "heading" }, el("h1", {}, "New job"),
        segmented("Edit as", [["form", "Form"], ["json", "JSON"]], mode, showAs)),
      el("div", { class: "form" }, this.form.element, this.source),
      el("section", { class: "launch", "aria-label": "Check" }, this.verdict,
        button("Run the job", () => this.submit(), { class: "primary" })));
    return workbench("wide", this.preview.element, side, this.signal);
  }
}

/** @param {ViewContext} context */
export async function editorView(context) {
  const { root, session, signal } = context;
  setTitle("New job");
  const heading = el("h1", {}, "New job");
  if (!maySubmit(session)) return fill(root, heading, hint("Viewers can read jobs, but not submit them."));
  const text = await startingText(signal);
  if (text === undefined) return fill(root, heading, ...await startingPoints(context));
  return fill(root, new Editor(text, signal).layout());
}
