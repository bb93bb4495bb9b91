import { cos, range, sin, sumOf, Triple, type Code, type Int, type Pointer, type Real, type Value } from "@rb/simd";
import { Complex } from "./complex.js";
import type { Counts } from "./mesh-layout.js";
import type { Reciprocal } from "./sources.js";
import { clear, repeat, type Strided } from "./tables.js";

/** Keeps a wave that lies on the cut-off inside it, whatever the rounding. */
export const BOUNDARY_SLACK = 1 + 1e-9;

export interface WaveSettings {
  readonly alpha: number;
  readonly kMax: Counts;
  readonly kCutoff?: number;
}

/**
 * The reciprocal sum wave by wave, over half of them: k and -k give the same. A vector holds several sources, and a row
 * the waves that share their x and y indices. The coordinates are the three phases θ of the waves of index 1, so that
 * S = Σ (q + i n·m) exp(i n·θ) for the indices n and a dipole m.
 */
export function waveSum({ alpha, kMax, kCutoff = Infinity }: WaveSettings): Reciprocal {
  const write: Reciprocal["write"] = (tables, sources, waves) => {
    const { team, type, lanes } = tables;
    const { vectors, hasDipoles } = sources;
    const [complex, key] = [2 * lanes, `${vectors}`];
    const [, sizeY, sizeZ] = kMax.map((largest) => 2 * largest + 1);
    const rows = kMax[0] * sizeY + kMax[1] + 1;
    // Lines with a complex vector for each vector of sources: q and m, then exp(i n θ) for each index of each axis.
    const lineLength = (vectors | 1) * complex;
    const zeroIndices = [2, kMax[0] + 3 + kMax[1], kMax[0] + 3 + sizeY + kMax[2]];
    const lines = tables.reals((zeroIndices[2] + kMax[2] + 1) * lineLength);
    const phase = (block: Pointer<Real>, axis: number, index: Int): Pointer<Real> =>
      block.at(index.add(zeroIndices[axis]).mul(lineLength));
    const strength = (block: Pointer<Real>, k: number): Pointer<Real> =>
      block.at((k >> 1) * lineLength + (k % 2) * lanes);
    const momentOf = (block: Pointer<Real>): Value[] => range(3).map((a) => strength(block, 1 + a).load(lanes));
    /** For each row, its first z index within the cut-off, and how many there are. */
    const spans = tables.integers(2 * rows);
    /** For each wave, the complex amplitude of its potential, 4 weight S*. */
    const amplitudes = tables.reals(2 * rows * sizeZ);
    const structure = tables.scratch(sizeZ * complex);
    const gradients = (code: Code): Triple[] => waves.dual(code).map((dual) => dual.scale(2 * Math.PI));
    const indicesOf = (row: Int): Int[] => [row.add(kMax[1]).div(sizeY), row.add(kMax[1]).rem(sizeY).sub(kMax[1])];
    const rowPhase = (block: Pointer<Real>, [x, y]: Int[]): Complex =>
      Complex.load(phase(block, 0, x), lanes).mul(Complex.load(phase(block, 1, y), lanes));

    const tabulate = tables.kernel({ parameters: ["f64[]"], grain: 8, key }, (code, position) =>
      sources.each(code, gradients(code), ({ charge, moment, place }, first) => {
        const block = lines(code).at(first.mul(2));
        [charge, ...(moment?.parts ?? [])].forEach((value, k) => strength(block, k).store(value));
        place(position).parts.forEach((angle, axis) => {
          const turns = angle.mul(0.5 / Math.PI).round();
          const reduced = angle.sub(turns.mul(2 * Math.PI));
          const [re, im] = [1, 0].map((start) => code.variable(code.constant<Real>("f64", start).splat(lanes)));
          const [stepRe, stepIm] = [cos, sin].map((wave) => code.variable(wave(reduced)).get());
          code.for(0, kMax[axis] + 1, 1, (index) => {
            const power = new Complex(re.get(), im.get());
            const rounded = power.map((part) => part.to(type));
            if (axis > 0) rounded.conjugate().store(phase(block, axis, index.neg()));
            rounded.store(phase(block, axis, index));
            const next = power.mul(new Complex(stepRe, stepIm));
            re.set(next.re);
            im.set(next.im);
          });
        });
      }),
    );

    const sumRows = tables.kernel({ parameters: ["i32"], grain: 4, key }, (code, isCounting) => {
      const { basis, limit, weight, tally } = waves.read(code, "f64");
      tally(1, (count) =>
        code.for(code.first, code.end, 1, (row) => {
          const indices = indicesOf(row);
          const waveOf = (z: Int): Triple =>
            [...indices, z].map((index, axis) => basis[axis].scale(index.to("f64"))).reduce((sum, k) => sum.add(k));
          const [from, within] = [0, 0].map(() => code.variable(code.zero("i32")));
          code.for(row.eq(0).select(row.like(1), -kMax[2]), kMax[2] + 1, 1, (z) =>
            code.if(waveOf(z).dot(waveOf(z)).le(limit), () => {
              from.set(within.get().eq(0).select(z, from.get()));
              within.accumulate(1);
            }),
          );
          const [first, length] = [from.get(), within.get()];
          [first, length].forEach((value, k) => code.array(spans).at(row.mul(2)).at(k).store(value));
          code.if(length.gt(0), () => {
            const sums = structure(code);
            clear(code, sums, length.mul(complex));
            repeat(code, vectors, [[lines(code), complex]], (block) => {
              const [charge, m, xy] = [block.load(lanes), momentOf(block), rowPhase(block, indices)];
              const along = code.variable(sumOf([...indices, first].map((index, a) => m[a].mul(index.to(type)))));
              const charged = xy.scale(charge).map((part) => code.variable(part).get());
              const byWave: Strided[] = [
                [sums, complex],
                [phase(block, 2, first), lineLength],
              ];
              repeat(code, length, byWave, (sum, z) => {
                const source = hasDipoles ? charged.addI(xy.scale(along.get())) : charged;
                const term = source.mul(Complex.load(z, lanes));
                term.add(Complex.load(sum, lanes)).store(sum);
                if (hasDipoles) along.accumulate(m[2]);
              });
            });
            code.for(0, length, 1, (n) => {
              const k = waveOf(first.add(n));
              const twice = code.variable(weight(k).mul(2)).get();
              const factor = Complex.load(sums.at(n.mul(complex)), lanes).map((part) => part.to("f64").sum());
              code.if(isCounting.ne(0), () => count(k, twice.mul(factor.squaredSize())));
              const amplitude = factor.conjugate().scale(twice.mul(2));
              amplitude.map((part) => part.to(type)).store(amplitudes(code).at(row.mul(sizeZ).add(n).mul(2)));
            });
          });
        }),
      );
    });

    // The potential is Re Σ A exp(i n·θ), so each derivative brings a factor i n.
    const pull = tables.kernel({ parameters: ["f64[]"], grain: 2, key }, (code, force) =>
      sources.each(code, gradients(code), ({ charge, addForces }, firstSource) => {
        const block = lines(code).at(firstSource.mul(2));
        const zeros = (count: number) => range(count).map(() => code.variable(code.zero(type, lanes)));
        const [slopes, curvatures, m] = [zeros(3), zeros(3), momentOf(block)];
        code.for(0, rows, 1, (row) => {
          const [first, length] = range(2).map((k) => code.array(spans).at(row.mul(2)).at(k).load());
          code.if(length.gt(0), () => {
            // Over the row, times the powers of the z index.
            const sums = range(hasDipoles ? 3 : 2).map(() => zeros(2));
            const index = code.variable(first.to(type).splat(lanes));
            const byWave: Strided[] = [
              [amplitudes(code).at(row.mul(2 * sizeZ)), 2],
              [phase(block, 2, first), lineLength],
            ];
            repeat(code, length, byWave, (amplitude, z) => {
              let term = Complex.broadcast(amplitude, lanes).mul(Complex.load(z, lanes));
              for (const [re, im] of sums) {
                re.accumulate(term.re);
                im.accumulate(term.im);
                term = term.scale(index.get());
              }
              index.accumulate(1);
            });
            const indices = indicesOf(row);
            const [x, y] = indices.map((n) => n.to(type));
            const xy = rowPhase(block, indices);
            const powers = sums.map(([re, im]) => xy.mul(new Complex(re.get(), im.get())));
            const timesIndices = ([plain, byZ]: Value[]): Value[] => [plain.mul(x), plain.mul(y), byZ];
            timesIndices(powers.map(({ im }) => im)).forEach((part, a) => slopes[a].set(slopes[a].get().sub(part)));
            if (!hasDipoles) return;
            const inRow = m[0].mul(x).add(m[1].mul(y));
            const timesMoment = range(2).map((p) => powers[p].re.mul(inRow).add(powers[p + 1].re.mul(m[2])));
            timesIndices(timesMoment).forEach((part, a) => curvatures[a].set(curvatures[a].get().sub(part)));
          });
        });
        const [slope, curvature] = [slopes, curvatures].map((parts) => new Triple(parts.map((part) => part.get())));
        addForces(force, slope.scale(charge).add(curvature), slope);
      }),
    );

    return (position, force, _, isCounting) => {
      team.share(tabulate, vectors, position);
      team.deal(sumRows, rows, Number(isCounting));
      team.barrier();
      team.share(pull, vectors, force);
    };
  };
  return { alpha, kCutoff: kCutoff * BOUNDARY_SLACK, key: `waves ${kMax.join()}`, write };
}
