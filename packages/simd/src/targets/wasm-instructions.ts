import { bytesOf, isReal, isZero, range, type Node, type NumberType } from "../kernel/program.js";
import { access, numberBytes, op, scalarConstant } from "./wasm-encoding.js";

// A vector of any length is held in as many `v128` as it needs, its parts. Lanes past its end hold anything.

export const VECTOR_BYTES = 16;
const SHAPES = { f32: "f32x4", f64: "f64x2", i32: "i32x4", i64: "i64x2" } as const;
const ZEROS = "\0".repeat(VECTOR_BYTES);

/** Instructions that leave each part of a node on the stack. */
export type Parts = readonly string[];

export function partCount({ type, lanes }: Node): number {
  return Math.ceil((lanes * bytesOf(type)) / VECTOR_BYTES);
}

/** Whether an operation's instructions name some part of an operand more than once. */
export function repeatsOperands({ operation, lanes }: Node): boolean {
  if (lanes === 1) return operation === "min" || operation === "max";
  return operation === "shuffle" || operation === "splat" || operation === "convert" || operation === "mulHigh";
}

/** For any node that is not read from the memory or a variable. */
export function instructions(node: Node, operands: readonly Parts[]): Parts {
  const { operation, type, lanes, detail } = node;
  const from = node.operands.at(0)?.type ?? type;
  const [a, b, c] = operands;
  const isScalar = lanes === 1;
  const prefix = isScalar ? from : SHAPES[from];
  const apply = (code: string): Parts => a.map((part, k) => (operands.length > 1 ? part + b[k] : part) + code);
  const signed = isReal(from) ? "" : "_s";
  switch (operation) {
    case "constant": {
      if (isScalar) return [scalarConstant(type, detail[0])];
      const bytes = detail.map((lane) => numberBytes(type, lane)).join("") + ZEROS;
      return range(partCount(node)).map(
        (k) => op("v128.const") + bytes.slice(k * VECTOR_BYTES, (k + 1) * VECTOR_BYTES),
      );
    }
    case "ahead":
      return apply(op("i32.add"));
    case "splat":
      return range(partCount(node)).map(() => a[0] + op(`${SHAPES[type]}.splat`));
    case "div":
    case "rem":
    case "lt":
    case "le":
      return apply(op(`${prefix}.${operation}${signed}`));
    case "mulHigh": {
      if (isScalar) {
        const product = [a[0], b[0]].map((factor) => factor + op("i64.extend_i32_u")).join("") + op("i64.mul");
        return [product + scalarConstant("i64", 32) + op("i64.shr_u") + op("i32.wrap_i64")];
      }
      const [low, high] = ["low", "high"].map((half) => apply(op(`i64x2.extmul_${half}_i32x4_u`)));
      return low.map((part, k) => pick(part, high[k], [1, 3, 5, 7], 4));
    }
    case "below":
      return apply(op(`${prefix}.lt_u`));
    case "min":
    case "max":
      if (!isScalar) return apply(op(isReal(type) ? `${prefix}.p${operation}` : `${prefix}.${operation}_s`));
      return [b[0] + a[0] + b[0] + a[0] + op(`${type}.${operation === "min" ? "lt" : "gt"}${signed}`) + op("select")];
    case "round":
      return apply(op(`${prefix}.nearest`));
    case "and":
    case "or":
    case "xor":
      return apply(op(`${isScalar ? type : "v128"}.${operation}`));
    case "shiftLeft":
    case "shiftRight":
      return apply(
        scalarConstant(isScalar ? type : "i32", detail[0]) +
          op(`${prefix}.${operation === "shiftLeft" ? "shl" : "shr_u"}`),
      );
    case "select": {
      if (isScalar) return [b[0] + c[0] + a[0] + op("select")];
      if (isZero(node.operands[2])) return a.map((mask, k) => b[k] + mask + op("v128.and"));
      if (isZero(node.operands[1])) return a.map((mask, k) => c[k] + mask + op("v128.andnot"));
      return a.map((mask, k) => b[k] + c[k] + mask + op("v128.bitselect"));
    }
    case "reinterpret":
      if (isScalar !== (node.operands[0].lanes === 1)) throw new TypeError("A scalar's bits keep their width.");
      return isScalar ? apply(op(`${type}.reinterpret_${from}`)) : a;
    case "convert":
      return isScalar ? apply(op(`${type}.${conversion(from, type)}_${from}${suffix(from, type)}`)) : convert(node, a);
    case "shuffle":
      return shuffled(node, operands);
    case "bits":
    case "count": {
      const [mask] = node.operands;
      const perPart = VECTOR_BYTES / bytesOf(from);
      const joined = (k: number): string =>
        k > 0 ? scalarConstant("i32", k * perPart) + op("i32.shl") + op("i32.or") : "";
      const fields = a.map((part, k) => part + op(`${SHAPES[from]}.bitmask`) + joined(k));
      const trim = mask.lanes % perPart > 0 ? scalarConstant("i32", 2 ** mask.lanes - 1) + op("i32.and") : "";
      return [fields.join("") + trim + (operation === "count" ? op("i32.popcnt") : "")];
    }
    default:
      return apply(op(`${prefix}.${operation}`));
  }
}

