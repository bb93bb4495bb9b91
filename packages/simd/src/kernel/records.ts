import type { Pointer } from "./pointer.js";
import { bytesOf, range, type How, type NumberType } from "./program.js";
import { join, shuffle, Value } from "./value.js";

// A record is a few numbers in a row, such as a position. These turn a record for each lane into a vector for each
// field, and back. Three 32-bit numbers are moved as four, so such a record needs a fourth, which a scatter spoils.

/** The first `fields` numbers at each place, field by field, with a lane for each place. */
export function gather<Type extends NumberType>(places: readonly Pointer<Type>[], fields: number): Value<Type>[] {
  const [{ type, offset, base }] = places;
  const lanes = places.length;
  if (lanes === 1) return range(fields).map((field) => places[0].at(field).load());
  const block = 16 / bytesOf(type);
  if (fields > block) {
    const rest = places.map((place) => place.at(block));
    return [...gather(places, block), ...gather(rest, fields - block)];
  }
  if (fields === 1) {
    const shared = places.every((place) => place.offset === offset) ? offset : 0;
    const addresses = places.map((place) => place.base.add(place.offset - shared).node);
    return [new Value(base.program, base.program.read("gather", type, lanes, addresses, shared))];
  }
  const width = fields === 2 ? 2 : 4;
  const records = places.map((place) => place.load(width));
  if (block === 2 && lanes % 2 === 0) {
    const [even, odd] = range(2).map((row) => join(records.filter((_, lane) => lane % 2 === row)));
    return transposePairs(even, odd);
  }
  if (block === 2 || lanes % 4 > 0) {
    const picks = (field: number): number[] => range(lanes).map((lane) => lane * width + field);
    return range(fields).map((field) => shuffle(records, picks(field)));
  }
  const padded = records.map((record) => shuffle([record], [0, 1, ...(width === 4 ? [2, 3] : [-1, -1])]));
  const rows = range(4).map((row) => join(padded.filter((_, lane) => lane % 4 === row)));
  return transposeQuads(rows).slice(0, fields);
}

/** The inverse of `gather`, without the memory: a vector for each lane, with the fields in its first lanes. */
export function recordsOf<Type extends NumberType>(fields: readonly Value<Type>[]): Value<Type>[] {
  const lanes = Math.max(...fields.map((field) => field.lanes));
  const vectors = fields.map((field) => field.splat(lanes));
  const count = vectors.length;
  if (bytesOf(vectors[0].type) === 8 && count === 2 && lanes % 2 === 0) {
    const rows = transposePairs(vectors[0], vectors[1]);
    return range(lanes).map((lane) => rows[lane % 2].slice(lane - (lane % 2), lane - (lane % 2) + 2));
  }
  if (bytesOf(vectors[0].type) === 8 || lanes % 4 > 0 || count < 3 || count > 4) {
    const picks = (lane: number): number[] => range(count).map((field) => field * lanes + lane);
    return range(lanes).map((lane) => shuffle(vectors, picks(lane)));
  }
  const [x, y, z] = vectors;
  const rows =
    count === 4
      ? transposeQuads(vectors)
      : range(4).map((k) =>
          inQuads(inQuads(x, y, k < 2 ? LOW : HIGH), z, [2 * (k % 2), 2 * (k % 2) + 1, 4 + k, 4 + k]),
        );
  return range(lanes).map((lane) => rows[lane % 4].slice(lane - (lane % 4), lane - (lane % 4) + 4));
}

/**
 * Stores the fields at the places, or adds them to what is there, or subtracts them. It goes lane after lane, so places
 * may repeat.
 */
export function scatter<Type extends NumberType>(
  places: readonly Pointer<Type>[],
  fields: readonly Value<Type>[],
  how: How = "store",
): void {
  if (places.length > 1 && bytesOf(places[0].type) === 8 && fields.length > 2) {
    const rest = places.map((place) => place.at(2));
    scatter(places, fields.slice(0, 2), how);
    scatter(rest, fields.slice(2), how);
  } else if (places.length === 1) fields.forEach((field, k) => places[0].at(k).store(field, how));
  else
    recordsOf(fields.map((field) => field.splat(places.length))).forEach((record, k) => places[k].store(record, how));
}

/** Of as many vectors as each has lanes, by rounds of interleaving. */
export function transpose<Type extends NumberType>(rows: readonly Value<Type>[]): readonly Value<Type>[] {
  const lanes = rows.length;
  const half = lanes / 2;
  const interleaving = (first: number): number[] => range(lanes).map((k) => first + (k >> 1) + (k % 2) * lanes);
  let mixed = rows;
  for (let done = 1; done < lanes; done *= 2) {
    const from = mixed;
    mixed = range(lanes).map((k) => shuffle([from[k >> 1], from[(k >> 1) + half]], interleaving((k % 2) * half)));
  }
  return mixed;
}

const LOW = [0, 4, 1, 5];
const HIGH = [2, 6, 3, 7];

/** The same shuffle within each four lanes, which is the cheap kind at every width. Picks from 4 up are of `b`. */
function inQuads<Type extends NumberType>(a: Value<Type>, b: Value<Type>, picks: readonly number[]): Value<Type> {
  const place = (lane: number): number => lane - (lane % 4) + picks[lane % 4] + (picks[lane % 4] < 4 ? 0 : a.lanes - 4);
  return shuffle([a, b], range(a.lanes).map(place));
}

function transposePairs<Type extends NumberType>(a: Value<Type>, b: Value<Type>): Value<Type>[] {
  const picks = (k: number): number[] => range(a.lanes).map((lane) => lane - (lane % 2) + k + (lane % 2) * a.lanes);
  return range(2).map((k) => shuffle([a, b], picks(k)));
}

function transposeQuads<Type extends NumberType>([a, b, c, d]: readonly Value<Type>[]): Value<Type>[] {
  return [LOW, HIGH].flatMap((half) =>
    [0, 2].map((k) => inQuads(inQuads(a, b, half), inQuads(c, d, half), [k, k + 1, k + 4, k + 5])),
  );
}
