import { bytesOf, isReal, range, type Node, type NumberType } from "../../kernel/program.js";

// A vector of any length is held in as many `v128` as it needs, its parts. Lanes past its end hold anything.

export const VECTOR_BYTES = 16;
const SHAPES = { f32: "f32x4", f64: "f64x2", i32: "i32x4", i64: "i64x2" } as const;

/** Instructions that leave each part of a node on the stack. */
export type Parts = readonly string[];

export function partCount({ type, lanes }: Node): number {
  return Math.ceil((lanes * bytesOf(type)) / VECTOR_BYTES);
}

/** A WebAssembly constant with a value in every lane, or with one for each. */
export function vectorConstant(shape: (typeof SHAPES)[NumberType], value: number | readonly number[]): string {
  const lanes = range(shape.endsWith("4") ? 4 : 2).map((k) => (typeof value === "number" ? value : (value.at(k) ?? 0)));
  return `v128.const ${shape} ${lanes.map((lane) => numberText(shape, lane)).join(" ")}`;
}

/** Whether an operation's instructions name some part of an operand more than once. */
export function repeatsOperands({ operation, lanes }: Node): boolean {
  if (lanes === 1 && (operation === "min" || operation === "max")) return true;
  return ["splat", "shuffle", "convert", "mulHigh"].includes(operation);
}

/** For any node that is not read from the memory or a variable. */
export function instructions(node: Node, operands: readonly Parts[]): Parts {
  const { operation, type, lanes, detail } = node;
  const from = node.operands.at(0)?.type ?? type;
  const [a, b, c] = operands;
  const isScalar = lanes === 1;
  const prefix = isScalar ? from : SHAPES[from];
  const each = (text: (part: number) => string): Parts => range(partCount(node)).map(text);
  const apply = (name: string): Parts => each((k) => `${operands.map((parts) => parts[k]).join(" ")} ${name}`);
  const signed = isReal(from) ? "" : "_s";
  switch (operation) {
    case "constant":
      if (isScalar) return [`${type}.const ${numberText(type, detail[0])}`];
      return each((k) => vectorConstant(SHAPES[type], detail.slice((k * VECTOR_BYTES) / bytesOf(type))));
    case "splat":
      return each(() => `${a[0]} ${SHAPES[type]}.splat`);
    case "div":
    case "rem":
    case "lt":
    case "le":
      return apply(`${prefix}.${operation}${signed}`);
    case "mulHigh": {
      if (isScalar)
        return [`${a[0]} i64.extend_i32_u ${b[0]} i64.extend_i32_u i64.mul i64.const 32 i64.shr_u i32.wrap_i64`];
      const [low, high] = ["low", "high"].map((half) => apply(`i64x2.extmul_${half}_i32x4_u`));
      return each((k) => pick(low[k], high[k], [1, 3, 5, 7], 4));
    }
    case "below":
      return apply(`${prefix}.lt_u`);
    case "min":
    case "max":
      if (!isScalar) return apply(isReal(type) ? `${prefix}.p${operation}` : `${prefix}.${operation}_s`);
      return [`${b[0]} ${a[0]} ${b[0]} ${a[0]} ${type}.${operation === "min" ? "lt" : "gt"}${signed} select`];
    case "round":
      return apply(`${prefix}.nearest`);
    case "and":
    case "or":
    case "xor":
      return apply(`${isScalar ? type : "v128"}.${operation}`);
    case "shiftLeft":
    case "shiftRight":
      return apply(
        `${isScalar ? type : "i32"}.const ${detail[0]} ${prefix}.${operation === "shiftLeft" ? "shl" : "shr_u"}`,
      );
    case "select": {
      if (isScalar) return [`${b[0]} ${c[0]} ${a[0]} select`];
      const [, thenIsZero, otherwiseIsZero] = node.operands.map(isZero);
      if (otherwiseIsZero) return each((k) => `${b[k]} ${a[k]} v128.and`);
      return each((k) => (thenIsZero ? `${c[k]} ${a[k]} v128.andnot` : `${b[k]} ${c[k]} ${a[k]} v128.bitselect`));
    }
    case "reinterpret":
      if (isScalar !== (node.operands[0].lanes === 1)) throw new TypeError("A scalar's bits keep their width.");
      return isScalar ? apply(`${type}.reinterpret_${from}`) : a;
    case "convert":
      return isScalar ? apply(`${type}.${conversion(from, type)}_${from}${suffix(from, type)}`) : convert(node, a);
    case "shuffle":
      return shuffled(node, operands);
    case "bits":
    case "count": {
      const [mask] = node.operands;
      const perPart = VECTOR_BYTES / bytesOf(from);
      const fields = a.map(
        (part, k) => `${part} ${SHAPES[from]}.bitmask${k > 0 ? ` i32.const ${k * perPart} i32.shl i32.or` : ""}`,
      );
      const trim = mask.lanes % perPart > 0 ? ` i32.const ${2 ** mask.lanes - 1} i32.and` : "";
      return [`${fields.join(" ")}${trim}${operation === "count" ? " i32.popcnt" : ""}`];
    }
    default:
      return apply(`${prefix}.${operation}`);
  }
}

