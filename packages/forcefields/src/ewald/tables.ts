import {
  Pointer,
  bytesOf,
  type Code,
  type NumberArray,
  type NumberType,
  type Operand,
  type Real,
  type Team,
} from "@rb/simd";
import { allocateReals } from "../on-team.js";

/** Says where some numbers are, in any kernel. */
export type Table = (code: Code) => Pointer<Real>;

/** Places that lie so many numbers apart. */
export type Strided<Type extends NumberType = Real> = readonly [start: Pointer<Type>, stride: number];

/** In numbers. Two threads that write to one line of the cache slow each other down. */
export const APART = 32;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** The arrays of one sum, and its kernels. Those are written once for all sums with the same key. */
export class Tables {
  readonly lanes: number;
  private readonly arrays: NumberArray[] = [];
  private kernels = 0;

  /** @param key Names all that the kernels' code depends on, besides the team and the type. */
  constructor(
    readonly team: Team,
    readonly type: Real,
    private readonly key: string,
  ) {
    this.lanes = team.lanes(type);
  }

  /** Lets the kernels use an array of the team's. */
  keep<Array extends NumberArray>(array: Array): Array {
    this.arrays.push(array);
    return array;
  }

  integers(length: number): Int32Array {
    return this.keep(this.team.allocate(Int32Array, length));
  }

  /** So many zeros, or these numbers. */
  reals(content: number | ArrayLike<number>): Table {
    const array = this.keep(
      allocateReals(this.team, this.type, typeof content === "number" ? content : content.length),
    );
    if (typeof content !== "number") array.set(content);
    return (code) => code.array(array);
  }

  /** Each queue has its own. */
  scratch(length: number): Table {
    const stride = roundUp(length, APART);
    const all = this.reals(this.team.queues * stride);
    return (code) => all(code).at(code.queue.mul(stride));
  }

  readonly kernel: Team["kernel"] = (options, write) => {
    const key = `${this.key} ${this.type} ${this.team.queues} ${this.kernels++} ${options.key ?? ""}`;
    return this.team.kernel({ ...options, key, arrays: this.arrays }, write);
  };
}

/** Steps through several tables together. The count is at least 1. */
export function repeat<Types extends NumberType[]>(
  code: Code,
  count: Operand<"i32">,
  strided: { [K in keyof Types]: Strided<Types[K]> },
  visit: (...places: { [K in keyof Types]: Pointer<Types[K]> }) => void,
): void {
  const tables: readonly Strided<NumberType>[] = strided;
  const body = visit as (...places: Pointer<NumberType>[]) => void;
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
