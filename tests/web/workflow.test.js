// One user on a server with no accounts: from a file to a comparison, and looking after jobs.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { assertCurves, hasPoints, modeNumbers, readPlot } from "./drawing.js";
import {
  assertClose, button, clickHere, download, draftOf, dropFile, eventually, figure, link, pointAt, submit, tableRows,
  useDashboard,
} from "./harness.js";
import { ENDLESS, RECTANGLE_FILE, SQUARE } from "./jobs.js";

describe("the workflow", () => {
  const { daemon, open } = useDashboard();

  it("goes from a dropped file to advice and plots that show the result's values", () => open("/", {}, async (page) => {
    await page.getByText("There are no jobs yet").waitFor();
    assert.equal(await page.locator(".examples a").count(), (await daemon.call("/examples")).examples.length);
    await dropFile(page, "rectangle.txt", RECTANGLE_FILE);
    await page.getByText("List the sides").click();
    for (const side of ["u0", "u1", "v0", "v1"]) await page.getByLabel(`Patch 0, side ${side}`).selectOption("Held");
    await page.getByText("4 sides").waitFor();
    await button(page, "Compare methods").click();
    await page.locator(".launch > [role=status]:not([aria-busy])").waitFor();
    const unknowns = await page.locator("dt:text-is('Unknowns') + dd").textContent();

    const { dofs, methods } = await daemon.call(`/jobs/${await submit(page)}/result`);
    assert.equal(unknowns, dofs.toLocaleString("en-US"));
    assertClose(methods[0].spectrum.lowest[0], 1.25 * Math.PI ** 2, 1e-6);
    await page.getByText(new RegExp(`^Use (the )?${methods.at(-1).mass}`)).waitFor();
    (await tableRows(page, "Methods")).forEach((row, i) =>
      assertClose(Number(row["Critical step"]), methods[i].critical_time_step, 1e-3));

    await link(page, "Spectra").click();
    const lowest = (convert) =>
      methods.map(({ spectrum }) => [modeNumbers(spectrum.lowest), spectrum.lowest.map(convert)]);
    await assertCurves(figure(page, "Lowest modes"), lowest((value) => value));
    const highest = await readPlot(figure(page, "Highest modes"));
    const { outliers, cutoff } = methods.find(({ deflation }) => deflation?.rank).deflation;
    const top = modeNumbers(outliers, dofs - outliers.length);
    assert.ok(highest.dots.some((dots) => hasPoints(highest, dots, top, outliers)), "the outliers are not marked");
    const level = highest.pixel(dofs, cutoff)[1];
    assert.ok(highest.lines.some((line) => line.every(([, y]) => Math.abs(y - level) < 1.5)), "there is no cutoff");

    await button(page, "Ratio to consistent").click();
    await assertCurves(figure(page, "Lowest modes"),
      lowest((value, i) => Math.sqrt(value / methods[0].spectrum.lowest[i])));
    await button(page, "Frequency ω").click();
    await button(page, "Logarithmic").click();
    await page.reload();
    await assertCurves(figure(page, "Lowest modes"), lowest(Math.sqrt), { logY: true });

    await link(page, "Downloads").click();
    assert.match(String(await download(link(page, "For ParaView (ZIP)"))), /^PK[^]*modes-0.vtu/);
    assert.match(JSON.parse(await download(link(page, "Job (JSON)"))).geometry.text, /Größe/);
    await page.getByText("Single files").click();
    assert.match(String(await download(link(page, "modes-0.vtu"))), /<VTKFile/);
    assert.deepEqual(JSON.parse(await download(link(page, "Result (JSON)"))).methods, methods);
    assert.match(String(await download(link(page, "Spectra (CSV)"))), /row-sum/);
    await link(page, "New job").click();
    await button(page, "Delete rectangle.txt").click();
    await button(page.getByRole("dialog"), "Delete").click();
    await link(page, "rectangle.txt").waitFor({ state: "hidden" });
    assert.deepEqual((await daemon.call("/geometries")).geometries, []);
  }));

  it("keeps the form and the JSON in step, and puts an error at its field", async () => {
    const job = { ...SQUARE, discretization: { degree: 2, subdivisions: 8, quadrature: 5 }, solves: 3 };
    await open(`/new?from=${await daemon.run(job)}`, { refusals: /^422 .*(validate|jobs)$/ }, async (page) => {
      const [degree, source] = [page.getByLabel("Spline degree"), page.getByLabel("The job as JSON")];
      await page.getByText("Advanced").click();
      await page.getByLabel("Subdivisions", { exact: true }).fill("6, 3");
      const edited = { ...job, discretization: { ...job.discretization, subdivisions: [6, 3] } };
      assert.deepEqual(await draftOf(page), edited);

      await degree.fill("99");
      await button(page, "Run the job").click();
      await page.locator("[aria-invalid]:focus").waitFor();
      assert.equal(await degree.getAttribute("aria-invalid"), "true");
      assert.match(await page.locator(`#${await degree.getAttribute("aria-describedby")}`).textContent(), /99/);

      await button(page, "JSON").click();
      await source.fill("{ \"name\": ");
      await page.getByRole("region", { name: "Check" }).getByText("JSON").waitFor();
      await source.fill(JSON.stringify({ ...edited, name: "From the JSON" }));
      await button(page, "Form").click();
      assert.equal(await degree.inputValue(), "2");
      await page.getByLabel("Step through time").check();
      await page.getByText("Nothing moves the model yet").waitFor();
      assert.deepEqual((await draftOf(page)).dynamics, { end_time: "auto", integrator: "central" });
      await page.reload();
      assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), "From the JSON");

      const draft = await draftOf(page);
      assert.deepEqual((await daemon.call(`/jobs/${await submit(page)}`)).job, draft);
      await link(page, "Histories").waitFor();
    });
  });

  it("frees and loads the side that is clicked, or chosen from the list", async () => {
    await open(`/new?from=${await daemon.run(SQUARE)}`, {}, async (page) => {
      await pointAt(page, "side u0", [0, 0.5], [0.5, 0.5]);
      await clickHere(page);
      await button(page, "Load").click();
      await pointAt(page, "side v1", [0.5, 0], [0.5, 0.5]);
      await clickHere(page);
      await page.getByText("List the sides").click();
      await page.getByLabel("Patch 0, side v0").selectOption("Load");
      const [u1, v0, v1] = ["u1", "v0", "v1"].map((side) => ({ patch: 0, side }));
      await eventually(async () => assert.deepEqual((await draftOf(page)).boundary,
        [{ type: "dirichlet", on: u1 }, { type: "neumann", on: [v1, v0], value: 0 }]));
      await page.getByText("A load is still zero").waitFor();
    });
  });

  it("loads a dropped GoTools model with a pressure and nothing else", () => open("/new", {}, async (page) => {
    const strip = "200 1 0 0\n2 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n0 0\n100 0\n0 20\n100 20\n";
    await page.locator("[type=file]")
      .setInputFiles({ name: "strip.g2.gz", mimeType: "application/gzip", buffer: gzipSync(strip) });
    await page.getByLabel("Unit of length").selectOption("mm");
    await page.getByText("100 × 20 mm").waitFor();
    await button(page, "Steel").click();
    await page.getByLabel("Across the plane").selectOption("Thin: plane stress");
    await page.getByText("List the sides").click();
    await page.getByLabel("Patch 0, side u0").selectOption("Held");
    await page.getByLabel("Patch 0, side u1").selectOption("Pressure");
    const size = page.getByRole("textbox", { name: "Pressure" });
    const unitShown = () => size.evaluate((input) => getComputedStyle(input.closest(".field"), "::after").content);
    await size.fill("-21");
    assert.equal(await unitShown(), '"Pa"');
    await size.fill("-21 MPa");
    assert.equal(await unitShown(), '""');
    await page.getByLabel("In time").selectOption("Ramp up");
    const { methods: [{ dynamics }] } = await daemon.call(`/jobs/${await submit(page)}/result`);
    // A slow pull stretches it by 100 mm × 21 MPa / 210 GPa, and a little less for the clamp.
    assertClose(dynamics.peaks.displacement.value, 1e-5, 0.01);
  }));

  it("holds the one cut that is clicked, with a corrected mass", async () => {
    const circle = (x) => ({ circle: { center: [x, 0.5], radius: 0.12 } });
    const geometry = { builtin: "square", trim: [{ patch: 0, holes: [circle(0.25), circle(0.7)] }] };
    const job = { ...SQUARE, geometry, boundary: [], methods: [{ mass: "consistent" }] };
    await open(`/new?from=${await daemon.run(job)}`, {}, async (page) => {
      await pointAt(page, "Cut", [0, 0.5], [0.5, 0.5]);
      await clickHere(page);
      await page.getByText("Advanced").click();
      await page.getByLabel("Mass matrix").selectOption("Corrected 3");
      const { methods: [held] } = await daemon.call(`/jobs/${await submit(page)}/result`);
      const byHand =
        { ...job, boundary: [{ type: "dirichlet", on: { cut: "x < 0.5" } }], methods: [{ mass: "corrected-3" }] };
      const { methods: [expected] } = await daemon.call(`/jobs/${await daemon.run(byHand)}/result`);
      assertClose(held.spectrum.lowest[0], expected.spectrum.lowest[0], 1e-6);
    });
  });

  it("opens a job's file with the geometry that it names", () => open("/new", {}, async (page) => {
    const job = { ...SQUARE, geometry: { file: "../models/rectangle.txt.gz" } };
    await page.locator("[type=file]").setInputFiles([
      { name: "job.json", mimeType: "application/json", buffer: Buffer.from(`\ufeff${JSON.stringify(job)}`) },
      { name: "rectangle.txt.gz", mimeType: "application/gzip", buffer: gzipSync(RECTANGLE_FILE) },
    ]);
    assertClose((await daemon.call(`/jobs/${await submit(page)}/result`)).measure, 2, 1e-12);
  }));

  it("says why a file cannot be used", () => open("/new", { refusals: /^422 .*geometries$/ }, async (page) => {
    const file = { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("?") };
    await page.locator("[type=file]").setInputFiles(file);
    await page.getByText("a.txt cannot be used").waitFor();
  }));

  it("shows each method as it finishes, outlasts a restart of the server, and cancels", async () => {
    const { id } = await daemon.call("/jobs", ENDLESS);
    await open(`/jobs/${id}/spectra`, { refusals: /^ERR_\w+ / }, async (page) => {
      await button(figure(page, "Whole spectrum"), "row-sum").waitFor();
      await page.getByRole("progressbar").waitFor();
      assert.equal(await button(page, "consistent").count(), 0);

      await daemon.stop();
      await page.getByText("connection to the server is lost").waitFor();
      await daemon.start();
      await page.getByText("connection to the server is lost").waitFor({ state: "hidden" });
      await button(page, "Cancel Endless").click();
      await page.getByText("The job was cancelled").waitFor();
    });
  });

  it("lists new jobs, and filters, compares, renames and deletes them", () => open("/jobs", {}, async (page) => {
    const ids = [];
    for (const [name, subdivisions] of [["Coarse", 4], ["Fine", 12]]) {
      ids.push(await daemon.run({ ...SQUARE, name, tags: ["pair"], discretization: { degree: 2, subdivisions } }));
      await page.getByLabel(`Compare ${name}`).check();
    }
    const listed = (names) =>
      eventually(async () => assert.deepEqual(await page.locator("a.name").allTextContents(), names));
    await page.getByLabel("Search jobs").fill("Coar");
    await listed(["Coarse"]);
    const { dofs, frequency } = await daemon.call(`/jobs/${ids[0]}`);
    const [row] = await tableRows(page, "Jobs");
    assert.deepEqual([row.Id, row.Unknowns], [ids[0], String(dofs)]);
    assertClose(parseFloat(row["First frequency"]), frequency, 1e-3);
    await button(page, "Compare 2").click();
    assert.deepEqual(await tableRows(page, "Inputs that differ"),
      [{ Field: "discretization › subdivisions", Coarse: "4", Fine: "12" }]);
    await link(page, "Spectra").click();
    const results = await Promise.all(ids.map((id) => daemon.call(`/jobs/${id}/result`)));
    await assertCurves(figure(page, "Lowest modes"),
      results.flatMap(({ methods }) => methods.map(({ spectrum: { lowest } }) => [modeNumbers(lowest), lowest])));
    const colors = await figure(page, "Lowest modes").locator(".legend .swatch")
      .evaluateAll((swatches) => swatches.map((swatch) => getComputedStyle(swatch).color));
    assert.ok(colors[0] === colors[2] && colors[1] === colors[3] && colors[0] !== colors[1], "a colour is a method");

    await link(page, "Fine").click();
    await button(page, "Rename or tag").click();
    await page.getByLabel("Name", { exact: true }).fill("Finer");
    await page.getByLabel("Tags, separated").fill("pair, kept");
    await page.keyboard.press("Enter");
    await link(page, "kept").click();
    await listed(["Finer"]);
    await button(page, "Delete Finer").click();
    await button(page.getByRole("dialog"), "Delete").click();
    await page.getByText("No job matches").waitFor();
    await page.getByLabel("Tag", { exact: true }).fill("pair");
    await listed(["Coarse"]);
  }));

  it("pages through a long list", async () => {
    for (let i = 0; i < 27; i++) await daemon.call("/jobs", { ...SQUARE, name: `Run ${i}`, tags: ["many"] });
    await open("/jobs?tag=many", {}, async (page) => {
      await link(page, "Older →").click();
      await link(page, "Run 0").waitFor();
      assert.deepEqual(await page.locator("a.name").allTextContents(), ["Run 1", "Run 0"]);
    });
  });
});
