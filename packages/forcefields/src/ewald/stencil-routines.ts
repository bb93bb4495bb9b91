import type { MeshLayout } from "./mesh-layout.js";
import { roundUp, Routine, times, VECTOR_BYTES, type Workspace } from "./routine.js";
import { splinePieces } from "./splines.js";

/** The numbers in a charge's record: its offsets t from the centre of its cell along each axis, then its charge. */
export const RECORD_LENGTH = 4;

/** How many numbers of scratch the routines need: the shares and slopes along x and y. */
export function stencilScratchLength(order: number, lanes: number): number {
  return 4 * roundUp(order, lanes);
}

/**
 * `spread(count, records, corners, mesh, scratch)` adds charges to the mesh; `corners` holds each one's first mesh
 * point, as 32-bit indices. `gather`, with the same arguments, replaces each record's offsets by the slopes of the
 * charge's energy along them. A vector holds neighbouring points along z.
 */
export function stencilRoutines(space: Workspace, layout: MeshLayout): Routine[] {
  return [stencilRoutine("spread", space, layout, spread), stencilRoutine("gather", space, layout, gather)];
}

/** What the code for one charge is written with. */
interface Stencil {
  readonly code: Routine;
  readonly space: Workspace;
  readonly record: string;
  /** The spline along an axis, or its slope, as vectors that are zero past the order. */
  readonly spline: (axis: number, slope: boolean) => string[];
  /** The same along y, one point to a vector. */
  readonly alongY: (slope: boolean) => string[];
  /** Loops over x. The body gets the address of that plane's first point, and the share and slope there. */
  readonly eachX: (withSlope: boolean, body: (plane: string, share: string, slope: string) => void) => void;
  /** From a plane's first point to vector `z` of row `y`, in bytes. */
  readonly offset: (y: number, z: number) => number;
}

function stencilRoutine(name: string, space: Workspace, layout: MeshLayout, body: (stencil: Stencil) => void): Routine {
  const { lanes, realBytes } = space;
  const { order, rowStride, planeStride } = layout;
  const padded = roundUp(order, lanes);
  const pieces = splinePieces(order);
  const byPower = (coefficient: (piece: number[], d: number) => number, powers: number): number[] =>
    times(powers, (d) => space.table(times(padded, (j) => (j < order ? coefficient(pieces[j], d) : 0))));
  const shareTables = byPower((piece, d) => piece[d], order);
  const slopeTables = byPower((piece, d) => (d + 1) * piece[d + 1], order - 1);

  const code = new Routine(name, space);
  const [count, records, corners, mesh, scratch] = ["count", "records", "corners", "mesh", "scratch"].map((role) =>
    code.parameter(role),
  );
  const charges = [
    [records, RECORD_LENGTH * realBytes],
    [corners, Int32Array.BYTES_PER_ELEMENT],
  ] as const;
  code.repeat(count, charges, (record, corner) => {
    const spline = (axis: number, slope: boolean): string[] => {
      const t = code.vector(code.broadcast(record, axis * realBytes));
      return times(padded / lanes, (v) => {
        const coefficients = (slope ? slopeTables : shareTables).map((table) => code.load(table + v * VECTOR_BYTES));
        return code.vector(coefficients.reduceRight((sum, c) => code.add(code.multiply(sum, t), c)));
      });
    };
    // By way of memory, any lane can be broadcast, and in a loop.
    const park = (axis: number, slope: boolean): number => {
      const offset = (2 * axis + Number(slope)) * padded * realBytes;
      spline(axis, slope).forEach((vector, v) => code.store(scratch, offset + v * VECTOR_BYTES, vector));
      return offset;
    };
    body({
      code,
      space,
      record,
      spline,
      alongY(slope) {
        const parked = park(1, slope);
        return times(order, (y) => code.vector(code.broadcast(scratch, parked + y * realBytes)));
      },
      eachX(withSlope, inPlane) {
        const shares = park(0, false);
        const slopes = withSlope ? park(0, true) : shares;
        const cursors = [
          [code.address(mesh, `(i32.load ${corner})`, realBytes), planeStride * realBytes],
          [scratch, realBytes],
        ] as const;
        code.repeat(order, cursors, (plane, x) =>
          inPlane(plane, code.vector(code.broadcast(x, shares)), code.broadcast(x, slopes)),
        );
      },
      offset: (y, z) => y * rowStride * realBytes + z * VECTOR_BYTES,
    });
  });
  return code;
}

function spread({ code, space, record, spline, alongY, eachX, offset }: Stencil): void {
  const charge = code.vector(code.broadcast(record, 3 * space.realBytes));
  const row = spline(2, false).map((shares) => code.vector(code.multiply(charge, shares)));
  const rows = alongY(false).map((share) => row.map((vector) => code.vector(code.multiply(share, vector))));
  eachX(false, (plane, share) => {
    rows.forEach((vectors, y) => {
      vectors.forEach((vector, z) => code.accumulate(plane, offset(y, z), code.multiply(share, vector)));
    });
  });
}

function gather({ code, space, record, spline, alongY, eachX, offset }: Stencil): void {
  const { lanes } = space;
  const dot = (a: string[], b: string[]): string => code.vector(code.add(...a.map((v, i) => code.multiply(v, b[i]))));
  const [sharesY, slopesY] = [alongY(false), alongY(true)];
  const vectors = Math.ceil(sharesY.length / lanes);
  const [byX, byY, plain] = times(3, () => times(vectors, () => code.vector()));
  eachX(true, (plane, share, slope) => {
    for (let z = 0; z < vectors; z++) {
      const potential = sharesY.map((_, y) => code.vector(code.load(plane, offset(y, z))));
      const summed = dot(sharesY, potential);
      code.assign(byX[z], code.add(byX[z], code.multiply(slope, summed)));
      code.assign(byY[z], code.add(byY[z], code.multiply(share, dot(slopesY, potential))));
      code.assign(plain[z], code.add(plain[z], code.multiply(share, summed)));
    }
  });
  const sharesZ = spline(2, false);
  const charge = code.vector(code.broadcast(record, 3 * space.realBytes));
  const slopes = [dot(byX, sharesZ), dot(byY, sharesZ), dot(plain, spline(2, true)), code.vector()];
  for (let first = 0; first < RECORD_LENGTH; first += lanes) {
    const sums = code.add(...code.transpose(slopes.slice(first, first + lanes)));
    code.store(record, first * space.realBytes, code.multiply(charge, sums));
  }
}
