// A new job: the form and the JSON, the preview, and the check that precedes submission.
import { starterDynamics, starterJob } from "../../analysis/starter.js";
import {
  button, card, facts, hint, notice, problemNotice, report, segmented, toolbar, warningNotice,
} from "../../components/controls.js";
import { option } from "../../lib/address.js";
import { ApiError, problemOf, read, write } from "../../lib/api.js";
import { el, fill, region, setTitle } from "../../lib/dom.js";
import { bytes, integer, json } from "../../lib/format.js";
import { maySubmit } from "../../lib/jobs.js";
import { Draft } from "./draft.js";
import { grid, markProblem, textField } from "./fields.js";
import { isJobFile, uploadGeometry } from "./files.js";
import { modelSections } from "./model-form.js";
import { GeometryPreview } from "./preview.js";
import { filePicker, shapeName, startFromFiles, startingPoints } from "./start.js";
import { studySections } from "./study-form.js";

const TYPING_MS = 350;
const GEOMETRY_SOURCES = ["patches", "builtin", "parameters", "file", "text"];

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
  if (from) {
    /** @type {JobRecord} */
    const { job, name, notes, tags } = await read(`/jobs/${encodeURIComponent(from)}`, { signal });
    return json(JSON.parse(JSON.stringify(
      { ...job, name: name || undefined, notes: notes || undefined, tags: tags.length ? tags : undefined })));
  }
  if (!example) return undefined;
  /** @type {{examples: Example[]}} */
  const { examples } = await read("/examples", { signal });
  const found = examples.find(({ id }) => id === example);
  if (!found) throw new ApiError({ status: 404, detail: `There is no example called "${example}".` });
  return json(found.job);
}

/** @param {Summary} summary */
function summaryFacts(summary) {
  const { dofs, dofs_exact: exact, memory, runs, gluing, patches } = summary;
  return facts([
    [runs ? "Most unknowns" : "Unknowns", `${exact === false ? "≤ " : ""}${integer(dofs)}`],
    ["Memory", memory !== undefined && `≈ ${bytes(Number(memory.toPrecision(2)))}`],
    ["Runs", integer(runs)],
    ["Geometry", patches?.length > 0 && shapeName(summary)],
    ["Glued sides", integer(gluing?.interfaces.length || undefined)],
  ]);
}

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
    this.preview = new GeometryPreview(this.draft, signal);
    const picker = filePicker("Use another geometry file", (files) =>
      (files.some(isJobFile) ? startFromFiles(files) : this.replaceGeometry(files[0])), signal);
    this.picker = el("div", { class: "stack" }, toolbar(picker.button, picker.input), picker.status);
    this.form = region(signal, () => this.drawForm());
    this.draft.addEventListener("reshape", () => this.form.redraw());
    this.draft.addEventListener("change", () => this.changed());
    signal.addEventListener("abort", () => {
      clearTimeout(this.timer);
      this.checking.abort();
    });
    this.draft.setText(text);
  }

  /** @param {File} file */
  async replaceGeometry(file) {
    const { id } = await uploadGeometry(file);
    const kept = Object.entries(this.draft.get("/geometry") ?? {}).filter(([key]) => !GEOMETRY_SOURCES.includes(key));
    this.draft.set("/geometry", { ...Object.fromEntries(kept), id }, true);
  }

  drawForm() {
    const { draft } = this;
    if (draft.syntaxError) return [notice("info", "The form is back once the JSON is correct")];
    return [
      card("", grid(
        textField(draft, "/name", "Name", { notation: "text", wide: true }),
        textField(draft, "/tags", "Tags, separated by commas", { notation: "words", wide: true }))),
      modelSections(draft, this.picker),
      studySections(draft, () => starterDynamics(draft.job, this.preview.preview)),
    ];
  }

  changed() {
    if (this.source.value !== this.draft.text) this.source.value = this.draft.text;
    this.submission = randomKey();
    this.checking.abort();
    clearTimeout(this.timer);
    this.verdict.setAttribute("aria-busy", "true");
    this.timer = setTimeout(() => this.check().catch(report), this.timer ? TYPING_MS : 0);
  }

  async check() {
    const { text } = this.draft;
    history.replaceState({ draft: text }, "");
    if (this.draft.syntaxError) return this.show({ detail: this.draft.syntaxError });
    this.preview.update();
    this.checking = new AbortController();
    try {
      return this.show(undefined, await read("/validate", { body: text, signal: this.checking.signal }));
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
    fill(this.verdict, problem && problemNotice(problem),
      summary && [summaryFacts(summary), warningNotice(summary.warnings ?? [])]);
  }

  async submit() {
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
    return [
      el("header", { class: "heading" }, el("h1", {}, "New job"),
        segmented("Edit as", [["form", "Form"], ["json", "JSON"]], mode, showAs)),
      el("div", { class: "editor" },
        el("aside", { class: "stack" },
          el("section", { class: "card launch", "aria-label": "Check" }, this.verdict,
            button("Run the job", () => this.submit(), { class: "primary" })),
          this.preview.element),
        el("div", {}, this.form.element, this.source)),
    ];
  }
}

/** @param {ViewContext} context */
export async function editorView({ root, session, signal }) {
  setTitle("New job");
  const heading = el("h1", {}, "New job");
  if (!maySubmit(session)) return fill(root, heading, hint("Viewers can read jobs, but not submit them."));
  const text = await startingText(signal);
  if (text === undefined) return fill(root, heading, ...await startingPoints(signal));
  return fill(root, new Editor(text, signal).layout());
}
