// The models of the tests.

/** A 2 × 1 rectangle as a GeoPDEs file in UTF-16, which survives only if it is sent as bytes. */
export const RECTANGLE_FILE = Buffer.from(`\ufeff# nurbs mesh v.2.1
# Größe: 2 × 1
2 2 1 0 1
PATCH 1
1 1
2 2
0 0 1 1
0 0 1 1
0 2 0 2
0 0 1 1
1 1 1 1
`, "utf16le");

export const SQUARE = {
  geometry: { builtin: "square" },
  discretization: { degree: 2, subdivisions: 8 },
  boundary: [{ type: "dirichlet", on: "all" }],
  methods: [{ mass: "consistent" }, { mass: "row-sum" }],
  spectrum: { lowest: 6 },
};

export const STANDING_WAVE = {
  end_time: 1,
  initial_displacement: "sin(pi*x)*sin(pi*y)",
  exact: "cos(sqrt(2)*pi*t)*sin(pi*x)*sin(pi*y)",
  probes: [[0.5, 0.5]],
  snapshots: 4,
};

const symmetric = (diagonal, off) =>
  ({ text: `%%MatrixMarket matrix array real symmetric\n2 2\n${diagonal}\n${off}\n${diagonal}\n` });

/** Two unknowns, with K = I and M = [1 c; c 1]. */
export const pairOfMasses = (coupling) => ({ stiffness: symmetric(1, 0), mass: symmetric(1, coupling) });

/** The first method ends at once. The nearly singular mass gives the second a step 10⁵ times shorter. */
export const ENDLESS = {
  name: "Endless",
  matrices: pairOfMasses(1 - 1e-10),
  methods: [{ mass: "row-sum" }, { mass: "consistent" }],
  spectrum: { full: true },
  dynamics: { end_time: 3e4, initial_displacement: [1, 0] },
};

/** A box from the origin as a binary STL file. */
export function boxAsStl(size) {
  const corner = (index) => size.map((length, axis) => ((index >> axis) & 1) * length);
  const quads = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
  const triangles = quads.flatMap(([a, b, c, d]) => [[a, b, c], [a, c, d]]);
  const file = Buffer.alloc(84 + 50 * triangles.length);
  file.writeUInt32LE(triangles.length, 80);
  triangles.forEach((triangle, i) =>
    triangle.flatMap(corner).forEach((value, k) => file.writeFloatLE(value, 84 + 50 * i + 12 + 4 * k)));
  return file;
}
