import { createBox, createMoleculeType, createState, createSystem, reducedUnits } from "@rb/core";
import { normalizeQuaternion, Random, rotationMatrix } from "@rb/math";
import fc from "fast-check";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { maxDifference, relativeRms } from "#testing";
import { hydrodynamic } from "../src/hydrodynamics/rotne-prager.js";
import { hydrodynamicThermostat } from "../src/hydrodynamics/own-matrix.js";
import { SphereMobility } from "../src/hydrodynamics/sphere-mobility.js";
import { diagonalise } from "../src/hydrodynamics/tridiagonal.js";

const TRICLINIC = createBox([
  [7, 0, 0],
  [2, 8, 0],
  [-1, 3, 6.5],
]);
const SHAPES = [
  { mass: 1, inertia: [0.3, 0.5, 0.7] },
  { mass: 4, inertia: [2, 1, 1.5] },
  { mass: 0.5, inertia: [0.2, 0.2, 0] },
  { mass: 2, inertia: [0, 0, 0] },
].map((shape, k) => createMoleculeType({ name: `shape${k}`, sites: [{ name: "S", position: [0, 0, 0] }], ...shape }));

const eigen = (matrix) => new EigenvalueDecomposition(matrix, { assumeSymmetric: true });

function scattered(count, edge, seed = 0) {
  const random = new Random("spheres", seed);
  return Float64Array.from({ length: 3 * count }, () => edge * random.uniform());
}

/** Column by column, for spheres of unit radius. */
function mobilityOf(position, box = null, settings = {}) {
  const size = 2 * position.length;
  const mobility = new SphereMobility({ count: size / 6, radius: 1, viscosity: 1, tolerance: 1e-13, ...settings });
  mobility.update({ box, position: Float64Array.from(position) });
  return new Matrix(
    Matrix.eye(size)
      .to2DArray()
      .map((unit) => {
        const column = new Float64Array(size);
        mobility.multiply(column, Float64Array.from(unit));
        return column;
      }),
  );
}

const difference = (a, b) => maxDifference(a.to1DArray(), b.to1DArray());

