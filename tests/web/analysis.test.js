// The dashboard's own arithmetic and editing, which need no browser.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { withRegion } from "../../web/analysis/boundary.js";
import { differences } from "../../web/analysis/differences.js";
import { entriesOf, frequencyError, recommend, runSeconds } from "../../web/analysis/methods.js";
import { NOTATIONS } from "../../web/analysis/notation.js";
import { pickTriangle } from "../../web/analysis/picking.js";
import { Scale, thin } from "../../web/analysis/scale.js";
import { studyOf, withStudy } from "../../web/analysis/study.js";
import { observedRate } from "../../web/analysis/sweep.js";
import { coordinatesOf, Units } from "../../web/analysis/units.js";
import { json } from "../../web/lib/format.js";
import { withValue } from "../../web/lib/pointer.js";
import { SQUARE } from "./jobs.js";

describe("the advice", () => {
  const method = (mass, step, lowest, more = {}) =>
    ({ label: mass, mass, lambda_max: 4 / step ** 2, critical_time_step: step, spectrum: { lowest }, ...more });
  const consistent = method("consistent", 0.01, [3e-13, 1, 4]);
  const close = method("block-1", 0.02, [-2e-13, 0.995 ** 2, 4]);
  const far = method("row-sum", 0.04, [1e-14, 1, 4 * 0.9 ** 2]);
  const advised = (methods, accuracy = 0.01) => recommend(entriesOf({ methods }), accuracy)?.entry.label;

  it("measures frequencies, and leaves out rigid motions", () => {
    const result = { methods: [consistent, close, far] };
    assert.ok(Math.abs(frequencyError(close, result) - 0.005) < 1e-12);
    assert.ok(Math.abs(frequencyError(far, result) - 0.1) < 1e-12);
  });

  it("takes the largest step within the accuracy, or the shortest run if there are runs", () => {
    assert.equal(advised([consistent, close, far]), "block-1");
    assert.equal(advised([consistent, close, far], 0.2), "row-sum");
    const timed = (one, stepping) => ({ ...one, dynamics: {}, timings: { stepping } });
    assert.equal(advised([timed(consistent, 1), timed(close, 2), timed(far, 0.1)]), "consistent");
  });

  it("does not credit a planner that checked nothing, nor compare the consistent mass with itself", () => {
    const candidates = [{ mass: "row-sum", verdict: "unchecked" }, { mass: "consistent", verdict: "chosen", error: 0 }];
    const fallback = { ...consistent, label: "auto", plan: { reason: "checking would not pay", candidates } };
    assert.equal(advised([consistent, close, fallback]), "block-1");
    assert.deepEqual(recommend(entriesOf({ methods: [fallback] }), 0.01).reasons,
      ["The planner chose it. Checking would not pay."]);
  });

  it("speaks of no time step where modes were superposed", () => {
    const modal = { ...consistent, critical_time_step: null, plan: { reason: "nothing is stepped", candidates: [] } };
    assert.equal(advised([modal]), undefined);
    assert.equal(advised([{ ...modal, critical_time_step: undefined }, consistent, close]), "block-1");
    assert.doesNotMatch(String(recommend(entriesOf({ methods: [modal, modal] }), 0.01).reasons), /as long/);
  });

  it("leaves the eigenvalues that were asked for out of a method's time", () => {
    assert.equal(runSeconds({ timings: { factor: 1, eigen: 10, spectrum: 8, stepping: 4 } }), 7);
  });

  it("gives none without a reference, and passes over false modes", () => {
    assert.equal(advised([close, far]), undefined);
    const spurious = { ...close, spectrum: { ...close.spectrum, fidelity: [1, 0.1, 1] } };
    assert.equal(advised([consistent, spurious]), "consistent");
  });
});

describe("plots", () => {
  it("keep a single spike among a million samples", () => {
    const x = Float64Array.from({ length: 1e6 }, (_, i) => i);
    const y = x.map((i) => (i === 777_777 ? 9 : i === 123_456 ? -9 : Math.sin(i)));
    const kept = thin({ x, y }, new Scale({}, 0, 1e6), {}, 500);
    assert.ok(kept.length <= 1002 && kept.includes(777_777) && kept.includes(123_456));
    assert.ok(kept.every((index, i) => i === 0 || index > kept[i - 1]));
    assert.deepEqual(thin({ x, y }, new Scale({}, 10.5, 12.5), {}, 500), [10, 11, 12, 13]);
  });

  it("have at least two distinct ticks, whatever the size and the spread of the values", () => {
    for (const log of [false, true]) {
      for (const size of [1e-200, 3e-9, 1, 7e12]) {
        for (const spread of [0, 1e-15, 1e-9, 1e-3, 0.7, 5, 8, 30, 99, 1e3, 1e20]) {
          const scale = Scale.around({ log }, size, size * (1 + spread), 0.05);
          const names = scale.ticks(5).map((value) => scale.name(value, 12));
          assert.ok(names.length >= 2 && names.length <= 9 && new Set(names).size === names.length, `${names}`);
        }
      }
    }
  });

  it("find the exponent of a power law, past runs with no value", () => {
    const { fitted, last } = observedRate({ x: [2, 4, 8, 16, 32], y: [5 / 16, 5 / 256, NaN, 5 / 65536, 0] });
    assert.ok(Math.abs(fitted + 4) < 1e-12 && Math.abs(last + 4) < 1e-12);
  });
});

