import {
  bytesOf,
  isReal,
  range,
  type Arithmetic,
  type Comparison,
  type Integer,
  type Node,
  type NumberType,
  type Program,
  type Real,
} from "./program.js";

/** A plain number takes the type of what it meets. */
export type Operand<Type extends NumberType> = Value<Type> | number;
export type Int = Value<"i32">;

/**
 * A number in each of some lanes, as a kernel will have it. One with a single lane is a scalar, and is repeated in all
 * lanes when it meets a vector. Arithmetic is IEEE's, in the order written, but a target may fuse a product with a sum.
 * Integers wrap.
 */
export class Value<Type extends NumberType = Real> {
  constructor(
    /** @internal */
    readonly program: Program,
    /** @internal */
    readonly node: Node,
  ) {}

  get type(): Type {
    return this.node.type as Type;
  }

  get lanes(): number {
    return this.node.lanes;
  }

  add(other: Operand<Type>): Value<Type> {
    return other === 0 ? this : this.apply("add", other);
  }

  sub(other: Operand<Type>): Value<Type> {
    return other === 0 ? this : this.apply("sub", other);
  }

  mul(other: Operand<Type>): Value<Type> {
    return other === 1 ? this : this.apply("mul", other);
  }

  /** The upper 32 bits of the product, with both taken as unsigned. */
  mulHigh(this: Int, other: Operand<"i32">): Int {
    return this.apply("mulHigh", other);
  }

  /** Integers must be scalars, and round towards zero. */
  div(other: Operand<Type>): Value<Type> {
    return this.apply("div", other);
  }

  /** `numerator` over this. */
  inverse<R extends Real>(this: Value<R>, numerator: Operand<R> = 1): Value<R> {
    return this.like(numerator).div(this);
  }

  /** Of scalars. */
  rem(this: Int, other: Operand<"i32">): Int {
    return this.apply("rem", other);
  }

  /** If either is NaN, the result is this one. */
  min(other: Operand<Type>): Value<Type> {
    return this.apply("min", other);
  }

  /** If either is NaN, the result is this one. */
  max(other: Operand<Type>): Value<Type> {
    return this.apply("max", other);
  }

  neg(): Value<Type> {
    return isReal(this.type) ? this.apply("neg") : this.like(0).sub(this);
  }

  abs<R extends Real>(this: Value<R>): Value<R> {
    return this.apply("abs");
  }

  sqrt<R extends Real>(this: Value<R>): Value<R> {
    return this.apply("sqrt");
  }

  floor<R extends Real>(this: Value<R>): Value<R> {
    return this.apply("floor");
  }

  /** Halves go to the even number. */
  round<R extends Real>(this: Value<R>): Value<R> {
    return this.apply("round");
  }

  and<I extends Integer>(this: Value<I>, other: Operand<I>): Value<I> {
    return this.apply("and", other);
  }

  or<I extends Integer>(this: Value<I>, other: Operand<I>): Value<I> {
    return this.apply("or", other);
  }

  xor<I extends Integer>(this: Value<I>, other: Operand<I>): Value<I> {
    return this.apply("xor", other);
  }

  shiftLeft<I extends Integer>(this: Value<I>, bits: number): Value<I> {
    return this.derive("shiftLeft", this.type, this.lanes, [bits]);
  }

  /** Zeros come in. */
  shiftRight<I extends Integer>(this: Value<I>, bits: number): Value<I> {
    return this.derive("shiftRight", this.type, this.lanes, [bits]);
  }

  lt(other: Operand<Type>): Mask {
    return this.compare("lt", other);
  }

  le(other: Operand<Type>): Mask {
    return this.compare("le", other);
  }

  gt(other: Operand<Type>): Mask {
    return this.like(other).lt(this);
  }

  ge(other: Operand<Type>): Mask {
    return this.like(other).le(this);
  }

  eq(other: Operand<Type>): Mask {
    return this.compare("eq", other);
  }

  ne(other: Operand<Type>): Mask {
    return this.compare("ne", other);
  }

  /** Less than, with both taken as unsigned, as addresses are. */
  below(this: Int, other: Operand<"i32">): Mask {
    return this.compare("below", other);
  }

  /** Zero outside the mask, even where this is NaN. */
  where(mask: Mask): Value<Type> {
    return mask.select(this, 0);
  }

  /** The same numbers in another type. To an integer they round towards zero and saturate, and NaN gives 0. */
  to<To extends Real | "i32">(this: Value<Real | "i32">, type: To): Value<To> {
    return type === this.type ? new Value(this.program, this.node) : this.derive("convert", type, this.lanes);
  }

  /** The same bits. In a vector the type may be of another width, with the low half of a number first. */
  bitsAs<To extends NumberType>(type: To): Value<To> {
    if (type === this.node.type) return new Value(this.program, this.node);
    return this.derive("reinterpret", type, (this.lanes * bytesOf(this.type)) / bytesOf(type));
  }

  /** A scalar in every lane of a vector. A vector with those lanes stays as it is. */
  splat(lanes: number): Value<Type> {
    const { node, type } = this;
    if (lanes === this.lanes) return this;
    if (this.lanes > 1) throw new TypeError(`A vector of ${this.lanes} lanes has met one of ${lanes}.`);
    if (node.operation !== "constant") return this.derive("splat", type, lanes);
    return constant(this.program, type, Array<number>(lanes).fill(node.detail[0]));
  }

  lane(index: number): Value<Type> {
    return shuffle([this], [index]);
  }

