import { range, shuffle, sumOf, type Code, type Int, type Pointer, type Real, type Value } from "@rb/simd";
import type { MeshLayout } from "./mesh-layout.js";
import { splinePieces } from "./splines.js";
import { repeat, type Strided, type Tables } from "./tables.js";

/**
 * A source's record has its offsets from the centre of its cell along each axis, its charge and any dipole. Gathering
 * replaces the offsets and the dipole by the energy's slopes in them.
 */
export const RECORD = { offset: 0, charge: 3, moment: 4 } as const;

export function recordLength(hasDipoles: boolean): number {
  return hasDipoles ? 8 : 4;
}

/** The splines of so many sources are worked out ahead, so that the work on the mesh never waits for them. */
const BATCH = 32;

/** The sources whose stencils start in one plane, and some of the planes that they reach. */
export interface Layer {
  readonly count: Int;
  readonly records: Pointer<Real>;
  /** Each stencil's first point within a plane. */
  readonly corners: Pointer<"i32">;
  /** The first of those planes, how many of a stencil's come before it, and how many there are. */
  readonly plane: Pointer<Real>;
  readonly skipped: Int | number;
  readonly planes: Int | number;
}

/** These write the work for a layer into a kernel. A vector holds neighbouring points along z. */
export type Stencils = Readonly<Record<"spread" | "gather", (code: Code, layer: Layer) => void>>;

/** A strip of a stencil is one vector wide. Each spline comes with its derivatives. */
interface Strip {
  readonly z: () => Value[];
  /** For each derivative and row. */
  readonly y: readonly (readonly Value[])[];
  readonly eachPlane: (body: (x: () => Value[], rows: Pointer<Real>[]) => void) => void;
}

type EachStrip = (body: (strip: Strip) => void) => void;

/**
 * A charge q and a dipole m put (q + m·∇) θx θy θz on the mesh, with the splines θ:
 * Toukmaji, Sagui, Board & Darden, J. Chem. Phys. 113, 10913 (2000).
 */