/** For a load, a broadcast or a gather. */
export function loads(node: Node, addresses: readonly string[]): Parts {
  const { operation, type, lanes, detail } = node;
  const [offset] = detail;
  const bits = 8 * bytesOf(type);
  if (lanes === 1) return [`${addresses[0]} ${type}.load offset=${offset}`];
  if (operation === "broadcast")
    return range(partCount(node)).map(() => `${addresses[0]} v128.load${bits}_splat offset=${offset}`);
  if (operation === "gather") {
    const perPart = 128 / bits;
    return range(partCount(node)).map((part) =>
      addresses
        .slice(part * perPart, (part + 1) * perPart)
        .reduce(
          (vector, address, lane) =>
            lane === 0
              ? `${address} v128.load${bits}_zero offset=${offset}`
              : `${address} ${vector} v128.load${bits}_lane offset=${offset} ${lane}`,
          "",
        ),
    );
  }
  return partBytes(node).map((bytes, k) => {
    const at = offset + k * VECTOR_BYTES;
    const first = `${addresses[0]} v128.load${bytes === VECTOR_BYTES ? "" : bytes === 4 ? "32_zero" : "64_zero"} offset=${at}`;
    return bytes === 12 ? `${addresses[0]} ${first} v128.load32_lane offset=${at + 8} 2` : first;
  });
}

export function stores(node: Node, parts: Parts, address: string, offset: number): string[] {
  if (node.lanes === 1) return [`${address} ${parts[0]} ${node.type}.store offset=${offset}`];
  return partBytes(node).map((bytes, k) => {
    const [at, operands] = [offset + k * VECTOR_BYTES, `${address} ${parts[k]}`];
    if (bytes === VECTOR_BYTES) return `${operands} v128.store offset=${at}`;
    const last = bytes === 12 ? ` ${operands} v128.store32_lane offset=${at + 8} 2` : "";
    return `${operands} v128.store${bytes === 4 ? 32 : 64}_lane offset=${at} 0${last}`;
  });
}

/** For each mask of four lanes, the swizzle that moves the chosen ones to the front. */
export function compactionTable(): number[] {
  return range(16).flatMap((mask) => {
    const chosen = range(4).filter((lane) => (mask >> lane) & 1);
    return range(4).flatMap((place) => bytesOfLane(chosen.at(place) ?? 0, 4));
  });
}

function partBytes(node: Node): number[] {
  return range(partCount(node)).map((k) => Math.min(VECTOR_BYTES, node.lanes * bytesOf(node.type) - k * VECTOR_BYTES));
}

function isZero({ operation, detail }: Node): boolean {
  return operation === "constant" && detail.every((lane) => lane === 0);
}

function numberText(type: string, value: number): string {
  const rounded = type.startsWith("f32") ? Math.fround(value) : type.startsWith("i32") ? value | 0 : value;
  return `${rounded}`.replace("Infinity", "inf").replace("NaN", "nan");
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
  const name = `${SHAPES[to]}.${conversion(from, to)}${growth > 1 ? "_low" : ""}_${SHAPES[from]}${suffix(from, to)}`;
  return range(partCount(node)).map((k) => {
    if (growth === 1) return `${parts[k]} ${name}`;
    if (growth > 1) return `${k % 2 === 0 ? parts[k >> 1] : pick(parts[k >> 1], parts[k >> 1], [1, 1], 8)} ${name}`;
    const halves = parts.slice(2 * k, 2 * k + 2).map((part) => `${part} ${name}_zero`);
    return halves.length === 1 ? halves[0] : pick(halves[0], halves[1], [0, 2], 8);
  });
}

/** Each part takes in its sources one after another, which for all usual shuffles is one instruction or none. */
function shuffled(node: Node, operands: readonly Parts[]): Parts {
  const { type, detail } = node;
  const bytes = bytesOf(type);
  const perPart = VECTOR_BYTES / bytes;
  const origins = node.operands.flatMap(({ lanes }, k) =>
    range(lanes).map((lane) => ({ text: operands[k][Math.floor(lane / perPart)], lane: lane % perPart, lanes })),
  );
  if (node.lanes === 1) {
    const { text, lane, lanes } = origins[detail[0]];
    return [lanes === 1 ? text : `${text} ${SHAPES[type]}.extract_lane ${lane}`];
  }
  return range(partCount(node)).map((part) => {
    const wanted = range(perPart).map((k) =>
      (detail.at(part * perPart + k) ?? -1) < 0 ? undefined : origins[detail[part * perPart + k]],
    );
    const sources = [...new Set(wanted.flatMap((origin) => (origin && origin.lanes > 1 ? [origin.text] : [])))];
    let vector = sources.at(0);
    let places = wanted.map((origin, k) => (origin && origin.text === vector ? origin.lane : k));
    if (vector && sources.length === 1 && places.some((place, k) => place !== k))
      vector = pick(vector, vector, places, bytes);
    for (const source of sources.slice(1)) {
      const picks = places.map((place, k) => (wanted[k]?.text === source ? perPart + wanted[k].lane : place));
      vector = pick(vector ?? source, source, picks, bytes);
      places = range(perPart);
    }
    wanted.forEach((origin, k) => {
      if (origin?.lanes !== 1) return;
      vector = `${vector ? `${vector} ` : ""}${origin.text} ${SHAPES[type]}.${vector ? `replace_lane ${k}` : "splat"}`;
    });
    return vector ?? vectorConstant("i32x4", 0);
  });
}

function pick(a: string, b: string, lanes: readonly number[], bytes: number): string {
  return `${a} ${b} i8x16.shuffle ${lanes.flatMap((lane) => bytesOfLane(lane, bytes)).join(" ")}`;
}

function bytesOfLane(lane: number, bytes: number): number[] {
  return range(bytes).map((byte) => bytes * lane + byte);
}
