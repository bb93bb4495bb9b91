import {
  join,
  Pointer,
  range,
  Triple,
  type Code,
  type Int,
  type Mask,
  type Team,
  type Value,
  type Variable,
} from "@rb/simd";
import { ALL_EXCLUDED, EXCLUSION } from "./exclusions.js";
import { IMAGE, imagesAt, wrappedCell, type ImagesAt, X_REFINEMENT } from "./header.js";
import { copyEntries, padRow, ROW } from "./shape-pair.js";

/** A cursor is three `i32`: the next row to write, where, and the end of the room. */
export const CURSOR = { row: 0, out: 1, end: 2, length: 3 } as const;
/** In entries of a list: a masked neighbour takes two. */
export const ROOM_PER_CANDIDATE = 2;
/** The planes of the scratch, after the candidates' x, y and z. */
const PLANE = { offset: 3, serial: 4, suspects: 5, masks: 6, far: 7 };
/** Added to an entry while its row is being made. Records are aligned, so the bit is free. */
const FAR = 1;
/** The size of a batch's bounding box along each axis, as a share of the reach. */
const BATCH_SIZE = [0.5, 1, 1];
/** Distances within a batch are in single precision, and must drop no pair that is in reach. */
const REACH_MARGIN = 1 + 1e-5;

interface Search {
  readonly code: Code;
  readonly i: ImagesAt;
  readonly j: ImagesAt;
  /** Then each pair is listed once, in the row of its earlier image. */
  readonly isOneShape: Mask;
  readonly reach: Value<"f64">;
  /** Neighbours within this come first in their row. It may be infinite. */
  readonly near: Value<"f64">;
  readonly hasExclusions: boolean;
}

/** Images of i that lie together, and their bounding box. */
interface Batch {
  readonly first: Int;
  readonly end: Int;
  readonly low: readonly Value<"f64">[];
  readonly high: readonly Value<"f64">[];
}

/**
 * Writes the rows of some images of shape i. It stops where the room does, and given more goes on with the same batches.
 *
 * The images of j in the cells around a batch are copied to the scratch once, relative to its corner, so that each row is
 * one long loop in single precision.
 */
export function searchKernel(team: Team, hasExclusions: boolean) {
  const parameters = ["i32[]", "i32[]", "i32[]", "i32[]", "i32[]", "i32", "f64", "f64", "f64"] as const;
  const options = { parameters, key: `search ${hasExclusions}` };
  return team.kernel(options, (code, iHeader, jHeader, rows, maskedRows, cursor, zones, reach, near, cellSize) => {
    const [i, j] = [iHeader, jHeader].map((header) => imagesAt(header, code.queue));
    const isOneShape = iHeader.address.eq(jHeader.address);
    const search = { code, i, j, isOneShape, reach, near, hasExclusions };
    const first = code.variable(code.first);
    code.doWhile((stop) => {
      const batch = findBatch(search, first.get());
      const next = cursor.at(CURSOR.row).load();
      code.if(next.lt(batch.end), () => {
        const count = collectCandidates(search, batch, zones, cellSize);
        const mostEntries = count.mul(ROOM_PER_CANDIDATE).add(code.lanes("i32"));
        code.for(next, batch.end, 1, (image) => {
          const [start, roomEnd] = [CURSOR.out, CURSOR.end].map((k) => new Pointer("i32", cursor.at(k).load()));
          stop(roomEnd.address.sub(start.address).shiftRight(2).lt(mostEntries));
          const listed = listNeighbours(search, batch, image, count, start);
          const settled = hasExclusions ? settleSuspects(search, image, listed) : undefined;
          const padded = writeRow(search, rows, image, start, settled?.end ?? listed.end);
          rows.at(image.mul(ROW.length)).at(ROW.far).store(listed.far.address);
          const free = settled ? writeMaskedRow(search, maskedRows, image, padded, settled.masked) : padded;
          cursor.at(CURSOR.out).store(free.address);
          cursor.at(CURSOR.row).store(image.add(1));
        });
      });
      first.set(batch.end);
      return batch.end.lt(code.end);
    });
  });
}

type Entries = Pointer<"i32">;

/** Returns the padded end. */
function writeRow(search: Search, rows: Entries, image: Int, start: Entries, end: Entries): Entries {
  const lanes = search.code.lanes("i32");
  setRow(search, rows, image, start, end);
  padRow(search.code, search.j, end);
  return end.at(lanes - 1);
}

/** Copies so many neighbours and their masks from the scratch, and returns their end. */
function writeMaskedRow(search: Search, rows: Entries, image: Int, start: Entries, count: Int): Entries {
  const { code, j } = search;
  code.for(0, count, 1, (k) => {
    const [record, mask] = [PLANE.suspects, PLANE.masks].map((plane) => j.scratch(plane).at(k).load());
    start.at(k.mul(2)).store(join([record, mask]));
  });
  const end = start.at(count.mul(2));
  setRow(search, rows, image, start, end);
  return end;
}

