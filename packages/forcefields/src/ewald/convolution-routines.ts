import { fourierRoutine, minusAndPlusI } from "./fourier.js";
import type { MeshLayout } from "./mesh-layout.js";
import { COMPLEX_BYTES, Routine, times, VECTOR_BYTES, type Workspace } from "./routine.js";

/** The steps of a convolution on one mesh. `createConvolution` says how they fit together. */
export function convolutionRoutines(space: Workspace, layout: MeshLayout): Routine[] {
  const { grid, paddedY, paddedZ } = layout;
  const { lanes } = space;
  return [
    rangeRoutine("clear", space, (code, to) => code.store(to, 0, code.vector())),
    rangeRoutine("copy", space, (code, to, from) => code.store(to, 0, code.load(from))),
    rangeRoutine("accumulate", space, (code, to, from) => code.accumulate(to, 0, code.load(from))),
    sliceRoutine("takeSlice", space, layout),
    sliceRoutine("putSlice", space, layout),
    pairingRoutine("separate", space, layout),
    pairingRoutine("combine", space, layout),
    fourierRoutine("alongX", space, grid[0], paddedZ / lanes / 2),
    fourierRoutine("alongY", space, grid[1], paddedZ / lanes),
    fourierRoutine("alongZ", space, grid[2], paddedY / lanes),
    transposeRoutine("rowsToZ", space, paddedY, paddedZ),
    transposeRoutine("rowsToY", space, paddedZ, paddedY),
    weighRoutine(space, (grid[2] * paddedY) / lanes),
  ];
}

/** `name(vectors, to, from)`. */
function rangeRoutine(
  name: string,
  space: Workspace,
  body: (code: Routine, to: string, from: string) => void,
): Routine {
  const code = new Routine(name, space);
  const count = code.parameter("vectors");
  const cursors = ["to", "from"].map((role) => [code.parameter(role), VECTOR_BYTES] as const);
  code.repeat(count, cursors, (to, from) => body(code, to, from));
  return code;
}

/** `name(mesh, slice)`: moves the rows of one y out of the mesh, folding in their halo, or back, filling it. */
function sliceRoutine(name: "takeSlice" | "putSlice", space: Workspace, layout: MeshLayout): Routine {
  const { lanes, realBytes } = space;
  const { grid, order, planeStride, paddedZ } = layout;
  const code = new Routine(name, space);
  const rows = [
    [code.parameter("mesh"), planeStride * realBytes],
    [code.parameter("slice"), paddedZ * realBytes],
  ] as const;
  code.repeat(grid[0], rows, (meshRow, sliceRow) => {
    const cursors = [meshRow, sliceRow].map((row) => [row, 2 * VECTOR_BYTES] as const);
    code.repeat(paddedZ / lanes / 2, cursors, (mesh, slice) => {
      if (name === "takeSlice") code.storeComplex(slice, 0, code.loadComplex(mesh));
      else code.storeComplex(mesh, 0, code.loadComplex(slice));
    });
    for (let z = 0; z < order - 1; z += lanes) {
      const [head, halo] = [z * realBytes, (grid[2] + z) * realBytes];
      if (name === "takeSlice") code.accumulate(sliceRow, head, code.load(meshRow, halo));
      else code.store(meshRow, halo, code.load(sliceRow, head));
    }
  });
  return code;
}

/**
 * `name(slice, spectrum)`. Two real columns a and b are transformed at once as Z = a + ib.
 * `separate` writes 2A = Z(k) + Z*(-k) and 2B = -i (Z(k) - Z*(-k)) for k ≥ 0; `combine` makes Z from A and B.
 */
function pairingRoutine(name: "separate" | "combine", space: Workspace, layout: MeshLayout): Routine {
  const { grid, planes, paddedY, paddedZ } = layout;
  const rowBytes = paddedZ * space.realBytes;
  const code = new Routine(name, space);
  const slice = code.parameter("slice");
  const frequencies = [
    [slice, rowBytes],
    [grid[0], -1],
    [code.parameter("spectrum"), 2 * paddedY * rowBytes],
  ] as const;
  code.repeat(planes, frequencies, (row, mirrorIndex, spectrumRow) => {
    const cursors = [
      [row, COMPLEX_BYTES],
      [code.address(slice, `(i32.rem_u ${mirrorIndex} (i32.const ${grid[0]}))`, rowBytes), COMPLEX_BYTES],
      [spectrumRow, 2 * COMPLEX_BYTES],
    ] as const;
    code.repeat(rowBytes / COMPLEX_BYTES, cursors, (direct, mirror, spectrum) => {
      if (name === "separate") {
        const [[re, im], [mirrorRe, mirrorIm]] = [code.loadComplex(direct), code.loadComplex(mirror)];
        code.storeComplex(spectrum, 0, [code.add(re, mirrorRe), code.subtract(im, mirrorIm)]);
        code.storeComplex(spectrum, COMPLEX_BYTES, [code.add(im, mirrorIm), code.subtract(mirrorRe, re)]);
      } else {
        const [minus, plus] = minusAndPlusI(
          code,
          code.loadComplex(spectrum),
          code.loadComplex(spectrum, COMPLEX_BYTES),
        );
        code.storeComplex(mirror, 0, [minus[0], code.negate(minus[1])]);
        code.storeComplex(direct, 0, plus);
      }
    });
  });
  return code;
}

/** `name(source, target)`, for a table of complex numbers whose sides are whole vectors. */
function transposeRoutine(name: string, space: Workspace, rows: number, columns: number): Routine {
  const { lanes } = space;
  const [sourceRow, targetRow] = [columns, rows].map((length) => (length / lanes) * COMPLEX_BYTES);
  const code = new Routine(name, space);
  const bands = [
    [code.parameter("source"), lanes * sourceRow],
    [code.parameter("target"), COMPLEX_BYTES],
  ] as const;
  code.repeat(rows / lanes, bands, (sourceBand, targetBand) => {
    const blocks = [
      [sourceBand, COMPLEX_BYTES],
      [targetBand, lanes * targetRow],
    ] as const;
    code.repeat(columns / lanes, blocks, (source, target) => {
      for (const part of [0, VECTOR_BYTES]) {
        const block = code.transpose(times(lanes, (i) => code.vector(code.load(source, i * sourceRow + part))));
        block.forEach((row, i) => code.store(target, i * targetRow + part, row));
      }
    });
  });
  return code;
}

/** `weigh(plane, weights)`: multiplies by real weights, and conjugates. */
function weighRoutine(space: Workspace, vectors: number): Routine {
  const code = new Routine("weigh", space);
  const cursors = [
    [code.parameter("plane"), COMPLEX_BYTES],
    [code.parameter("weights"), VECTOR_BYTES],
  ] as const;
  code.repeat(vectors, cursors, (plane, weights) => {
    const weight = code.vector(code.load(weights));
    const [re, im] = code.loadComplex(plane);
    code.storeComplex(plane, 0, [code.multiply(weight, re), code.negate(code.multiply(weight, im))]);
  });
  return code;
}