/** For a load, a broadcast or a gather. */
export function loads(node: Node, addresses: readonly string[]): Parts {
  const { operation, type, lanes, detail } = node;
  const [[offset], [address]] = [detail, addresses];
  const bits = 8 * bytesOf(type);
  if (lanes === 1) return [address + access(`${type}.load`, offset)];
  if (operation === "broadcast") return partBytes(node).map(() => address + access(`v128.load${bits}_splat`, offset));
  if (operation === "gather") {
    const perPart = 128 / bits;
    const addLane = (vector: string, own: string, lane: number): string =>
      lane === 0
        ? own + access(`v128.load${bits}_zero`, offset)
        : own + vector + access(`v128.load${bits}_lane`, offset) + byte(lane);
    return partBytes(node).map((_, part) => addresses.slice(part * perPart, (part + 1) * perPart).reduce(addLane, ""));
  }
  return partBytes(node).map((bytes, k) => {
    const at = offset + k * VECTOR_BYTES;
    const first = address + access(`v128.load${bytes === VECTOR_BYTES ? "" : bytes === 4 ? "32_zero" : "64_zero"}`, at);
    return bytes === 12 ? address + first + access("v128.load32_lane", at + 8) + byte(2) : first;
  });
}

export function stores(node: Node, parts: Parts, address: string, offset: number): string[] {
  if (node.lanes === 1) return [address + parts[0] + access(`${node.type}.store`, offset)];
  return partBytes(node).map((bytes, k) => {
    const [at, operands] = [offset + k * VECTOR_BYTES, address + parts[k]];
    if (bytes === VECTOR_BYTES) return operands + access("v128.store", at);
    const last = bytes === 12 ? operands + access("v128.store32_lane", at + 8) + byte(2) : "";
    return operands + access(`v128.store${bytes === 4 ? 32 : 64}_lane`, at) + byte(0) + last;
  });
}

/** @param table The address of `compactionTable`. */
export function compaction(address: string, value: Parts, mask: Parts, table: number): string[] {
  let place = address;
  return value.map((part, k) => {
    const bits = mask[k] + op("i32x4.bitmask");
    const swizzle = bits + scalarConstant("i32", 4) + op("i32.shl") + access("v128.load", table);
    const store = place + part + swizzle + op("i8x16.swizzle") + access("v128.store", 0);
    place += bits + op("i32.popcnt") + scalarConstant("i32", 2) + op("i32.shl") + op("i32.add");
    return store;
  });
}

/** For each mask of four lanes, the swizzle that moves the chosen ones to the front. */
export function compactionTable(): string {
  const swizzles = range(16).map((mask) => range(4).filter((lane) => (mask >> lane) & 1));
  return swizzles.map((chosen) => laneBytes([...chosen, 0, 0, 0, 0].slice(0, 4), 4)).join("");
}