function setRow({ i }: Search, rows: Entries, image: Int, start: Entries, end: Entries): void {
  const words = [i.records.add(image.mul(i.stride)), start.address, end.address];
  words.forEach((word, k) => rows.at(image.mul(ROW.length)).at(k).store(word));
}

function findBatch({ code, i, reach }: Search, first: Int): Batch {
  const [low, high] = [0, 1].map(() => i.points.map((plane) => code.variable(plane.at(first).load())));
  const end = code.variable(first.add(1));
  code.for(first.add(1), code.end, 1, (image, leave) => {
    const point = i.points.map((plane) => plane.at(image).load());
    const lower = point.map((place, axis) => low[axis].get().min(place));
    const higher = point.map((place, axis) => high[axis].get().max(place));
    BATCH_SIZE.forEach((size, axis) => leave(higher[axis].sub(lower[axis]).gt(reach.mul(size))));
    lower.forEach((place, axis) => low[axis].set(place));
    higher.forEach((place, axis) => high[axis].set(place));
    end.set(image.add(1));
  });
  return { first, end: end.get(), low: low.map((place) => place.get()), high: high.map((place) => place.get()) };
}

/** Fills the scratch with the images in reach of the batch's bounding box, and returns their number. */
function collectCandidates(search: Search, batch: Batch, zones: Int, cellSize: Value<"f64">): Int {
  const { low, high } = batch;
  const earliest = batch.first.add(1).where(search.isOneShape);
  const { code, j, reach, hasExclusions } = search;
  const lanes = code.lanes("f32");
  const [nx, ny, nz] = j.cellCounts;
  const [x, y, z] = j.cellCounts.map((cells, axis) => {
    const perCell = cellSize.inverse(axis === 0 ? X_REFINEMENT : 1);
    const [from, to] = [low[axis].sub(reach), high[axis].add(reach)].map((place) => place.mul(perCell).floor());
    const first = wrappedCell(from, cells);
    return { first, end: first.add(to.sub(from).to("i32").min(cells.sub(1)).add(1)) };
  });
  const filled = code.variable(code.zero("i32"));
  const half = low.map((place, axis) => high[axis].sub(place).mul(0.5).to("f32"));
  const reach2 = reach
    .mul(reach)
    .mul(REACH_MARGIN ** 2)
    .to("f32");

  const copyRun = (column: Pointer<"i32">, firstCell: Int, endCell: Int): void => {
    const [first, end] = [column.at(firstCell).load().max(earliest), column.at(endCell).load()];
    code.for(first, end, lanes, (image) => {
      const point = new Triple(j.points.map((plane, axis) => plane.at(image).load(lanes).sub(low[axis]).to("f32")));
      const gap = point.map((place, axis) => place.sub(half[axis]).abs().sub(half[axis]).max(0));
      const images = code.constant("i32", range(lanes)).add(image);
      const isKept = gap.dot(gap).lt(reach2).and(images.lt(end));
      const planes = [...point.parts.map((part) => part.bitsAs("i32")), images.mul(j.stride)];
      if (hasExclusions) planes.push(j.serials.at(image).load(lanes));
      const before = filled.get();
      planes.forEach((values, plane) => j.scratch(plane).at(before).compact(values, isKept));
      filled.set(before.add(isKept.count()));
    });
  };
  code.for(0, zones, 1, (zone) =>
    code.for(z.first, z.end, 1, (zCell) =>
      code.for(y.first, y.end, 1, (yCell) => {
        const row = zone
          .mul(nz)
          .add(zCell.and(nz.sub(1)))
          .mul(ny)
          .add(yCell.and(ny.sub(1)));
        // The grid wraps, so a stretch of cells along x is one run of images or two.
        code.for(0, x.end, nx, (turn) =>
          copyRun(j.cellStart.at(row.mul(nx)), x.first.sub(turn).max(0), x.end.sub(turn).min(nx)),
        );
      }),
    ),
  );
  const count = filled.get();
  j.scratch(0).at(count).as("f32").store(code.constant("f32", Infinity).splat(lanes));
  return count;
}

/** The end of a row so far, and of the suspects: neighbours whose serial numbers lie among its exclusions. */
interface Listed {
  readonly end: Pointer<"i32">;
  /** Where its far part starts. */
  readonly far: Pointer<"i32">;
  readonly suspectsEnd: Pointer<"i32">;
}