describe("editing", () => {
  it("reads back what each kind of field shows", () => {
    const samples = {
      value: [2e11, "min(x, y)", [20, 10], [0, "max(0, t)"], [3], [{ space: "x", time: "t" }], [[1, 2], [3, 4]]],
      list: [[1], [null, { rank: 3 }], ["row-sum", "block-1"]],
      points: [[[0.5, 1]], [[1], [2]]],
      sides: ["all", { patch: 2, side: "v1" }, ["u0", { where: "min(x, y) < 1" }, { boundary: 4 }]],
    };
    for (const [name, values] of Object.entries(samples)) {
      for (const value of values) assert.deepEqual(NOTATIONS[name].read(NOTATIONS[name].write(value)), value);
    }
    const job = { ...SQUARE, samples, empty: [[], {}] };
    assert.deepEqual(JSON.parse(json(job)), job);
  });

  it("removes what an emptied field leaves empty, but no entry of a list", () => {
    const job = { methods: [{ deflation: { rank: 2 } }, { mass: "row-sum" }], spectrum: { lowest: 3 } };
    assert.deepEqual(withValue(job, "/methods/0/deflation/rank", undefined).methods, [{}, { mass: "row-sum" }]);
    assert.deepEqual(withValue(job, "/spectrum/lowest", undefined), { methods: job.methods });
    assert.deepEqual(withValue(job, "/methods/0", undefined).methods, [{ mass: "row-sum" }]);
    assert.deepEqual(withValue({}, "/sweep/~1a~0", [1]), { sweep: { "/a~": [1] } });
  });

  it("changes one side and keeps the values of the others", () => {
    const selection = { keysOf: (on) => (on.where ? ["u0", "u1"] : [on]), selectorOf: (key) => key };
    const roller = { type: "dirichlet", on: [{ where: "y > 0" }, "v1"], components: [1] };
    const load = { type: "neumann", on: "v0", value: "t" };
    assert.deepEqual(withRegion([roller, load], selection, "u1", "dirichlet"),
      [{ ...roller, on: ["u0", "v1"] }, load, { type: "dirichlet", on: "u1" }]);
    assert.deepEqual(withRegion([roller, load], selection, "u1", "neumann"),
      [roller, load, { type: "neumann", on: "u1", value: 0 }]);
  });

  it("goes from any study to any other, adds no initial motion, and gives back what was typed", () => {
    const model = { summary: { dimension: 3 }, components: 3, si: true };
    const studies = ["frequencies", "shock", "load", "compare"];
    const shock = withValue(withStudy({}, "shock", model, new Map()), "/dynamics/base_acceleration/0/space/2", "7 g");
    for (const first of studies.filter((study) => study !== "shock")) {
      for (const second of studies.filter((study) => study !== first)) {
        const shelf = new Map();
        const job = withStudy(withStudy(shock, first, model, shelf), second, model, shelf);
        assert.equal(studyOf(job), second);
        assert.doesNotMatch(JSON.stringify(job), /initial|damping|boundary/);
        if (second === "shock") assert.deepEqual(job.dynamics, shock.dynamics);
      }
    }
  });
});

describe("figures", () => {
  it("take the unit that suits them, and none if the job has none", () => {
    const plain = (text) => text.replace("\u00a0", " ");
    const steel = new Units({ geometry: { unit: "in" } }, { components: 2, dimension: 2 });
    assert.deepEqual([steel.text("stress", 2.5e8), steel.text("displacement", 5.7e-4), steel.text("force", 1500),
      steel.text("acceleration", 98.0665), steel.place([0.0254, 1e-12])].map(plain),
    ["250 MPa", "570 µm", "1.5 kN/m", "10 g", "(1, 0) in"]);
    assert.equal(new Units({}, { components: 3 }).text("stress", 2500), "2500");
  });

  it("of a point are read with their units, or not at all", () => {
    assert.deepEqual(coordinatesOf(["5 mm", 2, "1 in"]), [0.005, 2, 0.0254]);
    for (const point of [3, ["1 furlong", 0], [null, 0]]) assert.equal(coordinatesOf(point), undefined);
  });

  it("are read from the front triangle under the pointer", () => {
    const screen = Float32Array.of(0, 0, 5, 10, 0, 5, 0, 10, 5, 0, 0, 1, 10, 0, 9, 0, 10, 1);
    const pick = (pixel) => pickTriangle(screen, [0, 1, 2, 3, 4, 5], pixel, () => true);
    assert.deepEqual([pick([2, 3]).cell, pick([8, 1]).cell, pick([6, 6])], [1, 0, undefined]);
    assert.deepEqual(pick([2, 3]).weights, [0.5, 0.2, 0.3]);
  });

  it("that differ between jobs are found at the narrowest place", () => {
    const jobs = [{ name: "a", boundary: [{ on: "u0", value: [0, 1] }] },
      { name: "b", boundary: [{ on: "u0", value: [0, 2] }], physics: { young: 3 } }];
    assert.deepEqual(differences(jobs), [{ pointer: "/boundary/0/value", values: [[0, 1], [0, 2]] },
      { pointer: "/physics", values: [undefined, { young: 3 }] }]);
  });
});
