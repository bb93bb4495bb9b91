import { bytesOf, isReal, isZero, range, type Node } from "../kernel/program.js";
import { lanesOf, nameOf, REGISTER_BYTES, type Shape } from "./c-dialect.js";
import { integerLike, type Origin, type Register, type Writer } from "./c-writer.js";

// A vector of any length is held in as many registers as it needs, its parts. Lanes past its end hold anything.

export type Parts = readonly Register[];

const WORD: Shape = { type: "i32", bytes: 4 };
const SIGNS = { add: "+", sub: "-", mul: "*", div: "/", and: "&", or: "|", xor: "^" } as const;
const COMPARISONS = { lt: "<", le: "<=", eq: "==", ne: "!=" } as const;
const SCALAR_FUNCTIONS = { sqrt: "sqrt", floor: "floor", round: "rint" } as const;

/** The smallest register that holds all lanes, or else the largest. */
export function shapeOf({ dialect }: Writer, { type, lanes }: Pick<Node, "type" | "lanes">): Shape {
  const needed = lanes * bytesOf(type);
  if (lanes === 1) return { type, bytes: needed };
  const bytes = Math.max(16, 2 ** Math.ceil(Math.log2(needed)));
  return { type, bytes: Math.min(bytes, REGISTER_BYTES[dialect.instructions]) };
}

/** Makes each part of a vector from its shape and the numbers of its lanes. */
export function eachPart<Result>(
  writer: Writer,
  node: Pick<Node, "type" | "lanes">,
  make: (shape: Shape, lanes: number[]) => Result,
): Result[] {
  const shape = shapeOf(writer, node);
  const perPart = lanesOf(shape);
  const all = range(node.lanes);
  if (node.lanes <= perPart) return [make(shape, all)];
  return range(Math.ceil(node.lanes / perPart)).map((k) => make(shape, all.slice(k * perPart, (k + 1) * perPart)));
}

export function originIn(parts: Parts, lane: number): Origin {
  const perPart = lanesOf(parts[0]);
  return { register: parts[Math.floor(lane / perPart)], lane: lane % perPart };
}

/** For any node that is not read from the memory or a variable. */
export function compute(writer: Writer, node: Node, operands: readonly Parts[]): Parts {
  const { operation, type, detail } = node;
  const from = node.operands.at(0)?.type ?? type;
  const [source] = operands;
  switch (operation) {
    case "job":
      return [{ ...WORD, text: "job" }];
    case "anchor": {
      const pointer = writer.fresh(WORD).text;
      // Hidden from the compiler, which would add the memory's start last, once for each lane.
      writer.line(`char *${pointer}=memory+(u32)${source[0].text};__asm__("":"+r"(${pointer}))`);
      return [{ ...source[0], pointer }];
    }
    case "ahead": {
      const [[anchor], [{ text }]] = operands;
      return [{ ...WORD, text: `(${anchor.text}+${text})`, pointer: `${anchor.pointer}+(u32)${text}` }];
    }
    case "constant":
      return eachPart(writer, node, (shape, lanes) =>
        writer.constant(
          shape,
          lanes.map((lane) => detail[lane]),
        ),
      );
    case "splat": {
      const shape = shapeOf(writer, node);
      const part = writer.assemble(shape, Array<Origin>(lanesOf(shape)).fill({ register: source[0], lane: 0 }));
      return eachPart(writer, node, () => part);
    }
    case "shuffle": {
      const originOf = (lane: number, k: number): Origin =>
        lane < node.operands[k].lanes ? originIn(operands[k], lane) : originOf(lane - node.operands[k].lanes, k + 1);
      return eachPart(writer, node, (shape, lanes) =>
        writer.assemble(
          shape,
          lanes.map((lane) => (detail[lane] < 0 ? undefined : originOf(detail[lane], 0))),
        ),
      );
    }
    case "reinterpret":
      if ((node.lanes === 1) !== (node.operands[0].lanes === 1))
        throw new TypeError("A scalar's bits keep their width.");
      if (node.lanes > 1) return source.map((part) => writer.cast(part, type));
      return [writer.let({ type, bytes: bytesOf(type) }, `((union{${from} a;${type} b;}){${source[0].text}}).b`)];
    case "convert":
      return convert(writer, node, source);
    case "bits":
    case "count": {
      const fields = source.map((part, k) => `(u32)${writer.signs(part).text}<<${k * lanesOf(part)}`);
      const bits = `(${fields.join("|")})&${2 ** node.operands[0].lanes - 1}u`;
      return [writer.let(WORD, operation === "count" ? `__builtin_popcount(${bits})` : bits)];
    }
    default:
      return source.map((_, k) =>
        laneByLane(
          writer,
          node,
          operands.map((parts) => parts[k]),
        ),
      );
  }
}

