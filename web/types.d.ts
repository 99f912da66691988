// The API's documents, as far as the dashboard reads them (docs/result.md, docs/api.md), and its own shared shapes.

/** A job as the user wrote it. Until the server has checked it, it may hold anything. */
type JobDocument = Record<string, any>;

interface Problem { title?: string; status?: number; detail?: string; pointer?: string }
interface Warning { code: string; message: string }
interface Session { accounts: boolean; name?: string; role?: string }
interface Example { id: string; name: string; notes?: string; job: JobDocument }
interface StoredFile { name: string; size: number }
interface StoredGeometry { id: string; name: string; owner?: string; created: string; summary: Summary }

interface JobRecord {
  id: string;
  state: "queued" | "running" | "succeeded" | "failed" | "cancelled";
  name: string | null;
  notes: string | null;
  tags: string[];
  owner: string | null;
  progress: number;
  stage: string | null;
  created: string;
  started: string | null;
  finished: string | null;
  error: Problem | null;
  waiting?: string | null;
  dofs?: number;
  frequency?: number;
  job?: JobDocument;
  revision?: number;
}

interface Side { patch: number; side: string }
interface Condition { type: string; sides?: Side[]; faces?: number[] }
interface Part { format: string; unit?: string; size: number[]; faces: number }
interface Gluing {
  tolerance: number;
  interfaces: { first: Side; second: Side; declared: boolean; gap: number }[];
  collapsed: Side[];
}

interface Summary {
  dofs?: number;
  dofs_exact?: boolean;
  memory?: number;
  disk?: number;
  seconds?: number;
  unit?: string;
  components?: number;
  trimmed?: boolean;
  part?: Part;
  solids?: { size: number[] }[];
  faces?: { number: number; kind: string; area: number; point: number[] }[];
  dimension: number;
  space_dimension: number;
  patches?: { degree: number[]; control_points: number[]; rational: boolean }[];
  gluing?: Gluing;
  outer?: Side[];
  conditions?: Condition[];
  warnings?: Warning[];
  runs?: number;
}

interface Cells { corners: number; points: number[]; patch: number[]; side: number[] }
interface SampledMesh { points: number[]; cells: Cells; borders?: Cells }
interface Preview extends Summary { mesh: SampledMesh }

/** Values at the points of a sampled mesh: the displacement's components, six stresses, and von Mises'. */
interface FieldState { values?: number[]; stress?: number[]; von_mises?: number[]; time?: number }
interface Snapshot extends FieldState { time: number }
interface KeptFields {
  label: string;
  modes?: (FieldState & { end: "lowest" | "highest"; index: number; eigenvalue: number })[];
  snapshots?: Snapshot[];
  worst?: Snapshot;
  max_von_mises?: number[];
}
interface Fields { mesh: SampledMesh; components: number; methods: KeptFields[] }

/** A number, a vector or a stress at each time. */
type Samples = (number | number[])[];
interface Probe {
  point: number[];
  displacement: Samples;
  velocity: Samples;
  acceleration?: Samples;
  stress?: Samples;
  von_mises?: Samples;
}
interface Peak { value: number; time: number; point: number[]; singular?: string }
interface Histories {
  time: number[];
  energy: number[];
  kinetic_energy?: number[];
  strain_energy?: number[];
  work?: number[];
  dissipated?: number[];
  supports?: { condition: number; force: Samples }[];
  l2_error?: number[];
  exact_norm?: number[];
  reference_error?: number[];
  reference_norm?: number[];
  probes?: Probe[];
}

interface Candidate {
  mass: string;
  rank?: number;
  error?: number;
  error_is_lower_bound?: boolean;
  cost?: number;
  verdict: string;
}

interface Method {
  label: string;
  mass: string;
  solver?: string;
  lambda_max: number;
  critical_time_step: number;
  timings?: Record<string, number>;
  spectrum?: { lowest?: number[]; highest?: number[]; full?: number[]; fidelity?: number[]; effective_mass?: number[][] };
  deflation?: {
    rank: number;
    scope?: string;
    target?: string;
    iterations?: number;
    cutoff?: number;
    outliers?: number[];
    step_gain?: number;
    iteration_ratio?: number;
    break_even_time?: number;
  };
  plan?: { reason: string; candidates: Candidate[] };
  sparsity?: { nonzeros: number; bandwidth: number; picture: string[] };
  dynamics?: {
    steps?: number;
    modes?: number;
    reason?: string;
    truncation_error?: number;
    peaks?: { displacement?: Peak; von_mises?: Peak };
    final?: { l2_norm?: number; l2_error?: number };
    history: Histories;
  };
}

/** A whole result, a sweep's, or the part of either that has finished. */
interface Result {
  version?: string;
  kernels?: string;
  storage?: string;
  threads?: number;
  dofs?: number;
  measure?: number;
  total_mass?: number;
  unit?: string;
  components?: number;
  part?: Part;
  grid?: { cell_size: number; cells?: number; cut_cells?: number; error_estimate?: number };
  dimension?: number;
  warnings?: Warning[];
  timings?: Record<string, number>;
  defaults?: Record<string, unknown>;
  gluing?: Gluing;
  methods?: Method[];
  runs?: Run[];
}
interface Run { values: Record<string, unknown>; result?: Result; error?: Problem }

/** One method of one result, as the plots and tables take it. `color` indexes the palette. */
interface Entry {
  label: string;
  color: number;
  dash?: number;
  method: Method;
  result: Result;
  units: import("./analysis/units.js").Units;
}

/** One thing on a plot. `x` ascends; a `y` that is not finite is left out. A level spans the plot at y[0]. */
interface Series {
  label: string;
  color: number;
  kind: "line" | "point" | "marks" | "level";
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Which pattern of dashes; 0 is a solid line, or a filled point. */
  dash?: number;
  /** Makes this an annotation of the series labelled `of`. The legend has one entry for all those of a `name`. */
  note?: { name: string; of: string };
}

interface Axis {
  label: string;
  log?: boolean;
  /** Makes the axis logarithmic above this size and linear below it, so that it has a place for zero. */
  linearBelow?: number;
  integer?: boolean;
  /** Ascending values to number the axis at, if there is room for them. */
  ticks?: number[];
  /** Values that the axis shows, whatever the data. */
  include?: number[];
  /** Names for the values 0, 1, 2.. of a parameter that is not a number. */
  categories?: string[];
}

interface PlotSpec {
  /** Unique in the page; names the plot in the address and in downloads. */
  id: string;
  title: string;
  caption?: string;
  x: Axis;
  y: Axis;
  series: Series[];
}

/** Cells of a mesh that are drawn alike: points, segments or triangles. With no colour, the field colours them. */
interface Layer {
  corners: number;
  points: number[];
  color?: string;
  opacity?: number;
  /** Of segments and points, in pixels. */
  width?: number;
  /** Whether it stays where it is while the model deforms. */
  atRest?: boolean;
}

/** A place in a cell, as weights of the cell's points. */
interface Hit { cell: number; corners: number[]; weights: number[]; fromBehind?: boolean }
/** `follows` is the point of the mesh with which it moves. */
interface Marker { point: number[]; label: string; follows?: number }
/** It ends at its point, unless it `leaves` from there. */
interface Arrow { point: number[]; direction: number[]; color: string; leaves?: boolean }
interface ColorKey { title: string; picture: HTMLCanvasElement; ticks: { position: number; text: string }[] }

/** What a view is given. `signal` aborts when the user leaves it. */
interface ViewContext { root: HTMLElement; session: Session; signal: AbortSignal }
