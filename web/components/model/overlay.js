// What is drawn flat over a model: its axes, and labelled markers.
import { FONT } from "../../lib/download.js";
import { themeColor } from "../../lib/palette.js";

const AXIS_LENGTH = 30;
const AXIS_MARGIN = 48;
const LEADER = 26;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[][]} directions Of the x, y and z axes on the screen.
 * @param {number} height
 */
export function drawAxes(context, directions, height) {
  const [x, y] = [AXIS_MARGIN, height - AXIS_MARGIN];
  Object.assign(context, { font: `600 12px ${FONT}`, textAlign: "center", textBaseline: "middle", lineWidth: 2 });
  directions.forEach(([right, down], axis) => {
    const length = Math.hypot(right, down);
    if (length < 0.1) return;
    context.strokeStyle = context.fillStyle = themeColor(`axis-${axis}`);
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(x + AXIS_LENGTH * right, y + AXIS_LENGTH * down);
    context.stroke();
    const reach = AXIS_LENGTH + 9 / length;
    context.fillText("xyz"[axis], x + reach * right, y + reach * down);
  });
}

/**
 * A ring with a label beside it. One that the model hides is drawn faintly, with a broken line.
 * @param {CanvasRenderingContext2D} context
 * @param {{x: number, y: number, label: string, hidden: boolean}} marker
 * @param {number} width
 */
export function drawMarker(context, { x, y, label, hidden }, width) {
  Object.assign(context, { font: `600 12px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  const text = hidden ? `${label}, behind` : label;
  const half = context.measureText(text).width / 2 + 7;
  const across = Math.min(Math.max(x + LEADER + half / 2, half), width - half);
  const up = Math.max(y - LEADER - 10, 12);
  const angle = Math.atan2(up - y, across - x);
  context.beginPath();
  context.arc(x, y, 6, angle, angle + 2 * Math.PI);
  context.lineTo(across, up);
  for (const [color, lineWidth] of /** @type {const} */ ([["surface", 4], ["text", 1.75]])) {
    context.setLineDash(hidden ? [3, 3] : []);
    Object.assign(context, { strokeStyle: themeColor(color), lineWidth }).stroke();
  }
  context.setLineDash([]);
  context.beginPath();
  context.roundRect(across - half, up - 11, 2 * half, 22, 6);
  context.fillStyle = themeColor(hidden ? "surface" : "text");
  context.fill();
  context.fillStyle = themeColor(hidden ? "text" : "surface");
  context.fillText(text, across, up + 0.5);
}