/** Lists the candidates in reach of an image. */
function listNeighbours(search: Search, batch: Batch, image: Int, count: Int, start: Entries): Listed {
  const { code, i, j, reach, hasExclusions } = search;
  const after = search.isOneShape.select(image.mul(i.stride), -1);
  const lanes = code.lanes("f32");
  const point = new Triple(i.points.map((plane, axis) => plane.at(image).load().sub(batch.low[axis]).to("f32")));
  const reach2 = reach.mul(reach).mul(REACH_MARGIN).to("f32");
  const { serial, field } = exclusionsOf(i, image);
  const [firstStep, lastStep] = [field("first"), field("last")];
  const near2 = search.near.mul(search.near).to("f32");
  const [end, suspectsEnd] = [start, j.scratch(PLANE.suspects)].map(({ address }) => code.variable(address));
  code.for(0, count, lanes, (k) => {
    const d = new Triple(range(3).map((axis) => j.scratch(axis).at(k).as("f32").load(lanes))).sub(point);
    const offsets = j.scratch(PLANE.offset).at(k).load(lanes);
    let isListed = d.dot(d).lt(reach2).and(offsets.gt(after));
    if (hasExclusions) {
      const steps = j.scratch(PLANE.serial).at(k).load(lanes);
      const isClear = steps.lt(serial.add(firstStep)).or(steps.gt(serial.add(lastStep)));
      const isSuspect = isListed.and(isClear.not());
      code.if(isSuspect.any(), () => append(suspectsEnd, offsets, isSuspect));
      isListed = isListed.and(isClear);
    }
    append(end, offsets.add(j.records).add(offsets.like(FAR).where(d.dot(d).gt(near2))), isListed);
  });
  const row = { end: new Pointer("i32", end.get()), suspectsEnd: new Pointer("i32", suspectsEnd.get()) };
  code.if(near2.lt(Infinity), () => end.set(putNearFirst(search, start, row.end).address));
  return { ...row, far: new Pointer("i32", end.get()) };
}

/** Takes the marks off the far entries, and returns where those then start. */
function putNearFirst({ code, j }: Search, start: Entries, end: Entries): Entries {
  const lanes = code.lanes("i32");
  const [nearEnd, farEnd] = [start, j.scratch(PLANE.far)].map(({ address }) => code.variable(address));
  code.walk(start, end, lanes, (place) => {
    const entries = place.load(lanes);
    const isLive = code.constant("i32", range(lanes)).mul(4).lt(end.address.sub(place.address));
    const isFar = entries.and(FAR).eq(FAR);
    append(nearEnd, entries, isLive.and(isFar.not()));
    append(farEnd, entries.sub(FAR), isLive.and(isFar));
  });
  const far = new Pointer("i32", nearEnd.get());
  copyEntries(code, j.scratch(PLANE.far), new Pointer("i32", farEnd.get()), far);
  return far;
}

function append(end: Variable<"i32">, entries: Int, where: Mask): void {
  end.set(new Pointer("i32", end.get()).compact(entries, where).address);
}

/**
 * Looks each suspect's mask up. One with none joins the row, and one that is excluded whole is dropped. The others stay in
 * the scratch, with their masks.
 */
function settleSuspects({ code, i, j }: Search, image: Int, listed: Listed): { end: Pointer<"i32">; masked: Int } {
  const { serial, field } = exclusionsOf(i, image);
  const [end, masked] = [code.variable(listed.end.address), code.variable(code.zero("i32"))];
  code.walk(j.scratch(PLANE.suspects), listed.suspectsEnd, 1, (suspect) => {
    const offset = suspect.load();
    const other = offset.div(j.stride);
    const step = j.serials.at(other).load().sub(serial);
    const isOfPiece = step.ge(field("pieceFirst")).and(step.le(field("pieceLast")));
    const found = code.variable(code.constant("i32", ALL_EXCLUDED).where(isOfPiece));
    code.for(field("masks"), field("masksEnd"), 2, (k) => {
      const entry = i.exclusions.at(k);
      found.set(entry.load().eq(step).select(entry.at(1).load(), found.get()));
    });
    // Another periodic copy of the molecule is another molecule.
    const [own, its] = [i.image(image), j.image(other)].map((each) => each.at(IMAGE.shift).load(3));
    const mask = found.get().where(own.eq(its).all());
    const [next, count] = [new Pointer("i32", end.get()), masked.get()];
    next.store(j.records.add(offset));
    end.set(next.at(mask.eq(0).count()).address);
    j.scratch(PLANE.suspects).at(count).store(j.records.add(offset));
    j.scratch(PLANE.masks).at(count).store(mask);
    masked.set(count.add(mask.gt(0).count()));
  });
  return { end: new Pointer("i32", end.get()), masked: masked.get() };
}

function exclusionsOf(i: ImagesAt, image: Int) {
  const pattern = i.pattern.at(i.image(image).at(IMAGE.group).load()).load();
  const head = i.exclusions.at(pattern.mul(EXCLUSION.length));
  return {
    serial: i.serials.at(image).load(),
    field: (name: keyof typeof EXCLUSION): Int => head.at(EXCLUSION[name]).load(),
  };
}
