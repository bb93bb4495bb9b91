import { bytesOf, type NumberType } from "../kernel/program.js";

/** What the C text depends on. */
export interface Dialect {
  readonly compiler: "gcc" | "clang";
  readonly instructions: InstructionSet;
}

/** Each includes fused multiply-add. `avx512` is F, VL, DQ and BW. */
export type InstructionSet = "avx2" | "avx512" | "neon";
export const REGISTER_BYTES = { avx2: 32, avx512: 64, neon: 16 } as const;

/** The type of a C variable: a scalar, or a vector of 16, 32 or 64 bytes. */
export interface Shape {
  readonly type: NumberType;
  readonly bytes: number;
}

export function lanesOf({ type, bytes }: Shape): number {
  return bytes / bytesOf(type);
}

export function nameOf(shape: Shape): string {
  return lanesOf(shape) === 1 ? shape.type : `${shape.type}x${lanesOf(shape)}`;
}

/**
 * What the vector extensions have no word for. `permute` takes lanes and indices, `compress` lanes and a mask register,
 * and `concatenate` the low half and the high. `signs` gives a bit for each lane. A type converts from that type.
 */
export type Special =
  | "sqrt"
  | "inverseSqrt"
  | "floor"
  | "round"
  | "min"
  | "max"
  | "signs"
  | "permute"
  | "compress"
  | "concatenate"
  | NumberType;

/**
 * One instruction in assembly, with the result as %0. Headers of intrinsics would take longer to read than a kernel to
 * compile, and the compilers' built-in functions differ.
 */
export function assembly(instructions: InstructionSet, special: Special, shape: Shape): string | undefined {
  return instructions === "neon" ? neon(special, shape) : x86(special, shape, instructions === "avx512");
}

function x86(special: Special, { type, bytes }: Shape, isAvx512: boolean): string | undefined {
  const packed = bytesOf(type) === 4 ? "ps" : "pd";
  switch (special) {
    case "sqrt":
      return `vsqrt${packed} %1,%0`;
    case "inverseSqrt":
      return "vrsqrt14ps %1,%0";
    case "floor":
    case "round":
      return `${isAvx512 ? "vrndscale" : "vround"}${packed} $${special === "floor" ? 9 : 8},%1,%0`;
    case "min":
    case "max":
      // With a NaN these give their last source, which this syntax names first.
      return type === "i64" ? undefined : `${type === "i32" ? `vp${special}sd` : `v${special}${packed}`} %1,%2,%0`;
    case "signs":
      return isAvx512 ? `vpmov${bytesOf(type) === 4 ? "d" : "q"}2m %1,%0` : `vmovmsk${packed} %1,%0`;
    case "permute":
      return bytes === 16 ? "vpermilps %2,%1,%0" : "vpermps %1,%2,%0";
    case "compress":
      return isAvx512 ? "vpcompressd %1,%0%{%2%}%{z%}" : undefined;
    case "concatenate":
      return bytes === 64 ? "vinsertf64x4 $1,%2,%g1,%0" : `vinsertf${isAvx512 ? "32x4" : 128} $1,%2,%t1,%0`;
    default: {
      const names = { f32: "ps", f64: "pd", i32: "dq", i64: "qq" };
      return `vcvt${type === "i32" ? "t" : ""}${names[special]}2${names[type]} %1,%0`;
    }
  }
}

function neon(special: Special, { type }: Shape): string | undefined {
  const lanes = bytesOf(type) === 4 ? "4s" : "2d";
  const unary: Partial<Record<Special, string>> = {
    sqrt: "fsqrt",
    floor: "frintm",
    round: "frintn",
    i32: "scvtf",
    f32: "fcvtzs",
  };
  if (unary[special]) return `${unary[special]} %0.${lanes},%1.${lanes}`;
  if (special === "signs") return "addv %s0,%1.4s";
  return special === "permute" ? "tbl %0.16b,{%1.16b},%2.16b" : undefined;
}
