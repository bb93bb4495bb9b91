import { COMPLEX_BYTES, Routine, times, type Complex, type Workspace } from "./routine.js";

/** In the order of the passes. The last pass has no twiddle factors, which saves most at the largest radix. */
const RADICES = [4, 2, 3, 5, 7];

/** The radix of each pass, or `undefined` if the length has a prime factor above 7. */
export function radicesOf(length: number): number[] | undefined {
  const radices = [];
  let left = length;
  for (const radix of RADICES) for (; left > 1 && left % radix === 0; left /= radix) radices.push(radix);
  return left === 1 ? radices : undefined;
}

/**
 * Writes `name(source, target, spare)`: the transform Σ_j x_j exp(-2πi jk / length) down each column of a table of
 * `length` rows and `columns` complex vectors. Every lane is a transform of its own, so no lanes are exchanged.
 * Stockham's arrangement alternates between `target` and `spare` and needs no reordering.
 */
export function fourierRoutine(name: string, space: Workspace, length: number, columns: number): Routine {
  const radices = radicesOf(length);
  if (!radices) throw new RangeError(`There is no transform of length ${length}.`);
  const code = new Routine(name, space);
  const [source, target, spare] = ["source", "target", "spare"].map((role) => code.parameter(role));
  let [from, groups, run] = [source, length, columns];
  radices.forEach((radix, pass) => {
    const to = (radices.length - pass) % 2 === 1 ? target : spare;
    groups /= radix;
    writePass(code, space, { from, to, radix, groups, run });
    from = to;
    run *= radix;
  });
  return code;
}

interface Pass {
  readonly from: string;
  readonly to: string;
  readonly radix: number;
  readonly groups: number;
  /** The neighbouring vectors that share their twiddle factors. */
  readonly run: number;
}

function writePass(code: Routine, space: Workspace, { from, to, radix, groups, run }: Pass): void {
  const { realBytes } = space;
  const runBytes = run * COMPLEX_BYTES;
  const twiddles = space.table(
    times(groups * radix, (i) => {
      const angle = (-2 * Math.PI * Math.floor(i / radix) * (i % radix)) / (groups * radix);
      return [Math.cos(angle), Math.sin(angle)];
    }).flat(),
  );
  const butterfly = radix % 2 === 0 ? evenButterfly : oddButterfly(code, space, radix);
  const groupCursors = [
    [from, runBytes],
    [to, radix * runBytes],
    [twiddles, 2 * radix * realBytes],
  ] as const;
  code.repeat(groups, groupCursors, (groupIn, groupOut, twiddle) => {
    const cursors = [groupIn, groupOut].map((start) => [start, COMPLEX_BYTES] as const);
    code.repeat(run, cursors, (input, output) => {
      const inputs = times(radix, (j) => code.loadComplex(input, j * groups * runBytes));
      butterfly(code, inputs, (k, value) => {
        const evaluated = (parts: readonly string[]): Complex => [code.vector(parts[0]), code.vector(parts[1])];
        const factor = times(2, (part) => code.broadcast(twiddle, (2 * k + part) * realBytes));
        const turned = k === 0 || groups === 1 ? value : code.multiplyComplex(evaluated(value), evaluated(factor));
        code.storeComplex(output, k * runBytes, turned);
      });
    });
  });
}

/** Hands over each result as soon as it is known, which frees its registers. */
type Butterfly = (code: Routine, inputs: readonly Complex[], put: Put) => void;
type Put = (k: number, value: Complex) => void;

/** Of two or four points, which need no multiplication. */
function evenButterfly(code: Routine, x: readonly Complex[], put: Put): void {
  if (x.length === 2) {
    sumAndDifference(code, x[0], x[1]).forEach((value, k) => put(k, value));
    return;
  }
  const [evenSum, evenDifference] = sumAndDifference(code, x[0], x[2]);
  const [oddSum, oddDifference] = sumAndDifference(code, x[1], x[3]);
  sumAndDifference(code, evenSum, oddSum).forEach((value, i) => put(2 * i, value));
  minusAndPlusI(code, evenDifference, oddDifference).forEach((value, i) => put(2 * i + 1, value));
}

/** The points j and radix - j share a cosine and, but for its sign, a sine. So do the results k and radix - k. */
function oddButterfly(setUp: Routine, space: Workspace, radix: number): Butterfly {
  const half = (radix - 1) / 2;
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => {
    const table = space.table(times(radix, (j) => wave((2 * Math.PI * j) / radix)));
    return times(radix, (j) => setUp.vector(setUp.broadcast(table, j * space.realBytes)));
  });
  return (code, x, put) => {
    const pairs = times(half, (j) => sumAndDifference(code, x[j + 1], x[radix - 1 - j]));
    const both = (make: (part: number) => string): Complex => [code.vector(make(0)), code.vector(make(1))];
    put(
      0,
      both((part) => code.add(x[0][part], ...pairs.map(([sum]) => sum[part]))),
    );
    for (let k = 1; k <= half; k++) {
      const weighted = (wave: string[], which: number, part: number): string[] =>
        pairs.map((pair, j) => code.multiply(wave[((j + 1) * k) % radix], pair[which][part]));
      const even = both((part) => code.add(x[0][part], ...weighted(cos, 0, part)));
      const odd = both((part) => code.add(...weighted(sin, 1, part)));
      minusAndPlusI(code, even, odd).forEach((value, i) => put(i === 0 ? k : radix - k, value));
    }
  };
}

function sumAndDifference(code: Routine, a: Complex, b: Complex): [Complex, Complex] {
  return [
    [code.vector(code.add(a[0], b[0])), code.vector(code.add(a[1], b[1]))],
    [code.vector(code.subtract(a[0], b[0])), code.vector(code.subtract(a[1], b[1]))],
  ];
}

/** a - ib and a + ib. */
export function minusAndPlusI(code: Routine, a: Complex, b: Complex): [Complex, Complex] {
  return [
    [code.add(a[0], b[1]), code.subtract(a[1], b[0])],
    [code.subtract(a[0], b[1]), code.add(a[1], b[0])],
  ];
}
