import { range, shuffle, sumOf, type Code, type Int, type Pointer, type Real, type Team, type Value } from "@rb/simd";
import type { MeshLayout } from "./mesh-layout.js";
import { splinePieces } from "./splines.js";
import { scratch, table } from "./tables.js";

/**
 * A source's record has its offsets from the centre of its cell along each axis, its charge and any dipole. Gathering
 * replaces the offsets and the dipole by the energy's slopes in them.
 */
export const RECORD = { offset: 0, charge: 3, moment: 4 } as const;

export function recordLength(hasDipoles: boolean): number {
  return hasDipoles ? 8 : 4;
}

/** Above this order, the planes of a stencil are a loop, which keeps the code small. */
const UNROLLED_ORDER = 5;

/** Does something with a stencil's first point in its nth plane, or skips that plane. */
export type PlaneVisitor = (n: Int, body: (corner: Pointer<Real>) => void) => void;

/** These write the work for one source into a kernel. A vector holds a row of neighbouring points along z. */
export interface Stencils {
  readonly spread: (code: Code, record: Pointer<Real>, inPlane: PlaneVisitor) => void;
  readonly gather: (code: Code, record: Pointer<Real>, inPlane: PlaneVisitor) => void;
}

/**
 * A charge q and a dipole m put (q + m·∇) θx θy θz on the mesh, with the splines θ:
 * Toukmaji, Sagui, Board & Darden, J. Chem. Phys. 113, 10913 (2000).
 */
export function createStencils(team: Team, layout: MeshLayout, hasDipoles: boolean): Stencils {
  const { type, order, width, rowStride } = layout;
  const pieces = splinePieces(order);
  /** For each derivative and each power of the offset, a row. */
  const coefficients = range(3).map((derivative) => {
    const factor = (power: number): number => range(derivative).reduce((all, k) => all * (power + k + 1), 1);
    const row = (power: number) => range(width).map((j) => factor(power) * (pieces.at(j)?.[power + derivative] ?? 0));
    return table(team, type, range(order - derivative).flatMap(row));
  });
  const parked = scratch(team, type, 3 * width);
  const everywhere = (row: Value, lane: number): Value => shuffle([row], Array<number>(width).fill(lane));

  /** The splines along each axis, and their derivatives up to the highest. */
  function splinesOf(code: Code, record: Pointer<Real>, highest: number): Value[][] {
    const offsets = range(3).map((axis) => record.at(RECORD.offset + axis).broadcast(width));
    const byDerivative = range(highest + 1).map((derivative) => {
      const rows = range(order - derivative).map((power) =>
        coefficients[derivative](code)
          .at(power * width)
          .load(width),
      );
      return offsets.map((t) => code.variable(rows.reduceRight((sum, row) => sum.mul(t).add(row))).get());
    });
    return range(3).map((axis) => byDerivative.map((splines) => splines[axis]));
  }

  /** `body` gets the x spline and its derivatives there, and the plane's rows. */
  function eachPlane(
    code: Code,
    splines: Value[],
    inPlane: PlaneVisitor,
    body: (x: Value[], rows: Pointer<Real>[]) => void,
  ) {
    const visit = (n: Int, x: () => Value[]): void =>
      inPlane(n, (corner) =>
        body(
          x(),
          range(order).map((y) => corner.at(y * rowStride)),
        ),
      );
    if (order <= UNROLLED_ORDER) {
      for (const n of range(order)) visit(code.constant("i32", n), () => splines.map((row) => everywhere(row, n)));
      return;
    }
    splines.forEach((row, k) =>
      parked(code)
        .at(k * width)
        .store(row),
    );
    code.for(0, order, 1, (n) =>
      visit(n, () =>
        splines.map((_, k) =>
          parked(code)
            .at(n)
            .at(k * width)
            .broadcast(width),
        ),
      ),
    );
  }

  function strengthsOf(record: Pointer<Real>): Value[] {
    return range(hasDipoles ? 4 : 1).map((k) => record.at(RECORD.charge + k).broadcast(width));
  }

  return {
    spread(code, record, inPlane) {
      const [alongX, alongY, z] = splinesOf(code, record, Number(hasDipoles));
      const [q, mx, my, mz] = strengthsOf(record);
      const y = alongY.map((row) => range(order).map((n) => code.variable(everywhere(row, n)).get()));
      const plain = code.variable(hasDipoles ? q.mul(z[0]).add(mz.mul(z[1])) : q.mul(z[0])).get();
      eachPlane(code, alongX, inPlane, (x, rows) => {
        const flat = x[0].mul(plain);
        const byY = hasDipoles ? [flat.add(x[1].mul(mx.mul(z[0]))), x[0].mul(my.mul(z[0]))] : [flat];
        rows.forEach((row, n) => row.accumulate(sumOf(byY.map((part, dy) => part.mul(y[dy][n])))));
      });
    },

    gather(code, record, inPlane) {
      const highest = hasDipoles ? 2 : 1;
      const [alongX, y, z] = splinesOf(code, record, highest);
      // The potential along z, differentiated dy times along y and dx times along x.
      const sums = y.map((_, dy) => range(highest + 1 - dy).map(() => code.variable(code.zero(type, width))));
      eachPlane(code, alongX, inPlane, (x, rows) => {
        const potential = rows.map((row) => row.load(width));
        sums.forEach((byX, dy) => {
          const inRows = sumOf(potential.map((row, n) => row.mul(everywhere(y[dy], n))));
          byX.forEach((sum, dx) => sum.accumulate(inRows.mul(x[dx])));
        });
      });
      const lines = sums.map((byX) => byX.map((sum) => sum.get()));
      const derivative = (...axes: number[]): Value => {
        const [dx, dy, dz] = range(3).map((axis) => axes.filter((other) => other === axis).length);
        return lines[dy][dx].mul(z[dz]);
      };
      const [q, ...moment] = strengthsOf(record);
      for (const a of range(3)) {
        const slope = sumOf([q.mul(derivative(a)), ...moment.map((m, b) => m.mul(derivative(a, b)))]);
        record.at(RECORD.offset + a).store(slope.sum());
        if (hasDipoles) record.at(RECORD.moment + a).store(derivative(a).sum());
      }
    },
  };
}