export function createStencils(tables: Tables, layout: MeshLayout, hasDipoles: boolean): Stencils {
  const { type } = tables;
  const { order, strip, width, rowStride, planeStride } = layout;
  const pieces = splinePieces(order);
  const length = recordLength(hasDipoles);
  /** For each derivative and each power of the offset, a row. */
  const coefficients = range(3).map((derivative) => {
    const factor = (power: number): number => range(derivative).reduce((all, k) => all * (power + k + 1), 1);
    const row = (power: number) => range(width).map((j) => factor(power) * (pieces.at(j)?.[power + derivative] ?? 0));
    return tables.reals(range(order - derivative).flatMap(row));
  });
  const ahead = tables.scratch(BATCH * 9 * width);

  /** @param derivatives How many are needed, with the spline itself. */
  function eachSource(
    code: Code,
    layer: Layer,
    derivatives: number,
    body: (record: Pointer<Real>, eachStrip: EachStrip) => void,
  ): void {
    const along = (splines: Pointer<Real>, axis: number): Pointer<Real>[] =>
      range(derivatives).map((d) => splines.at((axis * derivatives + d) * width));
    const byStrip = (...starts: Pointer<Real>[]): Strided[] => starts.map((start) => [start, strip]);
    code.for(0, layer.count, BATCH, (first) => {
      const count = layer.count.sub(first).min(BATCH);
      const records: Strided = [layer.records.at(first.mul(length)), length];
      const splines = (start: Pointer<Real>): Strided => [start, 3 * derivatives * width];
      const starts = byStrip(ahead(code), ...coefficients.slice(0, derivatives).map((rows) => rows(code)));
      repeat(code, width / strip, starts, (start, ...rows) => {
        const polynomials = rows.map((row, d) => range(order - d).map((power) => row.at(power * width).load(strip)));
        repeat(code, count, [records, splines(start)], (record, own) => {
          for (const axis of range(3)) {
            const t = record.at(RECORD.offset + axis).broadcast(strip);
            along(own, axis).forEach((place, d) =>
              place.store(polynomials[d].reduceRight((sum, c) => sum.mul(t).add(c))),
            );
          }
        });
      });
      const corners: Strided<"i32"> = [layer.corners.at(first), 1];
      repeat(code, count, [records, splines(ahead(code)), corners], (record, own, index) => {
        const corner = layer.plane.at(index.load());
        const y = along(own, 1)
          .map((place) => place.load(width))
          .map((row) => range(order).map((n) => code.variable(shuffle([row], Array<number>(strip).fill(n))).get()));
        body(record, (inStrip) =>
          repeat(code, width / strip, byStrip(own, corner), (ofStrip, start) => {
            const byPlane: Strided[] = [
              [own.at(layer.skipped), 1],
              [start, planeStride],
            ];
            inStrip({
              y,
              z: () => along(ofStrip, 2).map((place) => place.load(strip)),
              eachPlane: (inPlane) =>
                repeat(code, layer.planes, byPlane, (ofPlane, plane) =>
                  inPlane(
                    () => along(ofPlane, 0).map((place) => place.broadcast(strip)),
                    range(order).map((n) => plane.at(n * rowStride)),
                  ),
                ),
            });
          }),
        );
      });
    });
  }

  function strengthsOf(record: Pointer<Real>): Value[] {
    return range(hasDipoles ? 4 : 1).map((k) => record.at(RECORD.charge + k).broadcast(strip));
  }

  return {
    spread: (code, layer) =>
      eachSource(code, layer, hasDipoles ? 2 : 1, (record, eachStrip) =>
        eachStrip(({ y, z: alongZ, eachPlane }) => {
          const [z, [q, mx, my, mz]] = [alongZ(), strengthsOf(record)];
          if (!hasDipoles) {
            const shares = y[0].map((share) => code.variable(share.mul(q.mul(z[0]))).get());
            return eachPlane((alongX, rows) => {
              const [x] = alongX();
              rows.forEach((row, n) => row.accumulate(x.mul(shares[n])));
            });
          }
          eachPlane((alongX, rows) => {
            const x = alongX();
            const flat = x[0].mul(q.mul(z[0]).add(mz.mul(z[1]))).add(x[1].mul(mx.mul(z[0])));
            rows.forEach((row, n) => row.accumulate(y[0][n].mul(flat).add(y[1][n].mul(x[0].mul(my.mul(z[0]))))));
          });
        }),
      ),

    gather: (code, layer) =>
      eachSource(code, layer, hasDipoles ? 3 : 2, (record, eachStrip) => {
        const zeros = (count: number) => range(count).map(() => code.variable(code.zero(type, strip)));
        const [byPlace, byMoment] = [zeros(3), zeros(hasDipoles ? 3 : 0)];
        eachStrip(({ y, z: alongZ, eachPlane }) => {
          // The potential along z, differentiated dy times along y and dx times along x.
          const sums = y.map((_, dy) => zeros(y.length - dy));
          eachPlane((alongX, rows) => {
            const potential = rows.map((row) => row.load(strip));
            const x = alongX();
            sums.forEach((byX, dy) => {
              const inPlane = sumOf(potential.map((row, n) => row.mul(y[dy][n])));
              byX.forEach((sum, dx) => sum.accumulate(inPlane.mul(x[dx])));
            });
          });
          const [lines, z] = [sums.map((byX) => byX.map((sum) => sum.get())), alongZ()];
          const derivative = (...axes: number[]): Value => {
            const [dx, dy, dz] = range(3).map((axis) => axes.filter((other) => other === axis).length);
            return lines[dy][dx].mul(z[dz]);
          };
          const [q, ...moment] = strengthsOf(record);
          byPlace.forEach((sum, a) =>
            sum.accumulate(sumOf([q.mul(derivative(a)), ...moment.map((m, b) => m.mul(derivative(a, b)))])),
          );
          byMoment.forEach((sum, a) => sum.accumulate(derivative(a)));
        });
        byPlace.forEach((sum, a) => record.at(RECORD.offset + a).store(sum.get().sum()));
        byMoment.forEach((sum, a) => record.at(RECORD.moment + a).store(sum.get().sum()));
      }),
  };
}
