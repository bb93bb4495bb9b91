import type { DirectPart, Plan, System } from "@rb/core";
import { instantiate } from "@rb/simd";
import { SiteAxes } from "../pairs/axes.js";
import { Phases, rowTools } from "./phases.js";
import { COMPLEX_BYTES, roundUp, times, VECTOR_BYTES, Workspace, type Routine } from "./routine.js";
import { BOUNDARY_SLACK, type WaveSettings } from "./wave-sum.js";
import { periodicBox, Waves } from "./waves.js";

/**
 * The planes of numbers that the routines keep, a number a site in each. Three-fold ones go by reciprocal axis: the
 * dipole along its basis vector, and the sums over waves of the pull and the field times the wave's index.
 */
const PLANE = { charge: 0, moment: 1, pull: 4, field: 7, rowMoment: 10, rowPull: 11, rowField: 12, count: 13 };

/** The sites with a dipole or a charge, and the dipoles of all sites. */
export function dipoleSources({ molecules, moleculeTypes, sites }: System): {
  sources: Int32Array;
  dipole: Float64Array;
} {
  const dipole = Float64Array.from(
    [...molecules.type].flatMap((t) => moleculeTypes[t].sites.map((site) => site.dipole ?? 0)),
  );
  return { sources: Int32Array.from(dipole.keys()).filter((s) => dipole[s] !== 0 || sites.charge[s] !== 0), dipole };
}

/**
 * What dipoles add to the reciprocal sum. With D = Σ i k·μ exp(ik·r) and Q = Σ q exp(ik·r), a wave has the energy
 * weight(k) (|D + Q|² - |Q|²). So the charges' own sum may use another α, or a mesh.
 */
export async function dipoleSum(settings: WaveSettings, { system, precision }: Plan): Promise<DirectPart["add"]> {
  const { alpha, kMax, kCutoff = Infinity } = settings;
  const largestSquare = (kCutoff * BOUNDARY_SLACK) ** 2;
  const space = new Workspace(precision);
  const { lanes } = space;
  const { sources, dipole } = dipoleSources(system);
  const padded = roundUp(sources.length, lanes);
  const phases = new Phases(space, sources, kMax);
  const axes = new SiteAxes(system, sources, space.arena);
  const shared = space.reals(4 * lanes);
  const planes = space.reals(PLANE.count * padded);
  planes.set(Array.from(sources, (s) => system.sites.charge[s]));
  const routines = dipoleRoutines(space, padded / lanes, shared.byteOffset, planes.byteOffset);
  const { beginRow, sumPhases, pull, endRow } = await instantiate(routines.join("\n"), space.arena);
  const waves = new Waves(alpha, system.units.coulomb);
  const { basis } = waves;
  const sums = new Float64Array(4);

  function addRow(x: number, y: number, counting: boolean): void {
    let begun = false;
    for (let z = x === 0 && y === 0 ? 1 : -kMax[2]; z <= kMax[2]; z++) {
      waves.select(x, y, z);
      if (waves.squared > largestSquare) continue;
      if (!begun) beginRow(phases.row(0, x), phases.row(1, y), x, y);
      begun = true;
      sumPhases(phases.row(2, z), z);
      sums.fill(0);
      for (let k = 0; k < 4; k++) for (let lane = 0; lane < lanes; lane++) sums[k] += shared[k * lanes + lane];
      waves.weigh();
      const weight = 2 * waves.weight;
      if (counting) waves.count(weight * (sums[0] * (sums[0] + 2 * sums[2]) + sums[1] * (sums[1] + 2 * sums[3])));
      for (let k = 0; k < 2; k++) {
        shared[k] = 2 * weight * sums[k];
        shared[2 + k] = 2 * weight * (sums[k] + sums[2 + k]);
      }
      pull(phases.row(2, z), z);
    }
    if (begun) endRow(x, y);
  }

  return (at, out, want) => {
    const counting = want === "all";
    const { axis, force: axisForce } = axes;
    waves.begin(periodicBox(at));
    phases.fill(basis, at.sitePosition);
    axes.place(at.orientation);
    planes.fill(0, PLANE.pull * padded);
    for (let i = 0; i < sources.length; i++) {
      const s = 3 * sources[i];
      for (let k = 0; k < 3; k++) {
        const along = basis[3 * k] * axis[s] + basis[3 * k + 1] * axis[s + 1] + basis[3 * k + 2] * axis[s + 2];
        planes[(PLANE.moment + k) * padded + i] = dipole[sources[i]] * along;
      }
    }
    for (let x = 0; x <= kMax[0]; x++) for (let y = x === 0 ? 0 : -kMax[1]; y <= kMax[1]; y++) addRow(x, y, counting);
    for (let i = 0; i < sources.length; i++) {
      const s = 3 * sources[i];
      for (let b = 0; b < 3; b++) {
        for (let k = 0; k < 3; k++) {
          out.siteForce[s + b] += planes[(PLANE.pull + k) * padded + i] * basis[3 * k + b];
          axisForce[s + b] += dipole[sources[i]] * planes[(PLANE.field + k) * padded + i] * basis[3 * k + b];
        }
        // A strain turns the waves and not the dipoles.
        for (let a = 0; counting && a < 3; a++) out.virial[3 * a + b] -= axis[s + a] * axisForce[s + b];
      }
    }
    axes.addTorques(out.torque);
    return counting ? waves.finish(out.virial) : 0;
  };
}

