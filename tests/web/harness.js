// A real daemon on loopback and a real Chromium. Any console error or uncaught exception fails the test it occurs in.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after, before } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { recordCanvases } from "./drawing.js";

const PROGRAM = resolve(process.env.ISODYN ?? "build/isodyn");

/** Nothing waits this long unless it has failed, however busy the machine is. */
const PATIENCE_MS = 60_000;

/** Repeats a check until it passes, and returns what it returns. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

class Daemon {
  data = mkdtempSync(join(tmpdir(), "isodyn-web-"));
  address = "127.0.0.1:0";

  addToken(name, role) {
    const token = execFileSync(PROGRAM, ["token", "add", name, "--role", role, "--data", this.data], { stdio: "pipe" });
    return token.toString().trim();
  }

  /** Starts it; after a stop, on the same port. */
  async start() {
    this.process = spawn(PROGRAM, ["serve", "--listen", this.address, "--data", this.data, "--workers", "2"]);
    let log = "";
    this.process.stderr.on("data", (chunk) => (log += chunk));
    for await (const line of createInterface(this.process.stdout)) {
      this.url = /listening on (\S+?)\/?$/.exec(line)?.[1];
      if (this.url) break;
    }
    assert.ok(this.url, `the daemon did not start: ${log}`);
    this.process.stdout.resume();
    this.address = new URL(this.url).host;
  }

  async stop() {
    if (this.process?.kill()) await once(this.process, "exit");
    this.process = undefined;
  }

  async remove() {
    await this.stop();
    rmSync(this.data, { recursive: true });
  }

  /** A request of the API, with `token` if the daemon has been given one. */
  async call(path, body) {
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: {
        Connection: "close",
        "Content-Type": "application/json",
        ...(this.token && { Authorization: `Bearer ${this.token}` }),
      },
    });
    const text = await response.text();
    assert.ok(response.ok, text);
    return JSON.parse(text);
  }

  /** Submits a job, waits for its end and returns its id. */
  async run(job, expected = "succeeded") {
    const { id } = await this.call("/jobs", job);
    const ended = await eventually(async () => {
      const record = await this.call(`/jobs/${id}`);
      assert.ok(record.finished, `job ${id} is still ${record.state}`);
      return record;
    });
    assert.equal(ended.state, expected, ended.error?.detail);
    return id;
  }
}

function launchBrowser(flags) {
  const executablePath = ["chromium", "chromium-browser"]
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))).find(existsSync);
  assert.ok(executablePath, "there is no chromium on PATH");
  // WebGL runs in software, so that a machine with no GPU draws the same pictures.
  const args = ["--disable-quic", "--disable-gpu", "--enable-unsafe-swiftshader", ...flags];
  return chromium.launch({ executablePath, args });
}

/**
 * Runs `body` on a page in a new, signed-out profile. Chromium logs every refused request as an error, so a test that
 * provokes one names it in `options.refusals`: a pattern for "STATUS PATH" or "NETWORK_ERROR PATH".
 */
async function visit(browser, address, { refusals, ...options }, body) {
  const context = await browser.newContext(
    { viewport: { width: 1200, height: 900 }, reducedMotion: "reduce", ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  await context.addInitScript(recordCanvases);
  const page = await context.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.stack));
  page.on("console", (message) => {
    const cause = /^Failed to load resource: .*?(\d{3}|ERR_\w+)/.exec(message.text())?.[1];
    const text = cause ? `${cause} ${new URL(message.location().url).pathname}` : message.text();
    if (message.type() === "error" && !(cause && refusals?.test(text))) errors.push(text);
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(address).origin) errors.push(`loads ${request.url()}`);
  });
  try {
    await page.goto(address);
    await body(page);
    assert.deepEqual(await page.locator("#toasts > *").allTextContents(), []);
  } finally {
    await context.close();
    // An error in the page is the likelier cause of a failure, so it takes that failure's place.
    assert.deepEqual(errors, []);
  }
}

/** Gives the suite that calls it a daemon and a browser. `open` visits a whole address, or a view's path. */
export function useDashboard(...browserFlags) {
  const daemon = new Daemon();
  let browser;
  before(async () => {
    await daemon.start();
    browser = await launchBrowser(browserFlags);
  });
  after(() => Promise.all([browser?.close(), daemon.remove()]));
  const open = (where, options, body) =>
    visit(browser, where.startsWith("/") ? `${daemon.url}/#${where}` : where, options, body);
  return { daemon, open };
}

export const link = (scope, name) => scope.getByRole("link", { name, exact: true });
export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const figure = (page, name) => page.getByRole("figure", { name });

/** Clicks, and returns the contents of the file that this downloads. */
export async function download(control) {
  const [file] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  return readFileSync(await file.path());
}

/** The rows of a table, as objects by the columns' titles. */
export async function tableRows(page, name) {
  const [titles, ...rows] = await page.getByRole("table", { name, exact: true })
    .evaluate((table) => [...table.rows].map((row) => [...row.cells].map((cell) => cell.textContent)));
  return rows.map((row) => Object.fromEntries(titles.map((title, i) => [title, row[i]])));
}

export function assertClose(actual, expected, relative) {
  assert.ok(Math.abs(actual - expected) <= relative * Math.abs(expected), `${actual} is not close to ${expected}`);
}

export const draftOf = async (page) => JSON.parse(await page.getByLabel("The job as JSON").inputValue());

/** Runs the job in the editor, and returns its id once it has succeeded. */
export async function submit(page) {
  await button(page, "Run the job").click();
  await link(page, "Downloads").waitFor();
  return /jobs\/(\w+)/.exec(page.url())[1];
}

export async function dropFile(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(([called, content]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(content)], called));
    return transfer;
  }, [name, [...bytes]]);
  await page.dispatchEvent(".drop-zone", "drop", { dataTransfer });
}

/** Moves the mouse over a model, along a line between two shares of its size, until the label under it matches. */
export async function pointAt(page, label, [left, top], [right, bottom], steps = 30) {
  const { x, y, width, height } = await page.locator("canvas[role=application]").boundingBox();
  for (let i = 0; i <= steps; i++) {
    const [across, down] = [left + ((right - left) * i) / steps, top + ((bottom - top) * i) / steps];
    await page.mouse.move(x + across * width, y + down * height);
    if (await page.locator(".pointed", { hasText: label }).isVisible()) return;
  }
  assert.fail(`${label} is not where it belongs`);
}

export async function clickHere(page) {
  await page.mouse.down();
  await page.mouse.up();
}
