import { gather, range, scatter, Triple, type Code, type Int, type Pointer, type Real, type Value } from "@rb/simd";
import { createConvolution } from "./convolution.js";
import { meshLayout, type Counts } from "./mesh-layout.js";
import type { Reciprocal } from "./sources.js";
import { createStencils, RECORD, recordLength, type Layer } from "./stencils.js";
import { APART, clear, roundUp } from "./tables.js";

export interface MeshSettings {
  readonly alpha: number;
  readonly grid: Counts;
  readonly order: number;
}

/** Vectors of sources that are worth a job. */
const GRAIN = 64;
/** A wave is dropped once it is damped to this share of the tolerance. That is most waves of a mesh of order 4. */
const NEGLIGIBLE = 2e-3;

/**
 * The reciprocal sum by smooth PME: Essmann et al., J. Chem. Phys. 103, 8577 (1995), Eqs. (4.6) to (4.9).
 *
 * The sources are sorted by the first plane of their stencils, afresh each time. A job then owns some planes, and
 * spreads onto them all sources that reach them. So there is one mesh, and the forces depend on the positions alone,
 * not on the number of threads.
 *
 * @param tolerance With 0, every wave of the mesh counts.
 */
export function meshSum({ alpha, grid, order }: MeshSettings, tolerance: number): Reciprocal {
  const kCutoff = 2 * alpha * Math.sqrt(-Math.log(NEGLIGIBLE * tolerance));
  const write: Reciprocal["write"] = (tables, sources, waves) => {
    const { team, type, lanes } = tables;
    const { vectors, hasDipoles } = sources;
    const layout = meshLayout(grid, order, type, lanes);
    const { planeStride, rowStride } = layout;
    const [planes] = grid;
    const length = recordLength(hasDipoles);
    const mesh = tables.reals((planes + order - 1) * planeStride);
    const records = tables.reals(vectors * lanes * length);
    /** In sorted order, each stencil's first point within its plane. */
    const corners = tables.integers(vectors * lanes);
    /** For each source, first its plane and then its place in sorted order. */
    const slots = tables.integers(vectors * lanes);
    /** For each queue and plane, how many of its sources are there, and where the next goes. */
    const stride = roundUp(planes, APART);
    const [counts, cursors] = range(2).map(() => tables.integers(team.queues * stride));
    const starts = tables.integers(planes + 1);
    starts[planes] = vectors * lanes;
    const stencils = createStencils(tables, layout, hasDipoles);
    const convolution = createConvolution(tables, layout, mesh, waves);

    const gradients = (code: Code): Triple[] => waves.dual(code).map((dual, axis) => dual.scale(grid[axis]));
    const slotsOf = (code: Code, first: Int): Pointer<"i32">[] =>
      range(lanes).map((lane) => code.array(slots).at(first).at(lane));
    const recordOf = (code: Code, slot: Int): Pointer<Real> => records(code).at(slot.mul(length));
    const planeOf = (code: Code, x: Int): Pointer<Real> => mesh(code).at(x.mul(planeStride));
    const layerOf = (code: Code, x: Int): Pick<Layer, "count" | "records" | "corners"> => {
      const [first, end] = range(2).map((k) => code.array(starts).at(x).at(k).load());
      return { count: end.sub(first), records: recordOf(code, first), corners: code.array(corners).at(first) };
    };

    /** In double precision, so that single precision only has to resolve one cell. What is not finite gets cell 0. */
    function locate(place: Value, axis: number): { cell: Int; offset: Value } {
      const [size, whole] = [grid[axis], place.floor()];
      const wrapped = whole.sub(
        whole
          .add(0.5)
          .mul(1 / size)
          .floor()
          .mul(size),
      );
      const cell = wrapped
        .to(type)
        .to("i32")
        .max(0)
        .min(size - 1);
      return { cell, offset: place.sub(whole).to(type).sub(0.5) };
    }

    const count = tables.kernel({ parameters: ["f64[]"], grain: GRAIN }, (code, position) => {
      const own = code.array(counts).at(code.queue.mul(stride));
      code.for(0, planes, 1, (x) => own.at(x).store(0));
      sources.each(code, gradients(code), ({ place }, first) => {
        const { cell } = locate(place(position).parts[0], 0);
        code.array(slots).at(first).store(cell);
        for (const lane of range(lanes)) own.at(cell.lane(lane)).accumulate(first.like(1));
      });
    });

    const sort = tables.kernel({ parameters: ["f64[]"], grain: GRAIN }, (code, position) => {
      const own = code.array(cursors).at(code.queue.mul(stride));
      const before = code.variable(code.zero("i32"));
      code.for(0, planes, 1, (x) => {
        code.if(code.queue.eq(0), () => code.array(starts).at(x).store(before.get()));
        code.for(0, team.queues, 1, (queue) => {
          code.if(queue.eq(code.queue), () => own.at(x).store(before.get()));
          before.accumulate(code.array(counts).at(queue.mul(stride).add(x)).load());
        });
      });
      sources.each(code, gradients(code), ({ place, charge, moment }, first) => {
        const [x, y, z] = place(position).parts.map(locate);
        const corner = y.cell.mul(rowStride).add(z.cell);
        const places = slotsOf(code, first).map((entry, lane) => {
          const cursor = own.at(entry.load());
          const slot = cursor.load();
          cursor.store(slot.add(1));
          entry.store(slot);
          code.array(corners).at(slot).store(corner.lane(lane));
          return recordOf(code, slot);
        });
        scatter(places, [x.offset, y.offset, z.offset, charge]);
        moment?.scatter(places.map((record) => record.at(RECORD.moment)));
      });
    });

    // A plane is cleared just before the first sources reach it, and transformed after the last, while it is in the cache.
    const spread = tables.kernel({ parameters: ["i32"] }, (code, bands) => {
      const ifOwned = (x: Int, body: (plane: Pointer<Real>) => void): void =>
        code.if(x.sub(code.first).below(code.end.sub(code.first)), () => body(planeOf(code, x)));
      code.for(code.first.sub(order - 1), code.end, 1, (x) => {
        ifOwned(x.add(order - 1), (plane) => clear(code, plane, planeStride));
        const from = x.max(code.first);
        stencils.spread(code, {
          ...layerOf(code, x.add(planes).rem(planes)),
          plane: planeOf(code, from),
          skipped: from.sub(x),
          planes: x.add(order).min(code.end).sub(from),
        });
        ifOwned(x, (plane) => convolution.transformPlane(code, plane, bands));
      });
    });

    const interpolate = tables.kernel({ parameters: [] }, (code) =>
      code.for(code.first, code.end, 1, (x) =>
        stencils.gather(code, { ...layerOf(code, x), plane: planeOf(code, x), skipped: 0, planes: order }),
      ),
    );

    const addForces = tables.kernel({ parameters: ["f64[]"], grain: GRAIN }, (code, force) =>
      sources.each(code, gradients(code), ({ push }, first) => {
        const places = slotsOf(code, first).map((slot) => recordOf(code, slot.load()));
        const slopes = (at: number): Triple =>
          new Triple(
            gather(
              places.map((record) => record.at(at)),
              3,
            ),
          );
        push(force, slopes(RECORD.offset), hasDipoles ? slopes(RECORD.moment) : undefined);
      }),
    );

    return (position, force, isNewBox, isCounting) => {
      const bands = Math.min(layout.bands, Math.floor(waves.highestY / lanes) + 1);
      team.share(count, vectors, position);
      team.share(sort, vectors, position);
      team.share(spread, planes, bands);
      convolution.finish(bands, isNewBox, isCounting);
      team.share(interpolate, planes);
      team.share(addForces, vectors, force);
    };
  };
  return { alpha, kCutoff, key: `mesh ${grid.join()} ${order}`, write };
}
