// What lies under the pointer. One pass over the projected cells takes a few milliseconds at 200,000 triangles, and
// needs no tree that would have to follow the deformation.

/** How far from a line or a point the pointer may be, in pixels. */
const REACH = 14;

/** @typedef {(corners: number[], weights: number[]) => boolean} Filter Whether a place is drawn at all. */

/**
 * The front triangle under a pixel.
 * @param {Float32Array} screen Of each point: its pixel, and its distance from the camera.
 * @param {number[]} indices
 * @param {number[]} pixel
 * @param {Filter} isDrawn
 */
export function pickTriangle(screen, indices, [x, y], isDrawn) {
  /** @type {Hit | undefined} */
  let found;
  let front = Infinity;
  for (let i = 0; i < indices.length; i += 3) {
    const a = 3 * indices[i], b = 3 * indices[i + 1], c = 3 * indices[i + 2];
    const ax = screen[a] - x, bx = screen[b] - x, cx = screen[c] - x;
    if ((ax > 0 && bx > 0 && cx > 0) || (ax < 0 && bx < 0 && cx < 0)) continue;
    const ay = screen[a + 1] - y, by = screen[b + 1] - y, cy = screen[c + 1] - y;
    // Each corner's weight is the area that the pixel makes with the other two.
    const wa = bx * cy - by * cx, wb = cx * ay - cy * ax, wc = ax * by - ay * bx;
    const area = wa + wb + wc;
    if (!area || wa * area < 0 || wb * area < 0 || wc * area < 0) continue;
    const depth = (wa * screen[a + 2] + wb * screen[b + 2] + wc * screen[c + 2]) / area;
    const hit = { cell: i / 3, corners: indices.slice(i, i + 3), weights: [wa / area, wb / area, wc / area] };
    if (depth < front && isDrawn(hit.corners, hit.weights)) [found, front] = [{ ...hit, fromBehind: area > 0 }, depth];
  }
  return found;
}

/**
 * The nearest segment or point within reach of a pixel.
 * @param {Float32Array} screen
 * @param {{corners: number, points: number[]}} cells
 * @param {number[]} pixel
 */
export function pickLine(screen, { corners, points }, [x, y]) {
  /** @type {Hit | undefined} */
  let found;
  let nearest = REACH;
  for (let i = 0; i < points.length; i += corners) {
    const [a, b] = [points[i], points[i + corners - 1]];
    const [ax, ay] = [screen[3 * a] - x, screen[3 * a + 1] - y];
    const [dx, dy] = [screen[3 * b] - screen[3 * a], screen[3 * b + 1] - screen[3 * a + 1]];
    const along = Math.min(Math.max(-(ax * dx + ay * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    const distance = Math.hypot(ax + along * dx, ay + along * dy);
    if (distance >= nearest) continue;
    nearest = distance;
    found = { cell: i / corners, corners: [a, b], weights: [1 - along, along] };
  }
  return found;
}
