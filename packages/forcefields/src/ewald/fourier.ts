import { range, type Code, type Pointer, type Real, type Value } from "@rb/simd";
import { Complex } from "./complex.js";
import { repeat, type Strided, type Tables } from "./tables.js";

/** In the order of the passes. The last pass has no twiddle factors, which saves most at the largest radix. */
const RADICES = [4, 2, 3, 5, 7];

/** The radix of each pass, or `undefined` if the length has a prime factor above 7. */
export function radicesOf(length: number): number[] | undefined {
  const radices = [];
  let left = length;
  for (const radix of RADICES) for (; left > 1 && left % radix === 0; left /= radix) radices.push(radix);
  return left === 1 ? radices : undefined;
}

/** Writes the transform of one column of complex vectors into a kernel. The two columns may be the same. */
export type Fourier = (code: Code, source: Strided, target: Strided) => void;

/**
 * Σ_j x_j exp(-2πi jk / length). Every lane is a transform of its own, so no lanes are exchanged. Stockham's
 * arrangement needs no reordering, and only its first and last passes leave the nearest cache.
 */
export function createFourier(tables: Tables, length: number): Fourier {
  const radices = radicesOf(length);
  if (!radices) throw new RangeError(`There is no transform of length ${length}.`);
  const { lanes } = tables;
  const between = tables.scratch(4 * lanes * length);
  const turns = (count: number, turn: (i: number) => number): number[] =>
    range(count).flatMap((i) => [Math.cos, Math.sin].map((wave) => wave(2 * Math.PI * turn(i))));
  let left = length;
  const passes = radices.map((radix) => {
    const run = length / left;
    const groups = (left /= radix);
    const roots = turns(radix, (j) => j / radix);
    const twiddles = turns(groups * radix, (i) => (-Math.floor(i / radix) * (i % radix)) / (groups * radix));
    return { radix, groups, run, factors: tables.reals([...roots, ...twiddles]) };
  });

  return (code, source, target) => {
    const after = (pass: number): Strided =>
      pass === passes.length - 1 ? target : [between(code).at((pass % 2) * 2 * lanes * length), 2 * lanes];
    // The points of a run share their twiddle factors.
    passes.forEach(({ radix, groups, run, factors }, pass) => {
      const [[from, fromStride], [to, toStride]] = [pass === 0 ? source : after(pass - 1), after(pass)];
      const roots = range(radix).map((j) => Complex.broadcast(factors(code).at(2 * j), lanes));
      const byGroup: Strided[] = [
        [from, run * fromStride],
        [to, radix * run * toStride],
        [factors(code).at(2 * radix), 2 * radix],
      ];
      repeat(code, groups, byGroup, (groupIn, groupOut, twiddles) => {
        const butterfly = (...[input, output]: Pointer<Real>[]): void => {
          const points = range(radix).map((j) => Complex.load(input.at(j * groups * run * fromStride), lanes));
          for (const [k, value] of radix % 2 === 0 ? evenButterfly(points) : oddButterfly(points, roots)) {
            const turned = k === 0 || groups === 1 ? value : value.mul(Complex.broadcast(twiddles.at(2 * k), lanes));
            turned.store(output.at(k * run * toStride));
          }
        };
        const byPoint: Strided[] = [
          [groupIn, fromStride],
          [groupOut, toStride],
        ];
        repeat(code, run, byPoint, butterfly);
      });
    });
  };
}

/** In an order that frees registers early. */
type Results = (readonly [k: number, value: Complex])[];

/** Of two or four points, which need no multiplication. */
function evenButterfly(x: readonly Complex[]): Results {
  const half = x.length / 2;
  const [sums, differences] = (["add", "sub"] as const).map((how) => range(half).map((j) => x[j][how](x[j + half])));
  if (half === 1) return [...[sums[0], differences[0]].entries()];
  return [
    [0, sums[0].add(sums[1])],
    [2, sums[0].sub(sums[1])],
    [1, differences[0].subI(differences[1])],
    [3, differences[0].addI(differences[1])],
  ];
}

/** The points j and radix - j share a cosine and, but for its sign, a sine. So do the results k and radix - k. */
function oddButterfly(x: readonly Complex[], roots: readonly Complex[]): Results {
  const radix = x.length;
  const pairs = range((radix + 1) / 2).slice(1);
  const total = (terms: Complex[]): Complex => terms.reduce((sum, term) => sum.add(term));
  const sum = (j: number): Complex => x[j].add(x[radix - j]);
  const cos = (j: number): Value => roots[Math.min(j % radix, radix - (j % radix))].re;
  return [
    [0, total([x[0], ...pairs.map(sum)])],
    ...pairs.flatMap((k): Results => {
      const even = total([x[0], ...pairs.map((j) => sum(j).scale(cos(j * k)))]);
      const odd = total(pairs.map((j) => x[j].sub(x[radix - j]).scale(roots[(j * k) % radix].im)));
      return [
        [k, even.subI(odd)],
        [radix - k, even.addI(odd)],
      ];
    }),
  ];
}
