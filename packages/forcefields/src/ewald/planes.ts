import { range, transpose, type Code, type Int, type Pointer, type Real, type Value } from "@rb/simd";
import { Complex } from "./complex.js";
import { createFourier } from "./fourier.js";
import type { MeshLayout } from "./mesh-layout.js";
import { clear, repeat, type Strided, type Table, type Tables } from "./tables.js";

/**
 * These write the transform of one plane along y and z into a kernel. It is done in place, and only for the first
 * `bands` vectors of y frequencies. The spectrum has a complex vector for each band and z frequency, in that order.
 */
export interface PlaneTransforms {
  /** Folds the halo in, and leaves twice the transform. */
  readonly forward: (code: Code, plane: Pointer<Real>, bands: Int) => void;
  /** From the conjugate of a spectrum, without dividing by the size. It fills the halo. */
  readonly backward: (code: Code, plane: Pointer<Real>, bands: Int) => void;
}

type Places = readonly Pointer<Real>[];

/** Two vectors of real columns a and b are transformed along y at once, as Z = a + ib. */
export function createPlaneTransforms(tables: Tables, layout: MeshLayout): PlaneTransforms {
  const { lanes } = tables;
  const { grid, order, width, rowStride, paddedZ } = layout;
  const [, sizeY, sizeZ] = grid;
  const complex = 2 * lanes;
  const [alongY, alongZ] = [sizeY, sizeZ].map((size) => createFourier(tables, size));
  /** A plane between its two transforms: for each band and z, a vector of y frequencies. */
  const halfway = tables.scratch(layout.bands * paddedZ * complex);
  // For Z, with margins for the last band. The forward one's are read, so the way back must not spoil them.
  const [forwardLine, backwardLine] = range(2).map((): Table => {
    const padded = tables.scratch((sizeY + 1 + 2 * lanes) * complex);
    return (code) => padded(code).at(lanes * complex);
  });

  const load = (places: Places): Value[] => places.map((place) => place.load(lanes));
  const imaginary = (places: Places): Places => places.map((place) => place.at(lanes));
  const plus = (a: readonly Value[], b: readonly Value[]): Value[] => a.map((value, k) => value.add(b[k]));
  const minus = (a: readonly Value[], b: readonly Value[]): Value[] => a.map((value, k) => value.sub(b[k]));

  /** Where Z(k) and Z(-k) are for each frequency of a band, and where A and B are for each z of their vectors. */
  function placesOf(
    line: Pointer<Real>,
    rows: Pointer<Real>,
    band: Int,
  ): Record<"direct" | "mirror" | "a" | "b", Places> {
    const from = (start: Pointer<Real>, first: number, step: number): Places =>
      range(lanes).map((k) => start.at((first + k * step) * complex));
    const inBand = rows.at(band.mul(paddedZ * complex));
    return {
      direct: from(line.at(band.mul(lanes * complex)), 0, 1),
      mirror: from(line.at(band.mul(-lanes * complex).add((sizeY - lanes) * complex)), lanes, -1),
      a: from(inBand, 0, 1),
      b: from(inBand, lanes, 1),
    };
  }

  function eachPair(code: Code, plane: Pointer<Real>, body: (columns: Strided, rows: Pointer<Real>) => void): void {
    const pairs: Strided[] = [
      [plane, complex],
      [halfway(code), complex * complex],
    ];
    repeat(code, paddedZ / complex, pairs, (columns, rows) => body([columns, rowStride], rows));
  }

  function eachBand(code: Code, plane: Pointer<Real>, bands: Int, body: (half: Strided, full: Strided) => void): void {
    const both: Strided[] = [
      [halfway(code), paddedZ * complex],
      [plane, sizeZ * complex],
    ];
    repeat(code, bands, both, (half, full) => body([half, complex], [full, complex]));
  }

  function eachHaloRow(code: Code, plane: Pointer<Real>, body: (inside: Pointer<Real>, halo: Pointer<Real>) => void) {
    code.walk(plane, plane.at((order - 1) * rowStride), lanes, (inside) => body(inside, inside.at(sizeY * rowStride)));
  }

  return {
    forward(code, plane, bands) {
      eachHaloRow(code, plane, (inside, halo) => inside.accumulate(halo.load(lanes)));
      repeat(code, sizeY, [[plane, rowStride]], (row) => row.accumulate(row.at(sizeZ).load(width)));
      const line = forwardLine(code);
      const put = (places: Places, values: Value[]): void =>
        transpose(values).forEach((row, z) => places[z].store(row));
      eachPair(code, plane, (columns, rows) => {
        alongY(code, columns, [line, complex]);
        Complex.load(line, lanes).store(line.at(sizeY * complex));
        // 2A = Z(k) + Z*(-k), and 2B = -i (Z(k) - Z*(-k)). One part at a time, for want of registers.
        code.for(0, bands, 1, (band) => {
          const { direct, mirror, a, b } = placesOf(line, rows, band);
          const [re, mirrorRe] = [direct, mirror].map(load);
          put(a, plus(re, mirrorRe));
          put(imaginary(b), minus(mirrorRe, re));
          const [im, mirrorIm] = [direct, mirror].map(imaginary).map(load);
          put(b, plus(im, mirrorIm));
          put(imaginary(a), minus(im, mirrorIm));
        });
      });
      eachBand(code, plane, bands, (half, full) => alongZ(code, half, full));
    },

    backward(code, plane, bands) {
      eachBand(code, plane, bands, (half, full) => {
        alongZ(code, full, half);
        // Stale padding would leak into the result through round-off.
        clear(code, half[0].at(sizeZ * complex), (paddedZ - sizeZ) * complex);
      });
      const line = backwardLine(code);
      const dropped = bands.mul(-2 * lanes).add(sizeY + 1);
      const take = (places: Places): readonly Value[] => transpose(load(places));
      eachPair(code, plane, (columns, rows) => {
        clear(code, line.at(bands.mul(lanes * complex)), dropped.max(0).mul(complex));
        // Z(k) = A + iB, and Z(-k) = A* + iB*. From the highest k down, so that zeros past the middle are overwritten.
        code.for(0, bands, 1, (done) => {
          const { direct, mirror, a, b } = placesOf(line, rows, bands.sub(done).sub(1));
          const put = (part: number, atDirect: Value[], atMirror: Value[]): void => {
            for (const k of range(lanes).reverse()) {
              mirror[k].at(part).store(atMirror[k]);
              direct[k].at(part).store(atDirect[k]);
            }
          };
          const [aRe, bIm] = [a, imaginary(b)].map(take);
          put(0, minus(aRe, bIm), plus(aRe, bIm));
          const [bRe, aIm] = [b, imaginary(a)].map(take);
          put(lanes, plus(bRe, aIm), minus(bRe, aIm));
        });
        alongY(code, [line, complex], columns);
      });
      repeat(code, sizeY, [[plane, rowStride]], (row) => row.at(sizeZ).store(row.load(width)));
      eachHaloRow(code, plane, (inside, halo) => halo.store(inside.load(lanes)));
    },
  };
}
