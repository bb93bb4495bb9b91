import { Pointer, bytesOf, type Code, type NumberType, type Operand, type Real, type Team } from "@rb/simd";
import { allocateReals } from "../on-team.js";

/** Says where some numbers are, in any kernel. */
export type Table<Type extends NumberType = Real> = (code: Code) => Pointer<Type>;

/** Places that lie so many numbers apart. */
export type Strided = readonly [start: Pointer<Real>, stride: number];

/** In numbers. Two threads that write to one line of the cache slow each other down. */
const APART = 32;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Of so many zeros, or of these numbers. */
export function table(team: Team, type: Real, content: number | ArrayLike<number>): Table {
  const array = allocateReals(team, type, typeof content === "number" ? content : content.length);
  if (typeof content !== "number") array.set(content);
  return (code) => code.array(array);
}

/** Each queue has its own. */
export function scratch(team: Team, type: Real, length: number): Table {
  const stride = roundUp(length, APART);
  const all = table(team, type, team.queues * stride);
  return (code) => all(code).at(code.queue.mul(stride));
}

/** Steps through several tables together. The count is at least 1. */
export function repeat(
  code: Code,
  count: Operand<"i32">,
  tables: readonly Strided[],
  body: (...places: Pointer<Real>[]) => void,
): void {
  if (count === 1) return body(...tables.map(([start]) => start));
  const addresses = tables.map(([start]) => code.variable(start.address));
  const [[first, firstStride]] = tables;
  const end = code.variable(first.at(code.first.like(count).mul(firstStride)).address).get();
  code.doWhile(() => {
    const places = tables.map(([{ type }], k) => new Pointer(type, addresses[k].get()));
    body(...places);
    tables.forEach(([{ type }, stride], k) => addresses[k].set(places[k].address.add(stride * bytesOf(type))));
    return addresses[0].get().ne(end);
  });
}

/** Zeroes whole vectors. */
export function clear(code: Code, start: Pointer<Real>, length: Operand<"i32">): void {
  const lanes = code.lanes(start.type);
  code.walk(start, start.at(length), lanes, (place) => place.store(code.zero(start.type, lanes)));
}
