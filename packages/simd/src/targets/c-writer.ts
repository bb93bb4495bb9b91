import { bytesOf, isReal, range, type NumberType } from "../kernel/program.js";
import { assembly, lanesOf, nameOf, type Dialect, type Shape, type Special } from "./c-dialect.js";

/** A C variable or a literal. */
export interface Register extends Shape {
  readonly text: string;
  /** Of an address, a `char *` that needs no sum of 32 bits. */
  readonly pointer?: string;
}

/** Where a lane comes from. */
export interface Origin {
  readonly register: Register;
  readonly lane: number;
}

const SMALLEST = 16;

/** A number as C has it. Only numbers and rb's own words reach the source. */
export function literal(type: NumberType, value: number): string {
  if (type === "i64") return `(i64)${BigInt.asUintN(64, BigInt(value))}ull`;
  if (type === "i32") return `(i32)${value >>> 0}u`;
  const [rounded, suffix] = type === "f32" ? [Math.fround(value), "f"] : [value, ""];
  if (Number.isNaN(rounded)) return `__builtin_nan${suffix}("")`;
  const size = Number.isFinite(rounded) ? Math.abs(rounded).toExponential() + suffix : `__builtin_inf${suffix}()`;
  return rounded < 0 || Object.is(rounded, -0) ? `(-${size})` : size;
}

/** Statements on single registers. Each result is a new variable, so Clang fuses no product that was not meant to be. */
export class Writer {
  private count = 0;
  private code = "";

  constructor(readonly dialect: Dialect) {}

  /** What was written since the last call. */
  take(): string {
    const { code } = this;
    this.code = "";
    return code;
  }

  line(statement: string): void {
    this.code += `${statement};\n`;
  }

  fresh({ type, bytes }: Shape): Register {
    return { type, bytes, text: `v${this.count++}` };
  }

  let(shape: Shape, expression: string): Register {
    const result = this.fresh(shape);
    this.line(`${nameOf(shape)} ${result.text}=${expression}`);
    return result;
  }

  /** Lanes that are not given are zero. */
  constant(shape: Shape, lanes: readonly number[]): Register {
    const list = lanes.map((lane) => literal(shape.type, lane)).join();
    return {
      type: shape.type,
      bytes: shape.bytes,
      text: lanesOf(shape) === 1 ? list : `((${nameOf(shape)}){${list}})`,
    };
  }

  /** The same bits, in a vector. */
  cast(register: Register, type: NumberType): Register {
    const shape = { type, bytes: register.bytes };
    return type === register.type
      ? register
      : { type, bytes: shape.bytes, text: `((${nameOf(shape)})${register.text})` };
  }

  has(special: Special, shape: Shape): boolean {
    return assembly(this.dialect.instructions, special, shape) !== undefined;
  }

  /** The operands are vectors. So is the result, unless its constraint is given. */
  special(special: Special, shape: Shape, operands: readonly Register[]): Register {
    const result = this.fresh(shape);
    const { compiler, instructions } = this.dialect;
    const own = instructions === "neon" ? "w" : instructions === "avx2" ? "x" : "v";
    // Given the choice, Clang always takes the memory.
    const second = special === "compress" ? "Yk" : special === "concatenate" && compiler === "gcc" ? `${own}m` : own;
    const inputs = operands.map(({ text }, k) => `"${k === 1 ? second : own}"(${text})`);
    const text = assembly(instructions, special, shape) ?? "";
    this.line(`${nameOf(shape)} ${result.text};__asm__("${text}":"=${own}"(${result.text}):${inputs.join()})`);
    return result;
  }