function partBytes(node: Node): number[] {
  return range(partCount(node)).map((k) => Math.min(VECTOR_BYTES, node.lanes * bytesOf(node.type) - k * VECTOR_BYTES));
}

function conversion(from: NumberType, to: NumberType): string {
  return !isReal(to) ? "trunc_sat" : !isReal(from) ? "convert" : to === "f64" ? "promote" : "demote";
}

function suffix(from: NumberType, to: NumberType): string {
  return isReal(from) && isReal(to) ? "" : "_s";
}

function convert(node: Node, parts: Parts): Parts {
  const [from, to] = [node.operands[0].type, node.type];
  const growth = bytesOf(to) / bytesOf(from);
  const [low, zero] = [growth > 1 ? "_low" : "", growth < 1 ? "_zero" : ""];
  const code = op(`${SHAPES[to]}.${conversion(from, to)}${low}_${SHAPES[from]}${suffix(from, to)}${zero}`);
  return range(partCount(node)).map((k) => {
    if (growth === 1) return parts[k] + code;
    if (growth > 1) return (k % 2 === 0 ? parts[k >> 1] : pick(parts[k >> 1], parts[k >> 1], [1, 1], 8)) + code;
    const halves = parts.slice(2 * k, 2 * k + 2).map((part) => part + code);
    return halves.length === 1 ? halves[0] : pick(halves[0], halves[1], [0, 2], 8);
  });
}

/** Each part takes in its sources one after another, which for all usual shuffles is one instruction or none. */
function shuffled(node: Node, operands: readonly Parts[]): Parts {
  const { type, detail } = node;
  const bytes = bytesOf(type);
  const perPart = VECTOR_BYTES / bytes;
  const originOf = (picked: number) => {
    let [k, lane] = [0, picked];
    while (lane >= node.operands[k].lanes) lane -= node.operands[k++].lanes;
    return {
      code: operands[k][Math.floor(lane / perPart)],
      lane: lane % perPart,
      isScalar: node.operands[k].lanes === 1,
    };
  };
  if (node.lanes === 1) {
    const { code, lane, isScalar } = originOf(detail[0]);
    return [isScalar ? code : code + op(`${SHAPES[type]}.extract_lane`) + byte(lane)];
  }
  return range(partCount(node)).map((part) => {
    const wanted = range(perPart).map((k) =>
      detail[part * perPart + k] >= 0 ? originOf(detail[part * perPart + k]) : undefined,
    );
    const sources: string[] = [];
    for (const origin of wanted)
      if (origin && !origin.isScalar && !sources.includes(origin.code)) sources.push(origin.code);
    let vector = sources.at(0);
    let places = wanted.map((origin, k) => (origin && origin.code === vector ? origin.lane : k));
    if (vector && sources.length === 1 && places.some((place, k) => place !== k))
      vector = pick(vector, vector, places, bytes);
    for (const source of sources.slice(1)) {
      const picks = places.map((place, k) => (wanted[k]?.code === source ? perPart + wanted[k].lane : place));
      vector = pick(vector ?? source, source, picks, bytes);
      places = range(perPart);
    }
    wanted.forEach((origin, k) => {
      if (!origin?.isScalar) return;
      vector = vector
        ? vector + origin.code + op(`${SHAPES[type]}.replace_lane`) + byte(k)
        : origin.code + op(`${SHAPES[type]}.splat`);
    });
    return vector ?? op("v128.const") + ZEROS;
  });
}

function pick(a: string, b: string, lanes: readonly number[], bytes: number): string {
  return a + b + op("i8x16.shuffle") + laneBytes(lanes, bytes);
}

const COUNTING = String.fromCharCode(...range(2 * VECTOR_BYTES));

function laneBytes(lanes: readonly number[], bytes: number): string {
  return lanes.map((lane) => COUNTING.slice(bytes * lane, bytes * (lane + 1))).join("");
}

function byte(value: number): string {
  return COUNTING[value];
}