/**
 * The loops over sites for one row of waves, whose indices are the integer parameters. With e = exp(ik·r) and
 * S = D + Q, a wave pulls a site along k by 4 weight (k·μ Re(S* e) + q Im(D* e)), and its field is 4 weight Im(S* e) k.
 */
function dipoleRoutines(space: Workspace, vectors: number, shared: number, planes: number): Routine[] {
  const { phases, given, routine } = rowTools(space, shared);
  const row = [space.reals(2 * vectors * space.lanes).byteOffset, COMPLEX_BYTES] as const;
  const site = [planes, VECTOR_BYTES] as const;
  const plane = (index: number): number => index * vectors * VECTOR_BYTES;
  const indexOf = (code: Routine, name: string): string => {
    const convert = space.lanes === 4 ? "f32x4.convert_i32x4_s" : "f64x2.convert_low_i32x4_s";
    return code.vector(`(${convert} (i32x4.splat ${code.parameter(name)}))`);
  };
  /** Runs `body` on each site with the phase of one wave of the row, and k·μ. */
  const overSites = (
    code: Routine,
    body: (at: string, re: string, im: string, along: string, index: string) => void,
  ): void => {
    const [third, index] = [phases(code, "phases"), indexOf(code, "z")];
    code.repeat(vectors, [third, row, site], (z, xy, at) => {
      const [re, im] = code.multiplyComplex(code.loadComplex(xy), code.loadComplex(z)).map((part) => code.vector(part));
      const along = code.add(
        code.load(at, plane(PLANE.rowMoment)),
        code.multiply(index, code.load(at, plane(PLANE.moment + 2))),
      );
      body(at, re, im, code.vector(along), index);
    });
  };
  return [
    routine("beginRow", (code) => {
      const cursors = [phases(code, "first"), phases(code, "second"), row, site];
      const indices = [indexOf(code, "x"), indexOf(code, "y")];
      code.repeat(vectors, cursors, (x, y, product, at) => {
        code.storeComplex(product, 0, code.multiplyComplex(code.loadComplex(x), code.loadComplex(y)));
        const shares = indices.map((index, k) => code.multiply(index, code.load(at, plane(PLANE.moment + k))));
        code.store(at, plane(PLANE.rowMoment), code.add(...shares));
        for (const sum of [PLANE.rowPull, PLANE.rowField]) code.store(at, plane(sum), code.vector());
      });
    }),
    routine("sumPhases", (code) => {
      const sums = times(4, () => code.vector());
      overSites(code, (at, re, im, along) => {
        const charge = code.vector(code.load(at, plane(PLANE.charge)));
        code.assign(sums[0], code.subtract(sums[0], code.multiply(along, im)));
        code.assign(sums[1], code.add(sums[1], code.multiply(along, re)));
        [re, im].forEach((part, k) => code.assign(sums[2 + k], code.add(sums[2 + k], code.multiply(charge, part))));
      });
      sums.forEach((sum, k) => code.store(shared, k * VECTOR_BYTES, sum));
    }),
    routine("pull", (code) => {
      const [dipolesRe, dipolesIm, allRe, allIm] = times(4, (k) => given(code, k));
      overSites(code, (at, re, im, along, index) => {
        const cross = (a: string, b: string): string => code.subtract(code.multiply(a, im), code.multiply(b, re));
        const onDipole = code.multiply(along, code.add(code.multiply(allRe, re), code.multiply(allIm, im)));
        const onCharge = code.multiply(code.load(at, plane(PLANE.charge)), cross(dipolesRe, dipolesIm));
        const [pull, field] = [code.vector(code.add(onDipole, onCharge)), code.vector(cross(allRe, allIm))];
        code.accumulate(at, plane(PLANE.rowPull), pull);
        code.accumulate(at, plane(PLANE.rowField), field);
        code.accumulate(at, plane(PLANE.pull + 2), code.multiply(index, pull));
        code.accumulate(at, plane(PLANE.field + 2), code.multiply(index, field));
      });
    }),
    routine("endRow", (code) => {
      const indices = [indexOf(code, "x"), indexOf(code, "y")];
      code.repeat(vectors, [site], (at) => {
        indices.forEach((index, k) => {
          code.accumulate(at, plane(PLANE.pull + k), code.multiply(index, code.load(at, plane(PLANE.rowPull))));
          code.accumulate(at, plane(PLANE.field + k), code.multiply(index, code.load(at, plane(PLANE.rowField))));
        });
      });
    }),
  ];
}