  /** A bit for each lane of a mask. */
  signs(mask: Register): Register {
    const { instructions } = this.dialect;
    const word: Shape = { type: "i32", bytes: 4 };
    if (instructions === "neon") {
      const weights = this.constant({ type: "i32", bytes: 16 }, mask.type === "i32" ? [1, 2, 4, 8] : [1, 0, 2, 0]);
      const weighted = this.let(weights, `${this.cast(mask, "i32").text}&${weights.text}`);
      return this.let(word, `${this.special("signs", weighted, [weighted]).text}[0]`);
    }
    const { text } = this.fresh(word);
    const [type, to, from] = instructions === "avx512" ? ["unsigned short", "k", "v"] : ["i32", "r", "x"];
    const instruction = assembly(instructions, "signs", mask) ?? "";
    this.line(`${type} ${text};__asm__("${instruction}":"=${to}"(${text}):"${from}"(${mask.text}))`);
    return { ...word, text };
  }

  /** a b + c with one rounding. A sign is "" or "-". */
  fused([a, b, c]: readonly Register[], productSign: string, addendSign: string): Register {
    const { compiler, instructions } = this.dialect;
    const [x, y, z] = [productSign + a.text, b.text, addendSign + c.text];
    const isSingle = a.type === "f32";
    if (lanesOf(a) === 1) return this.let(a, `__builtin_fma${isSingle ? "f" : ""}(${x},${y},${z})`);
    if (compiler === "clang") return this.let(a, `(${x})*${y}+(${z})`);
    if (instructions === "neon")
      return this.let(a, `__builtin_aarch64_fma${isSingle ? "v4sf" : "v2df"}(${x},${y},${z})`);
    const name = `__builtin_ia32_vfmadd${isSingle ? "ps" : "pd"}${a.bytes === 64 ? "512_mask" : a.bytes === 32 ? 256 : ""}`;
    // All lanes, in the current mode of rounding.
    return this.let(a, `${name}(${x},${y},${z}${a.bytes === 64 ? ",-1,4" : ""})`);
  }

  /** To two roundings, by one step of Newton's method from an estimate of 14 bits, which is the same on all makes. */
  inverseSqrt(x: Register): Register {
    const all = (value: number): Register => this.constant(x, Array<number>(lanesOf(x)).fill(value));
    const y = this.special("inverseSqrt", x, [x]);
    const half = this.let(x, `${y.text}*${all(0.5).text}`);
    const error = this.fused([this.let(x, `${x.text}*${y.text}`), half, all(0.5)], "-", "");
    // At 0 and ∞ the estimate is exact, and the error NaN.
    return this.fused([y, this.extreme("min", all(1), error), y], "", "");
  }

  select(mask: Register, then: Register | undefined, otherwise: Register | undefined, shape: Shape): Register {
    if (lanesOf(shape) === 1) return this.let(shape, `${mask.text}?${then?.text ?? 0}:${otherwise?.text ?? 0}`);
    const chosen = [then && `(${mask.text}&${this.cast(then, mask.type).text})`];
    chosen.push(otherwise && `(~${mask.text}&${this.cast(otherwise, mask.type).text})`);
    return this.let(shape, `(${nameOf(shape)})(${chosen.filter(Boolean).join("|")})`);
  }

  compare(a: Register, sign: string, b: Register): Register {
    const shape: Shape = lanesOf(a) === 1 ? { type: "i32", bytes: 4 } : { type: integerLike(a.type), bytes: a.bytes };
    return this.let(shape, `(${nameOf(shape)})(${a.text}${sign}${b.text})`);
  }

  /** With a NaN the result is `a`. */
  extreme(which: "min" | "max", a: Register, b: Register): Register {
    if (lanesOf(a) > 1 && this.has(which, a)) return this.special(which, a, [a, b]);
    return this.select(this.compare(b, which === "min" ? "<" : ">", a), b, a, a);
  }

