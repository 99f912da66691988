// Measures and outlines of a sampled mesh. These run on hundreds of thousands of triangles, so they make few objects.

/** What `cells.side` holds for a cut, and for the inside of a patch. */
export const CUT_SIDE = -1;
export const SIDE_NAMES = ["u0", "u1", "v0", "v1", "w0", "w1"];

/**
 * @param {ArrayLike<number>} points
 * @param {number} index
 */
export const pointAt = (points, index) => [points[3 * index], points[3 * index + 1], points[3 * index + 2]];

/**
 * @param {number[]} a
 * @param {number[]} b
 */
export const difference = (a, b) => a.map((value, axis) => value - (b[axis] ?? 0));

/**
 * @param {number[]} a
 * @param {number[]} b
 */
export const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * (b[axis] ?? 0), 0);

/**
 * The box around some points: its corners, its middle, the lengths of its edges and its diagonal.
 * @param {{points: ArrayLike<number>}} mesh
 */
export function boundsOf({ points }) {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (let i = 0; i < points.length; i++) {
    low[i % 3] = Math.min(low[i % 3], points[i]);
    high[i % 3] = Math.max(high[i % 3], points[i]);
  }
  const lengths = difference(high, low);
  const middle = low.map((value, axis) => (value + high[axis]) / 2);
  return { low, high, middle, lengths, diagonal: Math.hypot(...lengths) || 1 };
}

/**
 * The point indices of the lines around each patch, side or face, in pairs. The skin of a spline solid comes with none,
 * so there they are the edges that only one triangle of a side has.
 * @param {SampledMesh} mesh
 */
export function outlineOf({ points, cells, borders }) {
  if (cells.corners !== 3) return [];
  if (borders?.points.length) return borders.points;
  const count = points.length / 3;
  /** @type {Map<number, Set<number>>} */
  const unpaired = new Map();
  cells.patch.forEach((patch, cell) => {
    if (cells.side[cell] < 0) return;
    const surface = 8 * patch + cells.side[cell];
    const edges = unpaired.get(surface) ?? new Set();
    unpaired.set(surface, edges);
    for (let corner = 0; corner < 3; corner++) {
      const a = cells.points[3 * cell + corner];
      const b = cells.points[3 * cell + ((corner + 1) % 3)];
      const edge = Math.min(a, b) * count + Math.max(a, b);
      if (!edges.delete(edge)) edges.add(edge);
    }
  });
  return [...unpaired.values()].flatMap((edges) =>
    [...edges].flatMap((edge) => [Math.floor(edge / count), edge % count]));
}

/**
 * The point indices of some of the cells.
 * @param {Cells} cells
 * @param {(cell: number) => boolean} wanted
 */
export function cellsWhere({ corners, points }, wanted) {
  return points.filter((_, i) => wanted(Math.floor(i / corners)));
}

/**
 * The cells to draw: a solid's skin loses the sides at which its patches are glued, which lie inside it.
 * @param {Cells} cells
 * @param {Gluing | undefined} gluing
 */
export function visibleCells(cells, gluing) {
  const glued = new Set(gluing?.interfaces.flatMap(({ first, second }) => [first, second])
    .map(({ patch, side }) => 8 * patch + SIDE_NAMES.indexOf(side)));
  return glued.size ? cellsWhere(cells, (cell) => !glued.has(8 * cells.patch[cell] + cells.side[cell])) : cells.points;
}

/**
 * The index of the mesh's point that is nearest to another.
 * @param {SampledMesh} mesh
 * @param {number[]} target
 */
export function nearestPoint({ points }, [x, y = 0, z = 0]) {
  let [nearest, least] = [0, Infinity];
  for (let i = 0; i < points.length; i += 3) {
    const distance = (points[i] - x) ** 2 + (points[i + 1] - y) ** 2 + (points[i + 2] - z) ** 2;
    if (distance < least) [nearest, least] = [i / 3, distance];
  }
  return nearest;
}

/**
 * A quantity at a place in a cell, from its values at the mesh's points.
 * @param {Hit} hit
 * @param {(point: number) => number} valueAt
 */
export const interpolate = ({ corners, weights }, valueAt) => dot(weights, corners.map(valueAt));

/**
 * @param {SampledMesh} mesh
 * @param {Hit} hit
 */
export const placeOf = ({ points }, hit) => [0, 1, 2].map((axis) => interpolate(hit, (i) => points[3 * i + axis]));
