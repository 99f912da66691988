// The dashboard's entry: finds out who is looking, and shows the view that the address names.
import { button, problemNotice, report } from "./components/controls.js";
import { segments, shareKey } from "./lib/address.js";
import { connection, problemOf, read, write } from "./lib/api.js";
import { el, fill, setTitle } from "./lib/dom.js";
import { maySubmit } from "./lib/jobs.js";
import { compareView } from "./views/compare.js";
import { editorView } from "./views/editor/view.js";
import { jobView } from "./views/job/view.js";
import { jobsView } from "./views/jobs.js";
import { signInView } from "./views/sign-in.js";

const [root, navigation, banner] = ["view", "navigation", "connection"]
  .map((id) => /** @type {HTMLElement} */ (document.getElementById(id)));

/** @type {Session | undefined} Undefined while signed out. */
let session;
let current = { key: "", controller: new AbortController() };

/**
 * The view for the address. A job's view follows its own tabs, so its key leaves them out.
 * @returns {{key: string, show: (context: ViewContext) => Promise<unknown> | void}}
 */
function route() {
  const [section = "jobs", id] = segments();
  if (section === "jobs" && id) return { key: `job ${id}`, show: (context) => jobView(context, id) };
  /** @type {[string, ReturnType<typeof route>["show"]][]} */
  const views = shareKey ? [] : [["jobs", jobsView], ["new", editorView], ["compare", compareView]];
  return { key: "", show: new Map(views).get(section) ?? (() => showFailure({ status: 404 })) };
}

/** @param {Problem} problem */
function showFailure(problem) {
  const refused = [401, 403, 404].includes(problem.status ?? 0);
  const title = !refused ? "This page could not be shown" : shareKey ? "This link does not work" : "Not found";
  const detail = shareKey && refused
    ? "It has been revoked, its job has been deleted, or part of it is missing. Ask its sender for a new one."
    : problem.detail ?? "There is nothing at this address.";
  setTitle(title);
  fill(root, el("h1", {}, title), problemNotice({ detail }),
    !shareKey && el("p", {}, el("a", { href: "#/jobs" }, "Go to the jobs")));
}

async function signOut() {
  await write("DELETE", "/session");
  await enter(undefined);
}

function drawNavigation() {
  const [section = "jobs"] = segments();
  const link = (/** @type {string} */ name, /** @type {string} */ text) =>
    el("a", { href: `#/${name}`, "aria-current": section === name && "page" }, text);
  if (shareKey || !session) return fill(navigation, shareKey && el("span", { class: "who" }, "Shared, read-only"));
  return fill(navigation, link("jobs", "Jobs"), maySubmit(session) && link("new", "New job"),
    session.accounts && el("span", { class: "who" }, el("span", {}, `${session.name} · ${session.role}`),
      button("Sign out", signOut, { class: "quiet" })));
}

async function navigate() {
  const { key, show } = route();
  if (key && key === current.key) return;
  current.controller.abort();
  current = { key: session ? key : "", controller: new AbortController() };
  const { signal } = current.controller;
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  drawNavigation();
  fill(root, el("p", { class: "empty loading" }, "Loading…"));
  root.focus({ preventScroll: true });
  try {
    await (session ? show({ root, session, signal }) : signInView(root, start));
  } catch (error) {
    if (signal.aborted) return;
    current.controller.abort();
    showFailure(problemOf(error));
  }
}

/** @param {Session | undefined} who */
function enter(who) {
  session = who;
  current.key = "";
  return navigate();
}

async function start() {
  try {
    void enter(shareKey ? { accounts: true, role: "viewer" } : await read("/session"));
  } catch (error) {
    if (problemOf(error).status === 401) void enter(undefined);
    else showFailure(problemOf(error));
  }
}

connection.addEventListener("lost", () => fill(banner, el("p", {}, "The connection to the server is lost. Retrying…")));
connection.addEventListener("restored", () => fill(banner));
connection.addEventListener("unauthorized", () => !shareKey && session && enter(undefined));
addEventListener("hashchange", () => navigate().catch(report));
void start();
