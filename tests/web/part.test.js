// An engineer's way through the dashboard: from a CAD file to an answer that a colleague can open.
import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { assertCurves } from "./drawing.js";
import {
  assertClose, button, clickHere, draftOf, dropFile, eventually, figure, link, pointAt, useDashboard,
} from "./harness.js";
import { boxAsStl } from "./jobs.js";

const SIGNED_OUT = { refusals: /^401 \/api\/v1\/session$/ };
const SIZES = { MPa: 1e6, kPa: 1e3, mm: 1e-3, µm: 1e-6, nm: 1e-9, ms: 1e-3, µs: 1e-6, Hz: 1, "%": 0.01 };

/** The last figure in a text, in SI. */
function figureIn(text) {
  const [, digits, unit] = /([\d.e-]+)\s(\S+)$/.exec(text);
  return Number(digits) * SIZES[unit];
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
