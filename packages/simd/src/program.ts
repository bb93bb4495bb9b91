/** Four single-precision lanes, or two double-precision ones. */
export type VectorType = "f32x4" | "f64x2";

/** One vector value: an input, or an instruction on earlier values. */
export interface Value {
  readonly id: number;
  /** The name of an input, or the text of an instruction. */
  readonly text: string;
  readonly isInput: boolean;
  readonly operands: readonly Value[];
}

/** A number stands for a vector with it in every lane. */
export type Operand = Value | number;

/** Below this many coefficients, splitting a polynomial saves less waiting than its extra product costs. */
const SPLIT_POLYNOMIAL_FROM = 6;

/** A WebAssembly constant with `value` in every lane. */
export function vectorConstant(type: VectorType, value: number): string {
  const rounded = type === "f32x4" ? Math.fround(value) : value;
  const text = `${rounded}`.replace("Infinity", "inf").replace("NaN", "nan");
  return `v128.const ${type}${` ${text}`.repeat(type === "f32x4" ? 4 : 2)}`;
}

/** Straight-line vector code in which no instruction is repeated. */
export class Program {
  private readonly known = new Map<string, Value>();

  constructor(readonly type: VectorType) {}

  input(name: string): Value {
    return this.share(name, true, []);
  }

  value(operand: Operand): Value {
    return typeof operand === "number" ? this.share(vectorConstant(this.type, operand), false, []) : operand;
  }

  /** Any instruction, by its full text. */
  instruction(text: string, ...operands: readonly Operand[]): Value {
    return this.share(
      text,
      false,
      operands.map((operand) => this.value(operand)),
    );
  }

  /** An instruction of this program's vector type, such as `sqrt`. */
  apply(name: string, ...operands: readonly Operand[]): Value {
    return this.instruction(`${this.type}.${name}`, ...operands);
  }

  add(a: Operand, b: Operand): Value {
    return a === 0 ? this.value(b) : b === 0 ? this.value(a) : this.apply("add", a, b);
  }

  subtract(a: Operand, b: Operand): Value {
    return this.apply("sub", a, b);
  }

  multiply(a: Operand, b: Operand): Value {
    return a === 1 ? this.value(b) : b === 1 ? this.value(a) : this.apply("mul", a, b);
  }

  divide(a: Operand, b: Operand): Value {
    return this.apply("div", a, b);
  }

  ifLess(left: Operand, right: Operand, then: Operand, otherwise: Operand): Value {
    const mask = this.apply("lt", left, right);
    const zero = this.value(0);
    if (this.value(otherwise) === zero) return this.instruction("v128.and", then, mask);
    if (this.value(then) === zero) return this.instruction("v128.andnot", otherwise, mask);
    return this.instruction("v128.bitselect", then, otherwise, mask);
  }

  /** x^n for a whole n ≥ 1, by squaring. */
  power(x: Value, n: number): Value {
    if (n === 1) return x;
    const half = this.power(x, Math.floor(n / 2));
    return this.multiply(n % 2 === 0 ? half : this.power(x, n - 1), n % 2 === 0 ? half : x);
  }

  /** Horner's rule, for a long polynomial on its even and odd halves, which the processor overlaps. */
  polynomial(x: Value, coefficients: readonly number[]): Value {
    const horner = (at: Value, list: readonly number[]): Operand =>
      list
        .slice(0, -1)
        .reduceRight<Operand>((sum, next) => this.add(this.multiply(sum, at), next), list[list.length - 1]);
    if (coefficients.length < SPLIT_POLYNOMIAL_FROM) return this.value(horner(x, coefficients));
    const square = this.multiply(x, x);
    const [even, odd] = [0, 1].map((parity) => coefficients.filter((_, power) => power % 2 === parity));
    return this.add(horner(square, even), this.multiply(horner(square, odd), x));
  }

  private share(text: string, isInput: boolean, operands: readonly Value[]): Value {
    const key = `${isInput ? "$" : ""}${text} ${operands.map((operand) => operand.id).join()}`;
    const value = this.known.get(key) ?? { id: this.known.size, text, isInput, operands };
    this.known.set(key, value);
    return value;
  }
}
