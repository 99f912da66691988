// Each kind of result, and the ways of reading a plot.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { assertCurves, colorAt, hasPoints, modeNumbers, readPlot } from "./drawing.js";
import { assertClose, button, download, eventually, figure, link, tableRows, useDashboard } from "./harness.js";
import { pairOfMasses, SQUARE, STANDING_WAVE } from "./jobs.js";

describe("results", () => {
  const { daemon, open } = useDashboard();

  async function show(job, tab, body, options = {}) {
    const id = await daemon.run(job);
    const result = await daemon.call(`/jobs/${id}/result`);
    await open(`/jobs/${id}/${tab}`, options, (page) => body(page, result));
  }

  it("plots probes, errors and energy, and animates the snapshots", () =>
    show({ ...SQUARE, dynamics: { ...STANDING_WAVE, reference: 0 } }, "dynamics", async (page, { methods }) => {
      const curves = (pick) => methods.map(({ dynamics: { history } }) => history).filter(pick)
        .map((history) => [history.time, pick(history)]);
      await assertCurves(figure(page, "Probe"), curves(({ probes }) => probes[0].displacement));
      await assertCurves(figure(page, "Energy"), curves(({ energy }) => energy));
      await assertCurves(figure(page, "exact solution"), curves(({ l2_error: error }) => error));
      await assertCurves(figure(page, "Distance"), curves(({ reference_error: error }) => error));

      // The centre follows cos(√2 π t), and is red where that is positive and blue where it is negative.
      await link(page, "Fields").click();
      const canvas = page.getByRole("application", { name: "The field" });
      const title = page.locator("figcaption h2");
      for (const frame of ["0", "2"]) {
        await page.getByRole("slider", { name: "Time" }).fill(frame);
        const time = Number(/t = (.*)/.exec(await title.textContent())[1]);
        const [red, , blue] = await colorAt(canvas, 0.5, 0.5);
        assert.equal(Math.sign(red - blue), Math.sign(Math.cos(Math.SQRT2 * Math.PI * time)));
      }
      const still = await title.textContent();
      await button(page, "Play").click();
      await eventually(async () => assert.notEqual(await title.textContent(), still));
      await button(page, "Pause").click();
      assert.equal((await download(button(page, "Field as PNG"))).toString("latin1", 1, 4), "PNG");
    }));

  it("reads values and zooms by keyboard and by mouse", () => show(SQUARE, "spectra", async (page, { methods }) => {
    const plot = figure(page, "Lowest modes");
    await plot.locator("canvas").waitFor();
    await plot.getByRole("application").focus();
    for (const key of ["Home", "ArrowRight", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
    assert.equal(await plot.locator(".readout strong").textContent(), "Mode 4");
    const values = await plot.locator(".readout td").allTextContents();
    methods.forEach(({ spectrum }, i) => assertClose(Number(values[i]), spectrum.lowest[3], 1e-6));

    const spacing = async () => {
      const { pixel } = await readPlot(plot);
      return pixel(4, 0)[0] - pixel(3, 0)[0];
    };
    const whole = await spacing();
    await page.keyboard.press("+");
    assertClose(await spacing(), 2 * whole, 0.05);
    await page.keyboard.press("0");
    assertClose(await spacing(), whole, 0.01);

    const { x, y, width, height } = await plot.locator(".u-over").boundingBox();
    await page.mouse.move(x + width / 4, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + (3 * width) / 4, y + height / 2, { steps: 3 });
    await page.mouse.up();
    await button(plot, "Reset zoom").waitFor();
    await page.reload();
    assertClose(await spacing(), 2 * whole, 0.05);
    assert.equal((await download(button(plot, "Lowest modes as PNG"))).toString("latin1", 1, 4), "PNG");
  }));

  it("draws a sweep against its parameter with its rate, and names the run that failed", () => show({
    ...SQUARE,
    methods: [{ mass: "consistent" }],
    dynamics: { ...STANDING_WAVE, end_time: 0.05, time_step: 2e-4, snapshots: 0 },
    sweep: { "/physics/stiffness": [1, 1e8], "/discretization/subdivisions": [8, 16, 32] },
  }, "", async (page, { runs }) => {
    await page.getByText("3 runs failed").waitFor();
    const errors = runs.slice(0, 3).map(({ result }) => result.methods[0].dynamics.final.l2_error);
    await assertCurves(figure(page, "against subdivisions"), [[[8, 16, 32], errors]], { logX: true, logY: true });
    const [row] = await tableRows(page, "Observed rates");
    assertClose(Number(row["Last two runs"]), -3, 0.03);

    await link(page, "Spectra").click();
    await page.getByLabel("Run", { exact: true }).selectOption("1");
    const { lowest } = runs[1].result.methods[0].spectrum;
    await assertCurves(figure(page, "Lowest modes"), [[modeNumbers(lowest), lowest]]);
  }));

  it("warns of false modes, marks them and does not advise the method that has them", () => show({
    geometry: { builtin: "square", trim: [{ patch: 0, outer: { circle: { center: [0.5, 0.5], radius: 0.354 } } }] },
    discretization: { degree: 3, subdivisions: 20 },
    methods: SQUARE.methods,
    spectrum: { lowest: 12 },
  }, "", async (page, { methods: [, { spectrum }] }) => {
    await page.locator(".notice.warning").getByText("row-sum").waitFor();
    await page.getByText("Use the consistent mass").waitFor();
    await link(page, "Spectra").click();
    const made = modeNumbers(spectrum.lowest).filter((mode) => spectrum.fidelity[mode - 1] < 0.25);
    const plot = await readPlot(figure(page, "Lowest modes"));
    assert.ok(made.length && hasPoints(plot, plot.dots.at(-1), made, made.map((mode) => spectrum.lowest[mode - 1])));
  }));

  it("draws an elastic solid's modes deformed, and fits a phone in the dark", () => show({
    geometry: { builtin: "cube" },
    discretization: { degree: 2, subdivisions: 2 },
    physics: { type: "elasticity", young: 1, poisson: 0.3 },
    boundary: [{ type: "dirichlet", on: "w0" }],
    methods: SQUARE.methods,
    spectrum: { lowest: 3, modes: 2 },
    dynamics: { end_time: 1, initial_velocity: ["z", 0, "-z"], probes: [[1, 1, 1]] },
    export: ["sparsity"],
  }, "fields", async (page, { methods }) => {
    const canvas = page.getByRole("application", { name: "The field" });
    const deformed = await canvas.screenshot();
    await page.getByLabel("Scale of the deformation").fill("0");
    assert.ok(!deformed.equals(await canvas.screenshot()), "the deformation does not show");

    await link(page, "Histories").click();
    await button(page, "Displacement").click();
    await button(page, "z").click();
    await assertCurves(figure(page, "Probe"), methods.map(({ dynamics: { history } }) =>
      [history.time, history.probes[0].displacement.map(([, , z]) => z)]));
    await link(page, "Details").click();
    await page.getByRole("img", { name: "The pattern of row-sum" }).waitFor();

    for (const name of ["Methods", "Spectra", "Answer", "Histories", "Downloads", "Rerun with changes", "Jobs"]) {
      await link(page, name).click();
      await page.locator("main .card").first().waitFor();
      const clipped = await page.locator("html, .table")
        .evaluateAll((boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth).length);
      assert.equal(clipped, 0, name);
    }
  }, { viewport: { width: 360, height: 740 }, colorScheme: "dark" }));

  it("draws a bar's modes as graphs", () => show({
    ...SQUARE, geometry: { builtin: "interval" }, spectrum: { lowest: 2, modes: 2 },
  }, "fields", async (page) => {
    const plot = await readPlot(figure(page, "mode 1"));
    const ordinates = plot.lines[0].map(([, y]) => y);
    const zero = plot.pixel(0.5, 0)[1];
    // The mode of unit mass is √2 sin(πx).
    assertClose(Math.max(...ordinates.map((y) => Math.abs(y - zero))), zero - plot.pixel(0.5, Math.SQRT2)[1], 0.02);
  }));

  it("draws a long history with few points and all its peaks", () => show({
    matrices: pairOfMasses(0),
    methods: [{ mass: "row-sum" }],
    dynamics: { end_time: 2e4, time_step: 0.1, samples: 2e5, initial_displacement: [1, 0], probes: [0] },
  }, "dynamics", async (page) => {
    const { lines: [line], pixel } = await readPlot(figure(page, "Probe"));
    assert.ok(line.length < 3000, `${line.length} points are drawn`);
    const atPeak = ([, y]) => [1, -1].some((peak) => Math.abs(y - pixel(0, peak)[1]) < 1.5);
    assert.ok(line.slice(0, -1).every(atPeak));
    assert.equal(await link(page, "Fields").count(), 0);
  }));

  it("gives the cause of a failed job", async () => {
    const id = await daemon.run({ ...SQUARE, dynamics: { end_time: 10, time_step: 5 } }, "failed");
    const { error } = await daemon.call(`/jobs/${id}`);
    await open(`/jobs/${id}`, {}, async (page) => {
      await page.getByText(error.detail).waitFor();
      await page.getByText("/dynamics/time_step").waitFor();
    });
  });
});
