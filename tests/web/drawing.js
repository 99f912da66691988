// Reads a plot as a person does: from the lines on its canvas and the numbers along its axes.
import assert from "node:assert/strict";

/** Tick labels stand at whole pixels. */
const PIXEL_TOLERANCE = 1.5;

/** Runs in the page, and makes every canvas keep the text and the lines that are drawn on it. */
export function recordCanvases() {
  const watch = (prototype, name, note) => {
    const original = prototype[name];
    prototype[name] = function (...values) {
      note(this, ...values);
      return original.apply(this, values);
    };
  };
  const { prototype: context } = CanvasRenderingContext2D;
  watch(Path2D.prototype, "lineTo", (path, x, y) => (path.vertices ??= []).push([x, y]));
  watch(Path2D.prototype, "arc", (path, x, y) => (path.centres ??= []).push([x, y]));
  watch(context, "clearRect", ({ canvas }) => delete canvas.drawn);
  const drawn = (canvas) => (canvas.drawn ??= { texts: [], lines: [], dots: [] });
  watch(context, "fillText", ({ canvas, textAlign }, text, x, y) =>
    drawn(canvas).texts.push({ text, textAlign, x, y }));
  watch(context, "stroke", ({ canvas }, path) => {
    if (path?.vertices) drawn(canvas).lines.push(path.vertices);
    if (path?.centres) drawn(canvas).dots.push(path.centres);
  });
}

/** Turns a value into a pixel, from the first and the last number on an axis. */
function calibrate(ticks, log) {
  assert.ok(ticks.length >= 2, "an axis has fewer than two numbers");
  const warp = log ? Math.log : (value) => value;
  const [[a, from], [b, to]] = [ticks[0], ticks.at(-1)];
  return (value) => from + ((to - from) * (warp(value) - warp(a))) / (warp(b) - warp(a));
}

/** What a figure shows: its `lines` and `dots` in pixels, and `pixel(x, y)` for a point in the axes' units. */
export async function readPlot(figure, { logX = false, logY = false } = {}) {
  const { texts, lines, dots } = await figure.locator("canvas").evaluate((canvas) => canvas.drawn);
  const ticks = (align, along) => texts.filter(({ text, textAlign }) => textAlign === align && !isNaN(text))
    .map((label) => [Number(label.text), label[along]]);
  const [across, up] = [calibrate(ticks("center", "x"), logX), calibrate(ticks("right", "y"), logY)];
  return { lines, dots, pixel: (x, y) => [across(x), up(y)] };
}

/** Whether a line or a set of dots has these points, and no others. */
export function hasPoints(plot, drawn, xs, ys) {
  const near = ([a, b], [c, d]) => Math.abs(a - c) <= PIXEL_TOLERANCE && Math.abs(b - d) <= PIXEL_TOLERANCE;
  const wanted = xs.map((x, i) => plot.pixel(x, ys[i]));
  return wanted.every((point) => drawn.some((other) => near(point, other)))
    && drawn.every((point) => wanted.some((other) => near(point, other)));
}

/** Checks that a figure's lines, in order, go through the given `[xs, ys]`. */
export async function assertCurves(figure, curves, axes) {
  const plot = await readPlot(figure, axes);
  assert.equal(plot.lines.length, curves.length);
  curves.forEach(([xs, ys], i) => assert.ok(hasPoints(plot, plot.lines[i], xs, ys), `curve ${i} is not its values`));
}

/** The colour, as [r, g, b], that an element shows at a fraction of its width and height. */
export async function colorAt(locator, across, down) {
  const picture = await locator.screenshot();
  return locator.page().evaluate(async ([bytes, x, y]) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context.drawImage(image, -Math.round(x * image.width), -Math.round(y * image.height));
    return [...context.getImageData(0, 0, 1, 1).data.slice(0, 3)];
  }, [[...picture], across, down]);
}

/** 1, 2, .. for each of the values, plus an offset. */
export const modeNumbers = (values, offset = 0) => values.map((_, i) => offset + i + 1);