function laneByLane(writer: Writer, node: Node, [a, b, c]: Parts): Register {
  const { operation, type, lanes, detail } = node;
  const name = nameOf(a);
  const unsigned = ({ text }: Register, of = name): string => `(u${of.slice(1)})${text}`;
  switch (operation) {
    case "div":
    case "rem":
      // These would end the process.
      if (isReal(type)) return writer.let(a, `${a.text}/${b.text}`);
      if (operation === "rem") return writer.let(a, `${unsigned(b)}+1>1?${a.text}%${b.text}:0`);
      return writer.let(a, `${unsigned(b)}+1>1?${a.text}/${b.text}:${a.text}*${b.text}`);
    case "add":
    case "sub":
    case "mul":
    case "and":
    case "or":
    case "xor":
      return writer.let(a, `${a.text}${SIGNS[operation]}${b.text}`);
    case "lt":
    case "le":
    case "eq":
    case "ne":
      return writer.compare(a, COMPARISONS[operation], b);
    case "below":
      return writer.let(a, `(${name})(${unsigned(a)}<${unsigned(b)})`);
    case "mulHigh": {
      if (lanes === 1) return writer.let(a, `(u64)${unsigned(a)}*${unsigned(b)}>>32`);
      const [x, y] = [a, b].map((factor) => `(${unsigned(factor, nameOf({ type: "i64", bytes: a.bytes }))})`);
      const [even, odd] = [`(${x}&0xffffffff)*(${y}&0xffffffff)`, `(${x}>>32)*(${y}>>32)`];
      return writer.let(a, `(${name})(${even}>>32|(${odd}&0xffffffff00000000))`);
    }
    case "shiftLeft":
    case "shiftRight":
      return writer.let(a, `(${name})(${unsigned(a)}${operation === "shiftLeft" ? "<<" : ">>"}${detail[0]})`);
    case "min":
    case "max":
      return writer.extreme(operation, a, b);
    case "neg":
      return writer.let(a, `-${a.text}`);
    case "abs":
      if (lanes === 1) return writer.let(a, `__builtin_fabs${type === "f32" ? "f" : ""}(${a.text})`);
      return writer.let(
        a,
        `(${name})(${writer.cast(a, integerLike(type)).text}&0x7f${"ff".repeat(bytesOf(type) - 1)})`,
      );
    case "sqrt":
    case "floor":
    case "round":
      if (lanes > 1) return writer.special(operation, a, [a]);
      return writer.let(a, `__builtin_${SCALAR_FUNCTIONS[operation]}${type === "f32" ? "f" : ""}(${a.text})`);
    case "select": {
      const [isThenZero, isOtherwiseZero] = node.operands.slice(1).map(isZero);
      return writer.select(a, isThenZero && !isOtherwiseZero ? undefined : b, isOtherwiseZero ? undefined : c, b);
    }
    default:
      throw new TypeError(`The operation ${operation} does not work lane by lane.`);
  }
}

function convert(writer: Writer, node: Node, parts: Parts): Parts {
  const [{ type: from }, { type: to, lanes }] = [node.operands[0], node];
  if (lanes === 1) {
    const x = parts[0].text;
    const saturated = `__builtin_fabs(${x})<0x1p31?(i32)${x}:(i32)((${x}>0)*0x7fffffffu+(${x}<0)*0x80000000u)`;
    return [writer.let({ type: to, bytes: bytesOf(to) }, isReal(to) ? x : saturated)];
  }
  const bounded = isReal(to) ? parts : parts.map((part) => intoRange(writer, part));
  const converted = (register: Register): Register => {
    const shape = { type: to, bytes: lanesOf(register) * bytesOf(to) };
    // GCC 8 lacks the built-in function.
    if (writer.dialect.compiler === "gcc") return writer.special(from, shape, [register]);
    return writer.let(shape, `__builtin_convertvector(${register.text},${nameOf(shape)})`);
  };
  if (bytesOf(from) === bytesOf(to)) {
    const results = bounded.map(converted);
    if (from !== "f32" || isReal(to)) return results;
    // The largest f32 in range is 127 short of the largest integer.
    return results.map((result, k) => {
      const isOver = writer.compare(parts[k], ">", bounded[k]);
      return writer.let(result, `${result.text}|(${isOver.text}&127)`);
    });
  }
  // The narrow side of a pair of f64 is half of the smallest register.
  const pair = (shape: Shape, register: Register, own: readonly number[]): Register =>
    writer.let(shape, `{${own.map((lane) => `${register.text}[${lane % lanesOf(register)}]`).join()}}`);
  if (bytesOf(to) > bytesOf(from)) {
    return eachPart(writer, node, (shape, own) => {
      const origins = own.map((lane) => originIn(bounded, lane));
      if (shape.bytes === 16) return pair(shape, origins[0].register, own);
      return converted(writer.assemble({ type: from, bytes: shape.bytes / 2 }, origins));
    });
  }
  const perPart = lanesOf(bounded[0]);
  const narrow = bounded.map((part) => (perPart === 2 ? pair({ type: to, bytes: 16 }, part, [0, 1]) : converted(part)));
  return eachPart(writer, node, (shape, own) =>
    writer.assemble(
      shape,
      own.map((lane) => ({ register: narrow[Math.floor(lane / perPart)], lane: lane % perPart })),
    ),
  );
}

/** C leaves a conversion undefined outside the integers' range, where the language saturates and takes NaN to 0. */
function intoRange(writer: Writer, x: Register): Register {
  const bound = (value: number): Register => writer.constant(x, Array<number>(lanesOf(x)).fill(value));
  const number = writer.select(writer.compare(x, "==", x), x, undefined, x);
  const largest = 2 ** 31 - (x.type === "f32" ? 128 : 1);
  return writer.extreme("min", writer.extreme("max", number, bound(-(2 ** 31))), bound(largest));
}
