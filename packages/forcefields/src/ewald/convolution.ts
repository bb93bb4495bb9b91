import { range, transpose, type Code, type Int, type Pointer, type Real, type Value } from "@rb/simd";
import { Complex } from "./complex.js";
import { createFourier } from "./fourier.js";
import type { MeshLayout } from "./mesh-layout.js";
import { splineCorrections } from "./splines.js";
import { clear, repeat, type Strided, type Table, type Tables } from "./tables.js";
import type { Waves } from "./waves.js";

/**
 * Turns the charges on a mesh into their potential, in place: each plane is transformed along y and z, each column of
 * those spectra along x, weighed and back, and then each plane back. Waves past the cut-off are dropped as early as
 * can be. `bands` says how many vectors of y frequencies reach within it.
 */
export interface Convolution {
  /** Writes the first step into a kernel, for a plane that has just been filled. It leaves twice the transform. */
  readonly transformPlane: (code: Code, x: Int, bands: Int) => void;
  /** Posts the second step. */
  readonly weigh: (bands: number, isNewBox: boolean, isCounting: boolean) => void;
  /** Writes the third, which also fills the halos. */
  readonly restorePlane: (code: Code, x: Int, bands: Int) => void;
}

export function createConvolution(tables: Tables, layout: MeshLayout, mesh: Table, waves: Waves): Convolution {
  const { team, type, lanes } = tables;
  const { grid, order, width, rowStride, planeStride, paddedZ } = layout;
  const [sizeX, sizeY, sizeZ] = grid;
  const complex = 2 * lanes;
  const [alongX, alongY, alongZ] = grid.map((size) => createFourier(tables, size));
  // Half the mesh's size stands for two waves, which differ in a triclinic box. It is left out, as is the padding.
  const [axisX, axisY, axisZ] = grid.map((size, axis) => {
    const corrections = splineCorrections(order, size);
    const indices = range(axis === 1 ? layout.bands * lanes : size);
    const frequencies = indices.map((m) => (axis !== 1 && 2 * m > size ? m - size : m));
    const factors = frequencies.map((m, i) => (2 * m < size ? corrections[i] : 0));
    return { frequency: tables.reals(frequencies), correction: tables.reals(factors) };
  });
  /** A column has a vector of y frequencies and one z frequency. */
  const isUsed = tables.integers(layout.bands * sizeZ);
  const weights = tables.reals(layout.bands * sizeZ * sizeX * lanes);
  const line = tables.scratch(sizeX * complex);
  /** A plane between its two transforms: for each band and z, a vector of y frequencies. */
  const halfway = tables.scratch(layout.bands * paddedZ * complex);
  // Lines along y, with margins for the last band. The forward one's are read, so the way back must not spoil them.
  const [forwardLine, backwardLine] = range(2).map((): Table => {
    const padded = tables.scratch((sizeY + 1 + 2 * lanes) * complex);
    return (code) => padded(code).at(lanes * complex);
  });

  /** Two vectors of real columns a and b are transformed along y at once, as Z = a + ib. */
  function eachPair(code: Code, plane: Pointer<Real>, body: (columns: Strided, rows: Pointer<Real>) => void): void {
    const pairs: Strided[] = [
      [plane, complex],
      [halfway(code), complex * complex],
    ];
    repeat(code, paddedZ / complex, pairs, (columns, rows) => body([columns, rowStride], rows));
  }

  /** Where Z(k) and Z(-k) are, for each frequency of a band. */
  function mirrored(spectrum: Pointer<Real>, band: Int): Pointer<Real>[][] {
    const direct = spectrum.at(band.mul(lanes * complex));
    const mirror = spectrum.at(band.mul(-lanes * complex).add((sizeY - lanes) * complex));
    return range(lanes).map((k) => [direct.at(k * complex), mirror.at((lanes - k) * complex)]);
  }

  /** Where the real parts of A, its imaginary parts and those of B are, for each z of a vector. */
  function partsOf(rows: Pointer<Real>, band: Int): Pointer<Real>[][] {
    const first = rows.at(band.mul(paddedZ * complex));
    return range(4).map((part) =>
      range(lanes).map((z) => first.at(((part >> 1) * lanes + z) * complex + (part % 2) * lanes)),
    );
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

  function transformPlane(code: Code, x: Int, bands: Int): void {
    const plane = mesh(code).at(x.mul(planeStride));
    eachHaloRow(code, plane, (inside, halo) => inside.accumulate(halo.load(lanes)));
    repeat(code, sizeY, [[plane, rowStride]], (row) => row.accumulate(row.at(sizeZ).load(width)));
    const spectrum = forwardLine(code);
    eachPair(code, plane, (columns, rows) => {
      alongY(code, columns, [spectrum, complex]);
      Complex.load(spectrum, lanes).store(spectrum.at(sizeY * complex));
      // 2A = Z(k) + Z*(-k), and 2B = -i (Z(k) - Z*(-k)).
      code.for(0, bands, 1, (band) => {
        const [aRe, aIm, bRe, bIm] = partsOf(rows, band);
        const put = (places: Pointer<Real>[], values: Value[]): void =>
          transpose(values).forEach((value, z) => places[z].store(value));
        const part = (offset: number): Value[][] =>
          mirrored(spectrum, band).map((pair) => pair.map((place) => place.at(offset).load(lanes)));
        const re = part(0);
        put(
          aRe,
          re.map(([direct, mirror]) => direct.add(mirror)),
        );
        put(
          bIm,
          re.map(([direct, mirror]) => mirror.sub(direct)),
        );
        const im = part(lanes);
        put(
          bRe,
          im.map(([direct, mirror]) => direct.add(mirror)),
        );
        put(
          aIm,
          im.map(([direct, mirror]) => direct.sub(mirror)),
        );
      });
    });
    eachBand(code, plane, bands, (half, full) => alongZ(code, half, full));
  }

  const weighColumns = tables.kernel({ parameters: ["i32", "i32"], grain: 8 }, (code, isNewBox, isCounting) => {
    const { basis, limit, weight, tally } = waves.read(code, type);
    code.for(code.first, code.end, 1, (column) => {
      const [y, z] = [column.div(sizeZ).mul(lanes), column.rem(sizeZ)];
      const frequencyY = axisY.frequency(code).at(y).load(lanes);
      const across = basis[1].scale(frequencyY).add(basis[2].scale(axisZ.frequency(code).at(z).load()));
      const waveOf = (x: Int) => across.add(basis[0].scale(axisX.frequency(code).at(x).broadcast(lanes)));
      const [used, own] = [code.array(isUsed).at(column), weights(code).at(column.mul(sizeX * lanes))];
      code.if(isNewBox.ne(0), () => {
        const normal = across.cross(basis[0]);
        const comesWithin = normal
          .dot(normal)
          .le(limit.mul(basis[0].dot(basis[0])))
          .any();
        used.store(comesWithin.count());
        const correction = axisY.correction(code).at(y).load(lanes).mul(axisZ.correction(code).at(z).load());
        code.for(0, used.load().mul(sizeX), 1, (x) => {
          const factor = correction.mul(axisX.correction(code).at(x).broadcast(lanes));
          own.at(x.mul(lanes)).store(weight(waveOf(x)).mul(factor));
        });
      });
      code.if(used.load().ne(0), () => {
        const inMesh: Strided = [mesh(code).at(column.mul(complex)), planeStride];
        const spectrum: Strided = [line(code), complex];
        alongX(code, inMesh, spectrum);
        code.if(isCounting.ne(0), () => {
          // The spectrum is twice the structure factor, and every y but 0 also stands for its mirror image.
          const share = frequencyY.eq(0).select(frequencyY.like(0.25), 0.5);
          tally(lanes, (count) =>
            code.for(0, sizeX, 1, (x) => {
              const squared = Complex.load(spectrum[0].at(x.mul(complex)), lanes).squaredSize();
              count(waveOf(x), own.at(x.mul(lanes)).load(lanes).mul(share).mul(squared));
            }),
          );
        });
        // Once conjugated, it returns by the forward transforms too.
        repeat(code, sizeX, [spectrum, [own, lanes]], (wave, factor) =>
          Complex.load(wave, lanes).scale(factor.load(lanes)).conjugate().store(wave),
        );
        alongX(code, spectrum, inMesh);
      });
    });
  });

  function restorePlane(code: Code, x: Int, bands: Int): void {
    const plane = mesh(code).at(x.mul(planeStride));
    const zero = code.zero(type, complex);
    code.for(0, bands.mul(sizeZ), 1, (column) =>
      code.if(code.array(isUsed).at(column).load().eq(0), () => plane.at(column.mul(complex)).store(zero)),
    );
    eachBand(code, plane, bands, (half, full) => {
      alongZ(code, full, half);
      // Stale padding would leak into the result through round-off.
      clear(code, half[0].at(sizeZ * complex), (paddedZ - sizeZ) * complex);
    });
    const spectrum = backwardLine(code);
    eachPair(code, plane, (columns, rows) => {
      const kept = bands.mul(lanes * complex);
      clear(
        code,
        spectrum.at(kept),
        kept
          .mul(-2)
          .add((sizeY + 1) * complex)
          .max(0),
      );
      // From the highest frequency down, so that the zeros past the middle are overwritten.
      code.for(0, bands, 1, (done) => {
        const band = bands.sub(done).sub(1);
        const [aRe, aIm, bRe, bIm] = partsOf(rows, band);
        const take = (places: Pointer<Real>[]) => transpose(places.map((place) => place.load(lanes)));
        const put = (offset: number, values: Value[][]): void =>
          [...mirrored(spectrum, band).entries()].reverse().forEach(([k, [direct, mirror]]) => {
            mirror.at(offset).store(values[k][1]);
            direct.at(offset).store(values[k][0]);
          });
        // Z(k) = A + iB, and Z(-k) = A* + iB*.
        const [a, b] = [aRe, bIm].map(take);
        put(
          0,
          a.map((_, k) => [a[k].sub(b[k]), a[k].add(b[k])]),
        );
        const [c, d] = [bRe, aIm].map(take);
        put(
          lanes,
          c.map((_, k) => [c[k].add(d[k]), c[k].sub(d[k])]),
        );
      });
      alongY(code, [spectrum, complex], columns);
    });
    repeat(code, sizeY, [[plane, rowStride]], (row) => row.at(sizeZ).store(row.load(width)));
    eachHaloRow(code, plane, (inside, halo) => halo.store(inside.load(lanes)));
    code.if(x.lt(order - 1), () =>
      code.walk(plane, plane.at(planeStride), lanes, (inside) =>
        inside.at(sizeX * planeStride).store(inside.load(lanes)),
      ),
    );
  }

  return {
    transformPlane,
    weigh(bands, isNewBox, isCounting) {
      team.deal(weighColumns, bands * sizeZ, Number(isNewBox), Number(isCounting));
      team.barrier();
    },
    restorePlane,
  };
}
