// An engineer's way through the dashboard: from a CAD file to an answer that a colleague can open.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { before, describe, it } from "node:test";
import { assertCurves } from "./drawing.js";
import {
  assertClose, button, clickHere, draftOf, dropFile, eventually, figure, link, pointAt, submit, tableRows, useDashboard,
} from "./harness.js";
import { boxAsStl } from "./jobs.js";

const SIGNED_OUT = { refusals: /^401 \/api\/v1\/session$/ };
const SIZES = { MPa: 1e6, kPa: 1e3, mm: 1e-3, µm: 1e-6, nm: 1e-9, ms: 1e-3, µs: 1e-6, Hz: 1, "%": 0.01 };

/** The last figure in a text, in SI. */
function figureIn(text) {
  const [, digits, unit] = /([\d.e-]+)\s(\S+)$/.exec(text);
  return Number(digits) * SIZES[unit];
}

const answer = (page, name) => page.locator(".figures > *", { hasText: name }).locator("dd").allTextContents();

async function assertAnswer(page, { grid, methods: [{ spectrum, dynamics }] }) {
  await page.getByRole("table", { name: "Frequencies" }).waitFor();
  const peaks = { "Peak stress": dynamics.peaks.von_mises, "Peak displacement": dynamics.peaks.displacement };
  for (const [name, { value, point, time }] of Object.entries(peaks)) {
    const [shown, where, when] = await answer(page, name);
    assertClose(figureIn(shown), value, 5e-3);
    assertClose(figureIn(when), time, 5e-3);
    /\((.*)\)\smm/.exec(where)[1].split(", ").forEach((text, axis) =>
      assert.ok(Math.abs(text - 1000 * point[axis]) < 0.01, `${where} is not ${point}`));
  }
  assertClose(figureIn((await answer(page, "Estimated error"))[0]), grid.error_estimate, 0.05);
  const rows = await tableRows(page, "Frequencies");
  assert.equal(rows.length, 6);
  rows.forEach((row, i) => {
    assertClose(Number(row["Frequency (Hz)"]), spectrum.frequencies[i], 5e-4);
    assert.ok(Math.abs(figureIn(row["Mass z"]) - spectrum.effective_mass[i][2]) <= 5e-4);
  });
}

