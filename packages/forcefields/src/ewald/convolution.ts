import { range, type Code, type Int } from "@rb/simd";
import { Complex } from "./complex.js";
import { createFourier } from "./fourier.js";
import type { MeshLayout } from "./mesh-layout.js";
import { createPlaneTransforms } from "./planes.js";
import { splineCorrections } from "./splines.js";
import { repeat, type Strided, type Table, type Tables } from "./tables.js";
import type { Waves } from "./waves.js";

/**
 * Turns the charges on a mesh into their potential, in place: each plane is transformed along y and z, each column of
 * those spectra along x, weighed and back, and then each plane back. Waves past the cut-off are dropped as early as
 * can be. `bands` says how many vectors of y frequencies reach within it.
 */
export interface Convolution {
  /** Writes the first step into a kernel, for a plane that has just been filled. */
  readonly transformPlane: (code: Code, x: Int, bands: Int) => void;
  /** Posts the second step. */
  readonly weigh: (bands: number, isNewBox: boolean, isCounting: boolean) => void;
  /** Writes the third, which also fills the halos. */
  readonly restorePlane: (code: Code, x: Int, bands: Int) => void;
}

export function createConvolution(tables: Tables, layout: MeshLayout, mesh: Table, waves: Waves): Convolution {
  const { team, type, lanes } = tables;
  const { grid, order, planeStride } = layout;
  const [sizeX, , sizeZ] = grid;
  const complex = 2 * lanes;
  const planes = createPlaneTransforms(tables, layout);
  const alongX = createFourier(tables, sizeX);
  // Half the mesh's size stands for two waves, which differ in a triclinic box. It is left out, as is the padding.
  const [axisX, axisY, axisZ] = grid.map((size, axis) => {
    const corrections = splineCorrections(order, size);
    const indices = range(axis === 1 ? layout.bands * lanes : size);
    const frequencies = indices.map((m) => (axis !== 1 && 2 * m > size ? m - size : m));
    const factors = frequencies.map((m, i) => (2 * m < size ? corrections[i] : 0));
    return { frequency: tables.reals(frequencies), correction: tables.reals(factors) };
  });
  /** Whether any wave of a column counts. A column has a vector of y frequencies and one z frequency. */
  const isUsed = tables.integers(layout.bands * sizeZ);
  const weights = tables.reals(layout.bands * sizeZ * sizeX * lanes);
  const line = tables.scratch(sizeX * complex);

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
        const comesWithin = normal.dot(normal).le(limit.mul(basis[0].dot(basis[0])));
        used.store(comesWithin.any().count());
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
    planes.backward(code, plane, bands);
    code.if(x.lt(order - 1), () =>
      code.walk(plane, plane.at(planeStride), lanes, (inside) =>
        inside.at(sizeX * planeStride).store(inside.load(lanes)),
      ),
    );
  }

  return {
    transformPlane: (code, x, bands) => planes.forward(code, mesh(code).at(x.mul(planeStride)), bands),
    weigh(bands, isNewBox, isCounting) {
      team.deal(weighColumns, bands * sizeZ, Number(isNewBox), Number(isCounting));
      team.barrier();
    },
    restorePlane,
  };
}
