import { Pointer } from "./pointer.js";
import { bytesOf, Program, range, type Block, type NumberType, type Statement } from "./program.js";
import { constant, Mask, Value, type Int, type Operand } from "./value.js";

export type NumberArray = Int32Array | Uint32Array | Float32Array | Float64Array;
export type TypeOf<Array extends NumberArray> = Array extends Float64Array
  ? "f64"
  : Array extends Float32Array
    ? "f32"
    : "i32";

/** Ends the loop that gave it, if the condition holds. */
export type Leave = (condition: Mask) => void;

/** Where a call's own numbers are among the `f64` of its job. The arguments follow them. */
export const CALL = { first: 0, end: 1, queue: 2, arrays: 3, length: 4 } as const;

/** The only thing in a kernel, besides the memory, that changes. */
export class Variable<Type extends NumberType> {
  private readonly number: number;

  constructor(private readonly first: Value<Type>) {
    this.number = first.program.fresh();
    this.set(first);
  }

  get(): Value<Type> {
    const { program, type, lanes } = this.first;
    return new Value(program, program.read("get", type, lanes, [], this.number));
  }

  set(value: Operand<Type>): void {
    const { first } = this;
    first.program.block.push({ kind: "set", variable: this.number, value: first.like(value).splat(first.lanes).node });
  }

  accumulate(value: Operand<Type>): void {
    this.set(this.get().add(value));
  }
}

/**
 * What a kernel is written with. Its methods, and loads and stores, add statements in the order in which they are
 * called. A loop of TypeScript therefore unrolls, and one of these is a loop of the kernel.
 */
export class Code {
  /** The call's items are those from `first` up to `end`. */
  readonly first: Int;
  readonly end: Int;
  /** Calls with the same queue run one after another, so each queue may have sums and scratch of its own. */
  readonly queue: Int;
  /** @internal What `array` was given. A call is told where a list of their addresses is. */
  readonly arrays: NumberArray[] = [];
  private readonly program = new Program();
  private readonly opening: Statement[] = [];
  private readonly addresses: (Int | undefined)[] = [];
  private list: Pointer<"i32"> | undefined;
  private readonly job = new Pointer("f64", new Value(this.program, this.program.node("job", "i32", 1, [])));

  /** @internal */
  constructor(private readonly vectorBytes: number) {
    [this.first, this.end, this.queue] = [CALL.first, CALL.end, CALL.queue].map((k) => this.argument(k).to("i32"));
  }

  /** @internal */
  get statements(): Block {
    return [...this.opening, ...this.program.block];
  }

  /** @internal */
  argument(index: number): Value<"f64"> {
    return this.program.within(this.opening, () => this.job.at(index).load());
  }

  /** @internal Addresses pass 2³¹, so a job holds them less that. */
  addressArgument(index: number): Int {
    return this.argument(index)
      .to("i32")
      .xor(-(2 ** 31));
  }

  /** How many numbers of a type the target's vectors hold. A value may have any other number of lanes too. */
  lanes(type: NumberType): number {
    return this.vectorBytes / bytesOf(type);
  }

  /** A scalar, or a vector with these numbers in its lanes. */
  constant<Type extends NumberType>(type: Type, value: number | readonly number[]): Value<Type> {
    return constant(this.program, type, typeof value === "number" ? [value] : value);
  }

  zero<Type extends NumberType>(type: Type, lanes = 1): Value<Type> {
    return this.constant(type, 0).splat(lanes);
  }

  /** The start of an array of the team's, which is the same in every call. Its address is not in the code. */
  array<Array extends NumberArray>(array: Array): Pointer<TypeOf<Array>> {
    if (!this.arrays.includes(array)) this.arrays.push(array);
    const index = this.arrays.indexOf(array);
    const address = (this.addresses[index] ??= this.program.within(this.opening, () =>
      (this.list ??= new Pointer("i32", this.addressArgument(CALL.arrays))).at(index).load(),
    ));
    const type = array instanceof Float64Array ? "f64" : array instanceof Float32Array ? "f32" : "i32";
    return new Pointer(type as TypeOf<Array>, address);
  }

  variable<Type extends NumberType>(first: Value<Type>): Variable<Type> {
    return new Variable(first);
  }

  /** The condition is a scalar. */
  if(condition: Mask, then: () => void, otherwise?: () => void): void {
    const blocks = [then, otherwise].map((write) => {
      const block: Statement[] = [];
      if (write) this.program.within(block, write);
      return block;
    });
    this.program.block.push({ kind: "if", condition: scalar(condition), then: blocks[0], otherwise: blocks[1] });
  }

  /** Runs `body` once, and again as long as the scalar that it returns is true. */
  doWhile(body: (leave: Leave) => Mask): void {
    const { program } = this;
    const label = program.fresh();
    const block: Statement[] = [];
    const leave: Leave = (condition) => void program.block.push({ kind: "leave", label, condition: scalar(condition) });
    const condition = scalar(program.within(block, () => body(leave)));
    program.block.push({ kind: "loop", label, body: block, condition });
  }

  /** Counts from `first` while below `end`. */
  for(
    first: Operand<"i32">,
    end: Operand<"i32">,
    step: Operand<"i32">,
    body: (index: Int, leave: Leave) => void,
  ): void {
    this.count(this.first.like(first), (index) => index.lt(end), step, body);
  }

  /** Moves a pointer on by `step` numbers while it is below `end`. */
  walk<Type extends NumberType>(
    first: Pointer<Type>,
    end: Pointer<Type>,
    step: number,
    body: (place: Pointer<Type>, leave: Leave) => void,
  ): void {
    const visit = (address: Int, leave: Leave): void => body(new Pointer(first.type, address), leave);
    this.count(first.address, (address) => address.below(end.address), step * bytesOf(first.type), visit);
  }

  /**
   * Goes through the call's items, so many at a time, and then through the rest one by one. `body` is written for
   * both, and is given an item for each lane.
   */
  eachItem(lanes: number, body: (items: Int[]) => void): void {
    const rest = this.end.sub(this.end.sub(this.first).rem(lanes));
    this.for(this.first, rest, lanes, (item) => body(range(lanes).map((lane) => item.add(lane))));
    if (lanes > 1) this.for(rest, this.end, 1, (item) => body([item]));
  }

  private count(first: Int, holds: (at: Int) => Mask, step: Operand<"i32">, body: (at: Int, leave: Leave) => void) {
    const counter = this.variable(first);
    this.if(holds(first), () =>
      this.doWhile((leave) => {
        const at = counter.get();
        body(at, leave);
        counter.set(at.add(step));
        return holds(at.add(step));
      }),
    );
  }
}

function scalar({ bits }: Mask) {
  if (bits.lanes > 1) throw new TypeError("A branch needs a scalar. Use any, all or select on a vector's mask.");
  return bits.node;
}