describe("the Rotne–Prager–Yamakawa mobility", () => {
  // Surface points with weights that integrate low harmonics exactly: midpoints in longitude, Fejér's rule in latitude.
  function surface(order) {
    return Array.from({ length: 2 * order * order }, (_, k) => {
      const [theta, phi] = [Math.floor(k / (2 * order)), k % (2 * order)].map((n) => ((n + 0.5) * Math.PI) / order);
      let weight = 1;
      for (let j = 1; j <= order / 2; j++) weight -= (2 * Math.cos(2 * j * theta)) / (4 * j * j - 1);
      const normal = [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
      // A rigid motion gives the surface the velocity [1, −n×]; a force and a torque spread as [1, −(3/2) n×].
      const [x, y, z] = normal.map((part) => 1.5 * part);
      const load = [
        [1, 0, 0, 0, z, -y],
        [0, 1, 0, -z, 0, x],
        [0, 0, 1, y, -x, 0],
      ];
      return { normal, load: load.map((row) => row.map((entry) => (entry * weight) / (2 * order * order))) };
    });
  }

  // The quadrature is exact to 1e-7 for separate spheres. Where the surfaces cross, 1/r leaves it an error near 1e-4.
  test.each([
    [[1.8, -2.4, 1.6], 1e-7],
    [[0.5, -0.7, 0.6], 2e-4],
  ])("is the Oseen tensor averaged over both surfaces, at %j", (separation, tolerance) => {
    const expected = Array.from({ length: 6 }, () => new Array(6).fill(0));
    const [near, far] = [surface(12), surface(13)];
    for (const p of near) {
      for (const q of far) {
        const r = separation.map((part, axis) => part + p.normal[axis] - q.normal[axis]);
        const length = Math.hypot(...r);
        for (let a = 0; a < 3; a++) {
          for (let b = 0; b < 3; b++) {
            const oseen = (Number(a === b) + (r[a] * r[b]) / length ** 2) / (8 * Math.PI * length);
            for (let j = 0; j < 6; j++)
              for (let k = 0; k < 6; k++) expected[j][k] += p.load[a][j] * oseen * q.load[b][k];
          }
        }
      }
    }
    const found = mobilityOf([...separation, 0, 0, 0]).subMatrix(0, 5, 6, 11);
    expect(difference(found, new Matrix(expected))).toBeLessThan(tolerance);
  });

  test("is continuous at contact", () => {
    const [inside, outside] = [-1e-9, 1e-9].map((gap) => mobilityOf([0, 0, 0, 1.2 + gap, 1.6, 0]));
    expect(difference(inside, outside)).toBeLessThan(1e-9);
  });

  test.each([
    ["heavy overlaps in open space", 8, 2, null],
    ["a crowded box, where the nearest image would fail", 25, 7, TRICLINIC],
  ])("is symmetric and positive definite for %s", (_, count, edge, box) => {
    const mobility = mobilityOf(scattered(count, edge), box, { tolerance: 1e-6 });
    expect(difference(mobility, mobility.transpose())).toBeLessThan(1e-16);
    expect(Math.min(...eigen(mobility).realEigenvalues)).toBeGreaterThan(0);
  });

  test("summed over images does not depend on the splitting, nor on which images are given", () => {
    const position = Float64Array.of(0, 0, 0, 0.4, 1, -0.3, 3, 5, 2, 6.5, 0.2, 0.5);
    const converged = mobilityOf(position, TRICLINIC);
    for (const alpha of [0.2, 0.9]) {
      expect(difference(mobilityOf(position, TRICLINIC, { alpha }), converged)).toBeLessThan(1e-13);
    }
    const moved = position.map((x, k) => x + (k < 3 ? 3 * TRICLINIC.vectors[2][k] - 5 * TRICLINIC.vectors[1][k] : 0));
    expect(difference(mobilityOf(moved, TRICLINIC), converged)).toBeLessThan(1e-13);
    for (const tolerance of [1e-2, 1e-4, 1e-6, 1e-9]) {
      expect(difference(mobilityOf(position, TRICLINIC, { tolerance }), converged)).toBeLessThan(
        tolerance / (8 * Math.PI),
      );
    }
  });

  test.each([2.5, 10, 100])("of one sphere in a cube of edge %d has Hasimoto's factor", (edge) => {
    const mobility = mobilityOf([0.3, 0.1, 0.2], createBox(edge));
    const filled = (4 * Math.PI) / 3 / edge ** 3;
    expect(6 * Math.PI * mobility.get(0, 0)).toBeCloseTo(1 - 2.8372974795 / edge + filled, 9);
    expect(8 * Math.PI * mobility.get(4, 4)).toBeCloseTo(1 - filled, 11);
  });

  test("in a large box differs from open space by the back flow alone", () => {
    const [position, edge] = [[0, 0, 0, 1.5, -2, 1], 1e4];
    const backFlow = Matrix.zeros(12, 12).apply(function (j, k) {
      if (j % 6 < 3 && j % 6 === k % 6) this.set(j, k, -2.8372974795 / (6 * Math.PI * edge));
    });
    // What is left is of order r²/L³.
    expect(difference(mobilityOf(position, createBox(edge)), mobilityOf(position).add(backFlow))).toBeLessThan(1e-11);
  });
});

test("tridiagonal matrices are diagonalised", () => {
  const entry = fc.integer({ min: -8, max: 8 }).map((n) => n / 3);
  fc.assert(
    fc.property(fc.array(fc.tuple(entry, entry), { minLength: 1, maxLength: 12 }), (rows) => {
      const size = rows.length;
      const [values, beside] = [0, 1].map((k) => Float64Array.from(rows, (row) => row[k]));
      const vectors = new Float64Array(size * size);
      diagonalise(size, values, beside, vectors);
      const v = Matrix.from1DArray(size, size, vectors);
      const given = rows.map((_, j) => rows.map((_, k) => rows[Math.min(j, k)][Math.abs(j - k)] ?? 0));
      expect(
        difference(
          v
            .transpose()
            .mmul(Matrix.diag([...values]))
            .mmul(v),
          new Matrix(given),
        ),
      ).toBeLessThan(1e-13);
    }),
  );
});

describe("the Ornstein–Uhlenbeck step", () => {
  const KT = 0.7;

  function setUp(count, shapes = SHAPES) {
    const system = createSystem(
      Array.from({ length: count }, (_, i) => shapes[i % shapes.length]),
      reducedUnits,
    );
    const state = createState(system, null);
    const random = new Random("state");
    state.position.set(scattered(count, 2.5 * Math.cbrt(count)));
    for (let i = 0; i < count; i++)
      state.orientation.set(normalizeQuaternion([0, 0, 0, 0].map(() => random.normal())), 4 * i);
    state.momentum.set(state.momentum.map(() => random.normal()));
    state.angularMomentum.set(system.bodies.inertia.map((moment) => Math.sqrt(moment) * random.normal()));
    return { system, state, context: { system, random: () => new Random("noise"), temperature: () => KT } };
  }

  /** y ← V [exp(−h/t) Vᵀ y + √(kT (1 − exp(−2h/t))) Vᵀ χ], where BᵀμB = V diag(t) Vᵀ. Returns the new momenta. */
  function denseStep({ system, state }, dt) {
    const { count, mass, inertia } = system.bodies;
    const [columns, y, noise, roots] = [[], [], [], []];
    const [random, turn] = [new Random("noise"), []];
    for (let i = 0; i < count; i++) {
      random.seek(0, i);
      rotationMatrix(turn, state.orientation, i);
      for (let k = 0; k < 6; k++) {
        const root = Math.sqrt(k < 3 ? mass[i] : inertia[3 * i + k - 3]);
        if (root === 0) continue;
        const column = new Array(6 * count).fill(0);
        if (k < 3) column[6 * i + k] = root;
        else for (let a = 0; a < 3; a++) column[6 * i + 3 + a] = root * turn[3 * a + k - 3];
        columns.push(column);
        y.push((k < 3 ? state.momentum : state.angularMomentum)[3 * i + (k % 3)] / root);
        noise.push(random.normal());
        roots.push([root, (k < 3 ? 0 : 3 * count) + 3 * i + (k % 3)]);
      }
    }
    const bt = new Matrix(columns);
    const { realEigenvalues: times, eigenvectorMatrix: v } = eigen(
      bt.mmul(mobilityOf(state.position)).mmul(bt.transpose()),
    );
    const [modes, kicks] = [y, noise].map((vector) => Matrix.rowVector(vector).mmul(v).to1DArray());
    const after = times.map(
      (t, k) => Math.exp(-dt / t) * modes[k] + Math.sqrt(KT * (1 - Math.exp((-2 * dt) / t))) * kicks[k],
    );
    const momenta = new Float64Array(6 * count);
    v.mmul(Matrix.columnVector(after))
      .to1DArray()
      .forEach((value, k) => (momenta[roots[k][1]] = roots[k][0] * value));
    return momenta;
  }

  function stepWith(method, { state, context }, dt, tolerance) {
    method.create({ radius: 1, viscosity: 1, drive: [], tolerance }, context).apply(state, dt);
    return [...state.momentum, ...state.angularMomentum];
  }

  test.each([1e-4, 0.02, 1])("by Lanczos equals the dense form, for bodies of every shape and a step of %d", (dt) => {
    const expected = denseStep(setUp(24), dt);
    for (const tolerance of [1e-3, 1e-6, 1e-12]) {
      expect(relativeRms(stepWith(hydrodynamic, setUp(24), dt, tolerance), expected)).toBeLessThan(tolerance);
    }
  });

  test.each(["mobility", "friction"])("is the same with a %s of one's own", async (gives) => {
    const fill = (matrix, { position }) =>
      matrix.set((gives === "friction" ? inverse(mobilityOf(position)) : mobilityOf(position)).to1DArray());
    const method = await hydrodynamicThermostat({ name: "own", gives, fill });
    const tops = () => setUp(5, SHAPES.slice(0, 2));
    expect(relativeRms(stepWith(method, tops(), 0.02, 1e-12), denseStep(tops(), 0.02))).toBeLessThan(1e-12);
  });

  test("refuses a matrix that is indefinite, however slightly, or singular, lopsided or not finite", async () => {
    const attempt = async (spoil, count = 4) => {
      const fill = (matrix) => {
        for (let k = 0; k < 6 * count; k++) matrix[k * (6 * count + 1)] = 1e-4 * (1 + k / count);
        spoil(matrix);
      };
      stepWith(await hydrodynamicThermostat({ name: "own", gives: "mobility", fill }), setUp(count), 0.02, 1e-6);
    };
    await attempt(() => undefined);
    await expect(attempt((matrix) => (matrix[0] = -1e-12))).rejects.toThrow(/not positive definite/);
    // Too large to factor: Lanczos's method finds this one.
    await expect(attempt((matrix) => (matrix[0] = -1e-2), 201)).rejects.toThrow(/not positive definite/);
    await expect(attempt((matrix) => (matrix[1] = 1e-5))).rejects.toThrow(/0 at \(1, 0\) and 0.00001 at \(0, 1\)/);
    await expect(attempt((matrix) => (matrix[25] = NaN))).rejects.toThrow(/NaN at \(1, 1\)/);
    const twins = setUp(2);
    twins.state.position.fill(0);
    expect(() => stepWith(hydrodynamic, twins, 0.02, 1e-6)).toThrow(/not positive definite.*same centre/);
  });
});