  /** The lanes from `first` up to `end`. */
  slice(first: number, end: number): Value<Type> {
    return shuffle([this], range(end).slice(first));
  }

  /** Joins all lanes into a scalar, half with half. */
  reduce(join: (a: Value<Type>, b: Value<Type>) => Value<Type>): Value<Type> {
    const { lanes } = this;
    if (lanes === 1) return this;
    if (lanes % 2 === 1) return join(this.slice(0, lanes - 1).reduce(join), this.lane(lanes - 1));
    return join(this.slice(0, lanes / 2), this.slice(lanes / 2, lanes)).reduce(join);
  }

  /** Of all lanes. */
  sum(): Value<Type> {
    return this.reduce((a, b) => a.add(b));
  }

  /** An operand as a value of this one's type. */
  like(operand: Operand<Type>): Value<Type> {
    if (typeof operand === "number") return constant(this.program, this.type, [operand]);
    if (operand.type !== this.type) throw new TypeError(`An ${this.type} has met an ${operand.type}.`);
    return operand;
  }

  private apply(operation: Arithmetic, other?: Operand<Type>): Value<Type> {
    const nodes = other === undefined ? [this.node] : this.aligned(other);
    return new Value(this.program, this.program.node(operation, this.type, nodes[0].lanes, nodes));
  }

  private compare(operation: Comparison, other: Operand<Type>): Mask {
    const nodes = this.aligned(other);
    const { lanes } = nodes[0];
    const type = lanes > 1 && bytesOf(this.type) === 8 ? "i64" : "i32";
    return new Mask(new Value(this.program, this.program.node(operation, type, lanes, nodes)));
  }

  private aligned(other: Operand<Type>): Node[] {
    const second = this.like(other);
    const lanes = Math.max(this.lanes, second.lanes);
    return [this.splat(lanes).node, second.splat(lanes).node];
  }

  private derive<To extends NumberType>(operation: Node["operation"], type: To, lanes: number, detail?: number[]) {
    return new Value<To>(this.program, this.program.node(operation, type, lanes, [this.node], detail));
  }
}

/** True or false in each of some lanes. */
export class Mask {
  constructor(
    /** @internal */
    readonly bits: Value<Integer>,
  ) {}

  get lanes(): number {
    return this.bits.lanes;
  }

  and(other: Mask): Mask {
    return this.lanes < other.lanes ? other.and(this) : new Mask(this.bits.and(other.fitted(this.bits)));
  }

  or(other: Mask): Mask {
    return this.lanes < other.lanes ? other.or(this) : new Mask(this.bits.or(other.fitted(this.bits)));
  }

  not(): Mask {
    return this.lanes === 1 ? this.bits.eq(0) : new Mask(this.bits.xor(-1));
  }

  /** Lane by lane. What is not chosen has no effect, even if it is NaN. */
  select<Type extends NumberType>(then: Value<Type>, otherwise: Operand<Type>): Value<Type> {
    const lanes = Math.max(this.lanes, then.lanes, then.like(otherwise).lanes);
    const [a, b] = [then, otherwise].map((operand) => then.like(operand).splat(lanes));
    const operands = [this.fitted(a).node, a.node, b.node];
    return new Value(then.program, then.program.node("select", then.type, lanes, operands));
  }

  /** Whether any lane is true, as a scalar. */
  any(): Mask {
    return this.lanes === 1 ? this : this.summary("bits").ne(0);
  }

  all(): Mask {
    return this.lanes === 1 ? this : this.summary("bits").eq(2 ** this.lanes - 1);
  }

  /** How many lanes are true. */
  count(): Int {
    return this.lanes === 1 ? this.bits.bitsAs("i32") : this.summary("count");
  }

  /** @internal The bits as a value of this width and these lanes needs them. */
  fitted({ type, lanes }: { type: NumberType; lanes: number }): Value<Integer> {
    const { bits } = this;
    if (lanes === 1) return bits;
    const vector = bits.lanes === 1 ? bits.neg().splat(lanes) : bits.splat(lanes);
    if (bytesOf(vector.type) === bytesOf(type)) return vector;
    const picks = vector.type === "i64" ? range(lanes).map((k) => 2 * k) : range(2 * lanes).map((k) => k >> 1);
    return shuffle([vector.bitsAs("i32")], picks).bitsAs(vector.type === "i64" ? "i32" : "i64");
  }

  private summary(operation: "bits" | "count"): Int {
    const { program, node } = this.bits;
    return new Value(program, program.node(operation, "i32", 1, [node]));
  }
}

export function constant<Type extends NumberType>(program: Program, type: Type, lanes: readonly number[]): Value<Type> {
  return new Value(program, program.node("constant", type, lanes.length, [], lanes));
}

/** Picks lanes from those of all sources in a row. A pick of -1 leaves its lane undefined. */
export function shuffle<Type extends NumberType>(sources: readonly Value<Type>[], picks: readonly number[]) {
  const [first] = sources;
  if (picks.length === first.lanes && picks.every((pick, lane) => pick === lane)) return first;
  const nodes = sources.map((source) => first.like(source).node);
  return new Value<Type>(first.program, first.program.node("shuffle", first.type, picks.length, nodes, picks));
}

/** The lanes of all values in a row. */
export function join<Type extends NumberType>(values: readonly Value<Type>[]): Value<Type> {
  return shuffle(values, range(values.reduce((sum, { lanes }) => sum + lanes, 0)));
}

/** Added from left to right. */
export function sumOf<Type extends NumberType>(values: readonly Value<Type>[]): Value<Type> {
  return values.reduce((sum, value) => sum.add(value));
}
