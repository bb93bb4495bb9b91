import type { Precision } from "@rb/core";
import { Arena } from "@rb/simd";

export const VECTOR_BYTES = 16;
/** A vector of complex numbers is a vector of real parts, then one of imaginary parts. */
export const COMPLEX_BYTES = 2 * VECTOR_BYTES;

export type Reals = Float32Array | Float64Array;
export type Complex = readonly [re: string, im: string];

export function lanesOf(precision: Precision): number {
  return precision === "mixed" ? 4 : 2;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function times<Item>(length: number, make: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => make(index));
}

/** A memory, and the width of the numbers that routines keep in it. */
export class Workspace {
  readonly arena = new Arena();
  readonly lanes: number;
  readonly realBytes: number;

  constructor(precision: Precision) {
    this.lanes = lanesOf(precision);
    this.realBytes = VECTOR_BYTES / this.lanes;
  }

  reals(length: number): Reals {
    return this.lanes === 4 ? this.arena.allocate(Float32Array, length) : this.arena.allocate(Float64Array, length);
  }

  /** Stores constants for good, and returns their address. */
  table(values: readonly number[]): number {
    const table = this.reals(values.length);
    table.set(values);
    return table.byteOffset;
  }
}

/**
 * Writes one exported WebAssembly function, for f32x4 or f64x2 alike. Values are expressions in the text format;
 * `vector` and `integer` evaluate one into a variable. All parameters are integers, and nothing is returned.
 */
export class Routine {
  private readonly shape: string;
  private readonly parameters: string[] = [];
  private readonly variables: string[] = [];
  private readonly statements: string[] = [];

  constructor(
    private readonly name: string,
    private readonly space: Workspace,
  ) {
    this.shape = space.lanes === 4 ? "f32x4" : "f64x2";
  }

  /** Declares the next parameter. */
  parameter(name: string): string {
    this.parameters.push(`(param $${name} i32)`);
    return `(local.get $${name})`;
  }

  vector(value = "(v128.const i64x2 0 0)"): string {
    return this.declare("v128", value);
  }

  integer(value: string | number): string {
    return this.declare("i32", integerText(value));
  }

  assign(variable: string, value: string): void {
    this.statements.push(`${variable.replace("local.get", "local.set").slice(0, -1)} ${value})`);
  }

  add(...terms: string[]): string {
    return terms.reduce((sum, term) => `(${this.shape}.add ${sum} ${term})`);
  }

  subtract(a: string, b: string): string {
    return `(${this.shape}.sub ${a} ${b})`;
  }

  multiply(a: string, b: string): string {
    return `(${this.shape}.mul ${a} ${b})`;
  }

  negate(a: string): string {
    return `(${this.shape}.neg ${a})`;
  }

  multiplyComplex([a, b]: Complex, [c, d]: Complex): Complex {
    return [
      this.subtract(this.multiply(a, c), this.multiply(b, d)),
      this.add(this.multiply(a, d), this.multiply(b, c)),
    ];
  }

  /** `base + index × bytes`. */
  address(base: string | number, index: string, bytes: number): string {
    return `(i32.add ${integerText(base)} (i32.mul ${index} (i32.const ${bytes})))`;
  }

  load(address: string | number, offset = 0): string {
    return `(v128.load offset=${offset} ${integerText(address)})`;
  }

  /** One number in every lane. */
  broadcast(address: string | number, offset = 0): string {
    return `(v128.load${8 * this.space.realBytes}_splat offset=${offset} ${integerText(address)})`;
  }

  loadComplex(address: string, offset = 0): Complex {
    return [this.vector(this.load(address, offset)), this.vector(this.load(address, offset + VECTOR_BYTES))];
  }

  store(address: string | number, offset: number, value: string): void {
    this.statements.push(`(v128.store offset=${offset} ${integerText(address)} ${value})`);
  }

  storeComplex(address: string | number, offset: number, [re, im]: Complex): void {
    this.store(address, offset, re);
    this.store(address, offset + VECTOR_BYTES, im);
  }

  /** Adds to a vector in memory. */
  accumulate(address: string, offset: number, value: string): void {
    this.store(address, offset, this.add(this.load(address, offset), value));
  }

  /** Transposes as many vectors as there are lanes, by rounds of interleaving. */
  transpose(rows: readonly string[]): readonly string[] {
    const { lanes, realBytes } = this.space;
    const half = lanes / 2;
    const interleave = (a: string, b: string, first: number): string => {
      const picked = times(lanes, (lane) => first + (lane >> 1) + (lane % 2) * lanes);
      const bytes = picked.flatMap((lane) => times(realBytes, (byte) => lane * realBytes + byte));
      return this.vector(`(i8x16.shuffle ${bytes.join(" ")} ${a} ${b})`);
    };
    let mixed = rows;
    for (let done = 1; done < lanes; done *= 2) {
      const from = mixed;
      mixed = times(lanes, (i) => interleave(from[i >> 1], from[(i >> 1) + half], (i % 2) * half));
    }
    return mixed;
  }

  /**
   * Runs `body` `count` times, which must be at least once.
   * Each cursor is a starting value and a step; the body is given their current values.
   */
  repeat(
    count: string | number,
    cursors: readonly (readonly [start: string | number, step: number])[],
    body: (...current: string[]) => void,
  ): void {
    const current = cursors.map(([start]) => this.integer(start));
    const left = this.integer(count);
    this.statements.push("(loop");
    body(...current);
    current.forEach((cursor, i) => this.assign(cursor, `(i32.add ${cursor} (i32.const ${cursors[i][1]}))`));
    this.assign(left, `(i32.sub ${left} (i32.const 1))`);
    this.statements.push(`(br_if 0 ${left}))`);
  }

  toString(): string {
    const { name, parameters, variables, statements } = this;
    return `(func (export "${name}") ${[...parameters, ...variables, ...statements].join("\n")})`;
  }

  private declare(type: string, value: string): string {
    const name = `$v${this.variables.length}`;
    this.variables.push(`(local ${name} ${type})`);
    this.statements.push(`(local.set ${name} ${value})`);
    return `(local.get ${name})`;
  }
}

function integerText(value: string | number): string {
  return typeof value === "number" ? `(i32.const ${value})` : value;
}
