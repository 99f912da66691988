// Where a job starts: a file, the team's library or an example.
import { button, card, problemNotice, table } from "../../components/controls.js";
import { openDialog } from "../../components/dialog.js";
import { href } from "../../lib/address.js";
import { problemOf, read, write } from "../../lib/api.js";
import { el, fill } from "../../lib/dom.js";
import { counted, moment } from "../../lib/format.js";
import { mayChange } from "../../lib/jobs.js";
import { openFiles } from "./files.js";

const SHAPES = ["Curve", "Surface", "Solid"];

/** @param {Summary} summary */
function shapeName({ dimension, space_dimension: space, patches = [], part, solids }) {
  if (part) return `CAD part, ${solids ? counted(solids.length, "solid") : counted(part.faces, "face")}`;
  const shape = dimension === 2 && space === 2 ? "Plane" : SHAPES[dimension - 1];
  return `${shape}, ${counted(patches.length, "patch", "patches")}`;
}

/**
 * A button that asks for files, and the place for what is wrong with them. Files dropped anywhere on the page count.
 * @param {string} label
 * @param {(files: File[]) => Promise<unknown>} use
 * @param {AbortSignal} signal
 */
export function filePicker(label, use, signal) {
  const status = el("div", { role: "status" });
  async function take(/** @type {File[]} */ files) {
    if (!files.length) return;
    fill(status, el("p", { class: "muted" }, `Reading ${files[0].name}…`));
    try {
      await use(files);
      fill(status);
    } catch (error) {
      fill(status, problemNotice({ detail: problemOf(error).detail }, `${files[0].name} cannot be used`));
    }
  }
  const input = el("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => {
    void take([...input.files ?? []]);
    input.value = "";
  });
  for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", name === "dragover");
      if (name === "drop" && status.isConnected) {
        event.stopImmediatePropagation();
        void take([...event.dataTransfer.files]);
      }
    }, { signal });
  }
  return { input, status, button: button(label, () => input.click()) };
}

/**
 * Goes to a new job made from a geometry file, or from a job's file and those that it names.
 * @param {File[]} files
 */
export async function startFromFiles(files) {
  const { job, geometry } = await openFiles(files);
  // A job from a file has no address of its own, so it travels in the history entry, as every draft does.
  history.pushState({ draft: job }, "", href("/new", geometry ? { geometry: geometry.id } : { file: "job" }));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** @param {AbortSignal} signal */
function dropZone(signal) {
  const picker = filePicker("Choose a file", startFromFiles, signal);
  picker.button.classList.add("primary");
  return el("section", { class: "drop-zone" }, el("h2", {}, "Drop a CAD part or a spline model here"),
    el("p", { class: "muted" }, "STEP, IGES, BREP or STL; GeoPDEs, G+Smo or GoTools (.g2); any of them gzipped; "
      + "or a job (.json) with the files that it names"),
    picker.button, picker.input, picker.status);
}

/** @param {StoredGeometry} geometry */
function deleteButton({ id, name }) {
  const run = async () => {
    await write("DELETE", `/geometries/${id}`);
    dispatchEvent(new HashChangeEvent("hashchange"));
  };
  const confirm = () => openDialog("Delete this geometry?", [el("p", {}, el("strong", {}, name),
    " will leave the team's library. Jobs that were run on it keep their own copy.")],
      { label: "Delete", danger: true, run });
  return button("Delete", confirm, { class: "quiet", "aria-label": `Delete ${name}` });
}

/** @param {ViewContext} context */
export async function startingPoints({ session, signal }) {
  /** @type {[{examples: Example[]}, {geometries: StoredGeometry[]}]} */
  const [{ examples }, { geometries }] =
    await Promise.all([read("/examples", { signal }), read("/geometries", { signal })]);
  return [
    dropZone(signal),
    el("h2", {}, "Or start from an example"),
    el("div", { class: "examples" }, examples.map(({ id, name, notes }) =>
      el("a", { class: "card", href: href("/new", { example: id }) },
        el("strong", {}, name), el("span", { class: "muted" }, notes)))),
    geometries.length > 0 && card("The team's library", table("Library", [
      { title: "Name", class: "wrap", cell: ({ id, name }) => el("a", { href: href("/new", { geometry: id }) }, name) },
      { title: "Shape", class: "optional", cell: ({ summary }) => shapeName(summary) },
      { title: "Added by", class: "optional", cell: ({ owner }) => owner || "–" },
      { title: "Added", class: "optional muted", cell: ({ created }) => moment(created) },
      { title: "", class: "tight", cell: (geometry) => mayChange(session, geometry) && deleteButton(geometry) },
    ], geometries)),
  ];
}
