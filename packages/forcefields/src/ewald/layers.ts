import { range, scatter, Triple, type Code, type Int, type Pointer, type Real, type Value } from "@rb/simd";
import type { MeshLayout } from "./mesh-layout.js";
import type { Sources } from "./sources.js";
import { RECORD, recordLength, type Layer } from "./stencils.js";
import { APART, roundUp, type Tables } from "./tables.js";
import type { Waves } from "./waves.js";

/** Vectors of sources that are worth a job. */
const GRAIN = 64;

/** The sources' records, in the order of the planes in which their stencils start. */
export interface Layers {
  /** A stable counting sort, done afresh each time so that the order depends on the positions alone. */
  readonly sort: (position: Float64Array) => void;
  readonly at: (code: Code, x: Int) => Pick<Layer, "count" | "records" | "corners">;
  /** From the slopes that gathering has left in the records. */
  readonly addForces: (force: Float64Array) => void;
}

export function createLayers(tables: Tables, { grid, rowStride }: MeshLayout, sources: Sources, waves: Waves): Layers {
  const { team, type, lanes } = tables;
  const { vectors, hasDipoles } = sources;
  const [planes] = grid;
  const length = recordLength(hasDipoles);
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

  const gradients = (code: Code): Triple[] => waves.dual(code).map((dual, axis) => dual.scale(grid[axis]));
  const slotsOf = (code: Code, first: Int): Pointer<"i32">[] =>
    range(lanes).map((lane) => code.array(slots).at(first).at(lane));
  const recordOf = (code: Code, slot: Int): Pointer<Real> => records(code).at(slot.mul(length));

  /** In double precision, so that single precision only has to resolve one cell. What is not finite gets cell 0. */
  function locate(place: Value, axis: number): { cell: Int; offset: Value } {
    const [size, whole] = [grid[axis], place.floor()];
    const image = whole.add(0.5).mul(1 / size);
    const cell = whole.sub(image.floor().mul(size)).to(type).to("i32");
    return { cell: cell.max(0).min(size - 1), offset: place.sub(whole).to(type).sub(0.5) };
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

  const gather = tables.kernel({ parameters: ["f64[]"], grain: GRAIN }, (code, force) =>
    sources.each(code, gradients(code), ({ addForces }, first) => {
      const places = slotsOf(code, first).map((slot) => recordOf(code, slot.load()));
      const slopes = (at: number): Triple => Triple.gather(places.map((record) => record.at(at)));
      addForces(force, slopes(RECORD.offset), hasDipoles ? slopes(RECORD.moment) : undefined);
    }),
  );

  return {
    sort(position) {
      team.share(count, vectors, position);
      team.share(sort, vectors, position);
    },
    at(code, x) {
      const [first, end] = range(2).map((k) => code.array(starts).at(x).at(k).load());
      return { count: end.sub(first), records: recordOf(code, first), corners: code.array(corners).at(first) };
    },
    addForces: (force) => team.share(gather, vectors, force),
  };
}