  /**
   * A register of lanes from anywhere. It is put together from halves and from shuffles of two registers of one size,
   * which every compiler does well. Lanes with no origin hold anything.
   */
  assemble(shape: Shape, origins: readonly (Origin | undefined)[]): Register {
    const lanes = lanesOf(shape);
    const given = origins.filter((origin) => origin !== undefined);
    if (given.length === 0) return this.constant(shape, [0]);
    const [first] = given;
    const isScalar = ({ register }: Origin): boolean => lanesOf(register) === 1;
    const element = ({ register, lane }: Origin): string => register.text + (lanesOf(register) > 1 ? `[${lane}]` : "");
    if (lanes === 1)
      return this.let(
        shape,
        element(isScalar(first) ? first : this.within({ ...shape, bytes: SMALLEST }, first, new Map())),
      );
    if (given.every((origin) => isScalar(origin) && origin.register === first.register) && given.length > 1) {
      return this.let(shape, `{${Array<string>(lanes).fill(first.register.text).join()}}`);
    }
    if (shape.bytes > SMALLEST && given.some(({ register }) => register.bytes < shape.bytes)) {
      const half = { type: shape.type, bytes: shape.bytes / 2 };
      const [low, high] = [0, 1].map((k) => this.assemble(half, origins.slice((k * lanes) / 2, ((k + 1) * lanes) / 2)));
      if (this.dialect.compiler === "gcc") return this.special("concatenate", shape, [low, high]);
      return this.let(shape, `__builtin_shufflevector(${low.text},${high.text},${range(lanes).join()})`);
    }
    if (given.every(isScalar)) return this.let(shape, `{${origins.map((from) => from?.register.text ?? 0).join()}}`);

    const pieces = new Map<string, Register>();
    const fitted = origins.map((origin) => origin && (isScalar(origin) ? origin : this.within(shape, origin, pieces)));
    const sources: Register[] = [];
    for (const origin of fitted) {
      if (origin && !isScalar(origin) && !sources.includes(origin.register)) sources.push(origin.register);
    }
    let vector = sources[0];
    const pattern = (source: Register, lane: number): number | undefined =>
      fitted[lane]?.register === source ? fitted[lane].lane : undefined;
    let places = range(lanes).map((lane) => pattern(vector, lane) ?? lane);
    if (sources.length === 1 && places.some((place, lane) => place !== lane))
      vector = this.pick(vector, vector, places);
    for (const source of sources.slice(1)) {
      const picks = places.map((place, lane) => lanes + (pattern(source, lane) ?? place - lanes));
      vector = this.pick(vector, source, picks);
      places = range(lanes);
    }
    fitted.forEach((origin, lane) => {
      if (!origin || !isScalar(origin)) return;
      vector = this.let(shape, vector.text);
      this.line(`${vector.text}[${lane}]=${origin.register.text}`);
    });
    return vector;
  }

  /** A lane of a wider register, as one of the piece of that size which holds it. */
  private within(shape: Shape, { register, lane }: Origin, pieces: Map<string, Register>): Origin {
    if (register.bytes === shape.bytes) return { register, lane };
    const lanes = lanesOf(shape);
    const index = Math.floor(lane / lanes);
    const key = `${register.text} ${index}`;
    const known = pieces.get(key);
    if (known) return { register: known, lane: lane % lanes };
    const both = `union{${nameOf(register)} a;${nameOf(shape)} b[${register.bytes / shape.bytes}];}`;
    const picks = range(lanes).map((k) => index * lanes + k);
    const { text } = register;
    const piece = this.let(
      shape,
      this.dialect.compiler === "gcc"
        ? `((${both}){${text}}).b[${index}]`
        : `__builtin_shufflevector(${text},${text},${picks.join()})`,
    );
    pieces.set(key, piece);
    return { register: piece, lane: lane % lanes };
  }

  private pick(a: Register, b: Register, picks: readonly number[]): Register {
    if (this.dialect.compiler === "clang")
      return this.let(a, `__builtin_shufflevector(${a.text},${b.text},${picks.join()})`);
    const indices = nameOf({ type: integerLike(a.type), bytes: a.bytes });
    return this.let(a, `__builtin_shuffle(${a.text},${b.text},(${indices}){${picks.join()}})`);
  }
}

export function integerLike(type: NumberType): "i32" | "i64" {
  return !isReal(type) ? type : bytesOf(type) === 4 ? "i32" : "i64";
}