describe("a CAD part", () => {
  const { daemon, open } = useDashboard();
  before(() => (daemon.token = daemon.addToken("engineer", "member")));

  const openSignedIn = (path, body, options = SIGNED_OUT) => open(path, options, async (page) => {
    await page.getByLabel("Token").fill(daemon.token);
    await page.keyboard.press("Enter");
    await page.getByText("engineer · member").waitFor();
    await body(page);
  });

  it("goes from a dropped file to a shared peak stress in at most 8 clicks", () => openSignedIn("/", async (page) => {
    await page.evaluate(() => {
      Object.assign(window, { clicks: 0, keys: 0 });
      addEventListener("pointerdown", () => window.clicks++, true);
      addEventListener("keydown", () => window.keys++, true);
    });
    await dropFile(page, "bracket.step", readFileSync("examples/bracket.step"));
    await page.getByText("45 × 40 × 70 mm").waitFor();
    await pointAt(page, "(plane)", [0.54, 0.72], [0.6, 0.72]);
    await clickHere(page);
    await button(page, "Steel").click();
    await button(page, "Shock").click();
    for (const name of ["Time", "Memory", "Disk"]) await page.locator(`dt:text-is('${name}')`).waitFor();
    const id = await submit(page);
    await page.getByRole("heading", { name: "The worst moment" }).waitFor();
    await button(page, "Share").click();
    await button(page, "Create a link").click();
    const address = await page.getByLabel("Link", { exact: true }).inputValue();
    assert.deepEqual(await page.evaluate(() => [window.clicks, window.keys]), [6, 0]);

    const { job } = await daemon.call(`/jobs/${id}`);
    const result = await daemon.call(`/jobs/${id}/result`);
    const { spectrum, dynamics: { history, peaks } } = result.methods[0];
    assertClose(job.boundary[0].on.near[2], 0.005, 1e-6);
    assert.ok(history.time.at(-1) > 0.011 + 1 / spectrum.frequencies[0], "the run outlasts the shock");
    await assertAnswer(page, result);

    await open(address, {}, async (guest) => {
      await assertAnswer(guest, result);
      const ticks = await guest.locator(".color-bar .ticks span").last().textContent();
      const unit = /\((.*)\)/.exec(await guest.locator(".color-bar strong").textContent())[1];
      assertClose(figureIn(`${ticks} ${unit}`), peaks.von_mises.value, 5e-3);
      await button(guest, "Show mode 2").click();
      await guest.getByRole("heading", { name: "Mode 2, " }).waitFor();
      await link(guest, "Fields").click();
      await guest.locator(".color-bar").waitFor();
      await eventually(async () =>
        assert.ok(await guest.evaluate(() => document.documentElement.scrollHeight <= innerHeight), "it fits"));
    });
  }));

  it("asks for an STL's unit, and keeps clicked faces and probes when that changes", () =>
    openSignedIn("/new", async (page) => {
      await dropFile(page, "bar.stl", boxAsStl([100, 10, 10]));
      await page.getByText("Choose the unit").waitFor();
      await pointAt(page, "Face", [0.98, 0.65], [0.6, 0.65]);
      await clickHere(page);
      await button(page, "Probe").click();
      await page.getByRole("application").click();
      await page.getByRole("group", { name: "probe 1" }).waitFor();
      const first = await draftOf(page);
      await page.getByLabel("Unit of length").selectOption("mm");
      await page.getByText("100 × 10 × 10 mm").waitFor();
      const second = await draftOf(page);
      for (const pick of [(job) => job.boundary[0].on.near, (job) => job.dynamics.probes[0]]) {
        pick(second).forEach((value, axis) => assert.ok(Math.abs(value - pick(first)[axis] / 1000) < 1e-8));
      }
      for (const { id } of (await daemon.call("/geometries")).geometries.slice(0, 1)) {
        const materials = await page.getByLabel("Other materials").locator("option").evaluateAll((options) =>
          options.map(({ value }) => value).filter((value) => !["", "wave", "elasticity"].includes(value)));
        for (const material of materials) await daemon.call("/validate",
          { geometry: { id, unit: "mm" }, physics: { material } });
      }
    }, { refusals: /^(401 .*session|422 .*preview)$/ }));

  it("reads the stress under the pointer, keeps the camera, and plots histories with their units", async () => {
    // With no Poisson effect, a slow pull of 10 MPa on the end stresses the whole bar so.
    const id = await daemon.run({
      geometry: { base64: boxAsStl([40, 10, 10]).toString("base64"), unit: "mm" },
      discretization: { cell_size: 0.005 },
      physics: { material: "steel", poisson: 0 },
      boundary: [{ type: "dirichlet", on: { near: [0, 0.005, 0.005] } }, {
        type: "force", on: { near: [0.04, 0.005, 0.005] },
          value: [{ space: ["1 kN", 0, 0], time: { half_sine: "5 ms" } }],
      }],
      spectrum: { lowest: 2, modes: 2 },
      dynamics: { end_time: "5 ms", probes: [[0.02, 0.005, 0.01]], samples: 101 },
    });
    const { history } = (await daemon.call(`/jobs/${id}/result`)).methods[0].dynamics;
    await openSignedIn(`/jobs/${id}/fields`, async (page) => {
      const canvas = page.getByRole("application", { name: "The field" });
      await page.getByLabel("Colour by").selectOption("Stress xx");
      await canvas.hover();
      assertClose(figureIn(await page.locator(".pointed strong").textContent()), 1e7, 0.02);

      await canvas.press("Shift+ArrowLeft");
      await eventually(() => assert.match(page.url(), /camera=/));
      await canvas.hover({ position: { x: 400, y: 250 } });
      const turned = await page.locator(".pointed").textContent();
      await page.reload();
      await canvas.hover({ position: { x: 400, y: 250 } });
      assert.equal((await page.locator(".pointed").textContent()).slice(0, 14), turned.slice(0, 14));
      await button(page, "x").click();
      await page.getByLabel("Position of the plane").fill("0.1");
      await canvas.hover();
      await page.locator(".pointed").waitFor({ state: "hidden" });

      await link(page, "Histories").click();
      const milliseconds = history.time.map((time) => 1e3 * time);
      await assertCurves(figure(page, "Probe"),
        [[milliseconds, history.probes[0].von_mises.map((value) => value / 1e6)]]);
      const labels = (name) =>
        figure(page, name).locator("canvas").evaluate(({ drawn }) => drawn.texts.map(({ text }) => text));
      assert.ok((await labels("Probe")).includes("Von Mises stress (MPa)"));
      assert.match(String(await labels("Force of the support")), /Force \(k?N\)/);
      assert.match(String(await labels("Balance of energy")), /Time \(ms\).*Energy \([mµ]J\)/);
    });
  });
});
