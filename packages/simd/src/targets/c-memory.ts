import { bytesOf, range, type How, type Node } from "../kernel/program.js";
import { lanesOf, nameOf, type Shape } from "./c-dialect.js";
import { eachPart, shapeOf, type Parts } from "./c-operations.js";
import type { Origin, Register, Writer } from "./c-writer.js";

/** For each mask of eight lanes, the numbers of the chosen ones, four bits each. */
export const COMPACTION_TABLE = `static const u32 chosen[]={${range(256)
  .map((mask) => range(8).reduceRight((packed, lane) => ((mask >> lane) & 1 ? 16 * packed + lane : packed), 0))
  .join()}};`;

/** What is at an address, which needs no alignment. */
function place(shape: Shape, address: Register, offset: number): string {
  return `*(${nameOf(shape)}_ *)(${address.pointer ?? `memory+(u32)${address.text}`}+${offset})`;
}

/** Cuts so many bytes into powers of two, so that nothing past a vector's end is touched. Each has its first byte. */
function pieces(bytes: number): { start: number; bytes: number }[] {
  const sizes = [64, 32, 16, 8, 4].filter((size) => bytes & size);
  return sizes.map((size) => ({ start: bytes & -(2 * size), bytes: size }));
}

/** For a load, a broadcast or a gather. */
export function load(writer: Writer, node: Node, addresses: Parts): Parts {
  const { operation, type, detail } = node;
  const [[offset], [address], size] = [detail, addresses, bytesOf(type)];
  const read = (shape: Shape, at: Register, start = 0): Register => writer.let(shape, place(shape, at, offset + start));
  const number = (at: Register): Origin => ({ register: read({ type, bytes: size }, at), lane: 0 });
  if (node.lanes === 1) return [number(address).register];
  if (operation === "broadcast") {
    const shape = shapeOf(writer, node);
    const part = writer.assemble(shape, Array<Origin>(lanesOf(shape)).fill(number(address)));
    return eachPart(writer, node, () => part);
  }
  return eachPart(writer, node, (shape, lanes) => {
    if (operation === "gather")
      return writer.assemble(
        shape,
        lanes.map((lane) => number(addresses[lane])),
      );
    if (lanes.length === lanesOf(shape)) return read(shape, address, lanes[0] * size);
    const origins = pieces(lanes.length * size).flatMap(({ start, bytes }) => {
      const from = lanes[0] * size + start;
      const register =
        bytes === 8 && size === 4
          ? writer.cast(
              writer.let({ type: "f64", bytes: 16 }, `{${read({ type: "f64", bytes }, address, from).text}}`),
              type,
            )
          : read({ type, bytes }, address, from);
      return range(bytes / size).map((lane) => ({ register, lane }));
    });
    return writer.assemble(shape, origins);
  });
}

export function store(writer: Writer, node: Node, parts: Parts, address: Register, offset: number, how: How): void {
  const { type } = node;
  const size = bytesOf(type);
  const old = how === "store" ? undefined : load(writer, { ...node, operation: "load", detail: [offset] }, [address]);
  eachPart(writer, node, (shape, lanes) => {
    const k = lanes[0] / lanesOf(shape);
    const part = old ? writer.let(shape, `${old[k].text}${how === "add" ? "+" : "-"}${parts[k].text}`) : parts[k];
    for (const { start, bytes } of pieces(lanes.length * size)) {
      const [piece, register]: [Shape, Register] =
        bytes === 8 && size === 4 ? [{ type: "f64", bytes }, writer.cast(part, "f64")] : [{ type, bytes }, part];
      const origins = range(lanesOf(piece)).map((lane) => ({ register, lane: start / bytesOf(piece.type) + lane }));
      const value = bytes === part.bytes ? part : writer.assemble(piece, origins);
      writer.line(`${place(piece, address, offset + lanes[0] * size + start)}=${value.text}`);
    }
  });
}

export function compact(writer: Writer, address: Register, value: Parts, mask: Parts): void {
  let to = address;
  value.forEach((part, k) => {
    const bits = writer.signs(mask[k]);
    const packed = writer.has("compress", part)
      ? writer.special("compress", part, [part, bits])
      : writer.special("permute", part, [part, chosenLanes(writer, bits, part.bytes)]);
    writer.line(`${place(part, to, 0)}=${packed.text}`);
    if (k + 1 < value.length) to = writer.let(to, `${to.text}+4*__builtin_popcount(${bits.text})`);
  });
}

/** x86 permutes by the low bits of each lane, and Arm by the numbers of bytes. */
function chosenLanes(writer: Writer, bits: Register, bytes: number): Register {
  const shape: Shape = { type: "i32", bytes };
  const packed = writer.let(bits, `chosen[(u32)${bits.text}]`);
  const all = writer.assemble(shape, Array<Origin>(lanesOf(shape)).fill({ register: packed, lane: 0 }));
  const shifts = writer.constant(
    shape,
    range(lanesOf(shape)).map((lane) => 4 * lane),
  );
  const lanes = `${all.text}>>${shifts.text}`;
  return writer.let(shape, writer.dialect.instructions === "neon" ? `(${lanes}&3)*0x04040404+0x03020100` : lanes);
}
