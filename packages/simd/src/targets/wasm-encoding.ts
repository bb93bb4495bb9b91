import type { NumberType } from "../kernel/program.js";

// The binary format of the WebAssembly Core Specification 2.0, section 5. A string holds a byte in each character, which
// makes code cheap to join and to compare.

export const VALUE_TYPES = { i32: "\x7f", i64: "\x7e", f32: "\x7d", f64: "\x7c", v128: "\x7b" } as const;

const INTEGER_ARITHMETIC = "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u";
const REAL_ARITHMETIC = "abs neg ceil floor trunc nearest sqrt add sub mul div";
const REAL_VECTOR_ARITHMETIC = "abs neg - sqrt add sub mul div min max pmin pmax";

/** Runs of instructions with successive opcodes: the first opcode, what their names start with, and how they end. */
type Runs = readonly (readonly [first: number, prefix: string, names: string])[];

const PLAIN: Runs = [
  [0x02, "", "block loop if else"],
  [0x0b, "", "end br br_if"],
  [0x1b, "", "select"],
  [0x20, "local.", "get set"],
  [0x28, "", "i32.load i64.load f32.load f64.load"],
  [0x36, "", "i32.store i64.store f32.store f64.store"],
  [0x41, "", "i32.const i64.const f32.const f64.const"],
  [0x46, "i32.", "eq ne lt_s lt_u gt_s gt_u le_s"],
  [0x51, "i64.", "eq ne lt_s lt_u gt_s gt_u le_s"],
  [0x5b, "f32.", "eq ne lt gt le"],
  [0x61, "f64.", "eq ne lt gt le"],
  [0x69, "i32.", `popcnt ${INTEGER_ARITHMETIC}`],
  [0x7c, "i64.", INTEGER_ARITHMETIC],
  [0x8b, "f32.", REAL_ARITHMETIC],
  [0x99, "f64.", REAL_ARITHMETIC],
  [0xa7, "", "i32.wrap_i64 - - - - - i64.extend_i32_u"],
  [0xb2, "", "f32.convert_i32_s - - - f32.demote_f64 f64.convert_i32_s - - - f64.promote_f32"],
  [0xbc, "", "i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64"],
];
const SATURATING: Runs = [[0x00, "i32.", "trunc_sat_f32_s - trunc_sat_f64_s"]];
const VECTOR: Runs = [
  [0x00, "v128.", "load - - - - - - - - load32_splat load64_splat store const"],
  [0x0d, "", "i8x16.shuffle i8x16.swizzle - - i32x4.splat i64x2.splat f32x4.splat f64x2.splat"],
  ...["i32x4.", "i64x2.", "f32x4.", "f64x2."].map(
    (shape, k) => [0x1b + 2 * k, shape, "extract_lane replace_lane"] as const,
  ),
  [0x37, "i32x4.", "eq ne lt_s lt_u gt_s gt_u le_s"],
  [0x41, "f32x4.", "eq ne lt gt le"],
  [0x47, "f64x2.", "eq ne lt gt le"],
  [0x4e, "v128.", "and andnot or xor bitselect - - - load32_lane load64_lane - - store32_lane store64_lane"],
  [0x5c, "", "v128.load32_zero v128.load64_zero f32x4.demote_f64x2_zero f64x2.promote_low_f32x4"],
  [0x68, "f32x4.", "floor trunc nearest"],
  [0x75, "f64x2.", "floor"],
  [0x94, "f64x2.", "nearest"],
  [0xa4, "i32x4.", "bitmask - - - - - - shl shr_s shr_u add - - sub - - - mul min_s min_u max_s"],
  [0xc4, "i64x2.", "bitmask - - - - - - shl shr_s shr_u add - - sub - - - mul eq ne lt_s gt_s le_s"],
  [0xde, "i64x2.", "extmul_low_i32x4_u extmul_high_i32x4_u"],
  [0xe0, "f32x4.", REAL_VECTOR_ARITHMETIC],
  [0xec, "f64x2.", REAL_VECTOR_ARITHMETIC],
  [
    0xf8,
    "",
    "i32x4.trunc_sat_f32x4_s - f32x4.convert_i32x4_s - i32x4.trunc_sat_f64x2_s_zero - f64x2.convert_low_i32x4_s",
  ],
];

const OPCODES = new Map([
  ...opcodesOf(PLAIN, (opcode) => String.fromCharCode(opcode)),
  ...opcodesOf(SATURATING, (opcode) => `\xfc${unsigned(opcode)}`),
  ...opcodesOf(VECTOR, (opcode) => `\xfd${unsigned(opcode)}`),
]);

function opcodesOf(runs: Runs, encode: (opcode: number) => string): (readonly [string, string])[] {
  return runs.flatMap(([first, prefix, names]) =>
    names.split(" ").map((name, k) => [prefix + name, encode(first + k)] as const),
  );
}

/** An instruction by its name in the text format. */
export function op(name: string): string {
  const opcode = OPCODES.get(name);
  if (opcode === undefined) throw new TypeError(`WebAssembly has no ${name}.`);
  return opcode;
}

/** A load or a store, with no promise of alignment. */
export function access(name: string, offset: number): string {
  return `${op(name)}\0${unsigned(offset)}`;
}

export function scalarConstant(type: NumberType, value: number): string {
  const isInteger = type === "i32" || type === "i64";
  return op(`${type}.const`) + (isInteger ? signed(type === "i32" ? value | 0 : value) : numberBytes(type, value));
}

const scratch = new DataView(new ArrayBuffer(8));

/** As it lies in the memory. */
export function numberBytes(type: NumberType, value: number): string {
  if (type === "f64") scratch.setFloat64(0, value, true);
  else if (type === "i64") scratch.setBigInt64(0, BigInt(value), true);
  else scratch[type === "f32" ? "setFloat32" : "setInt32"](0, value, true);
  let bytes = "";
  for (let k = 0; k < (type === "f64" || type === "i64" ? 8 : 4); k++)
    bytes += String.fromCharCode(scratch.getUint8(k));
  return bytes;
}

/** LEB128. */
export function unsigned(value: number): string {
  return value < 128
    ? String.fromCharCode(value)
    : String.fromCharCode(128 + (value % 128)) + unsigned(Math.floor(value / 128));
}

function signed(value: number): string {
  const rest = Math.floor(value / 128);
  const low = value - 128 * rest;
  return value >= -64 && value < 64 ? String.fromCharCode(low) : String.fromCharCode(128 + low) + signed(rest);
}

/** Items after their number. For a string, those are its bytes. */
export function list(items: string | readonly string[]): string {
  return unsigned(items.length) + (typeof items === "string" ? items : items.join(""));
}
