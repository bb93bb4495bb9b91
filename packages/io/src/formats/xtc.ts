import type { Frame } from "@rb/core";
import { concatenate } from "../byte-reader.js";
import { cellComponents } from "../cell.js";
import type { Format, WriteContext } from "../format.js";
import type { ReadContext } from "../read-context.js";
import { clockOf, startsWithInt, xdrFloats, xdrInts, XdrReader } from "./xdr.js";
import { pack, unpack } from "./xtc-codec.js";

const MAGIC = 1995;
/** The same, but with 64 bits for the length of the packed coordinates. */
const MAGIC_LARGE = 2023;
const MOST_UNPACKED_ATOMS = 9;
/** Grid points to a nm: GROMACS's default. */
const PRECISION = 1000;
/** Keeps a position in the bit stream within 31 bits. */
const MOST_BYTES = 2 ** 28 - 256;

/** GROMACS's compressed trajectory. In nm and ps. */
export const xtc: Format = {
  name: "xtc",
  extensions: ["xtc"],
  keeps: [],
  recognise: ({ bytes }) => (startsWithInt(bytes, MAGIC) || startsWithInt(bytes, MAGIC_LARGE)) && "certain",
  read,
  finite: true,
  encoder: (context) => ({ write: (frame) => context.sink.append(encode(frame, context)) }),
};

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  while (!(await context.input.atEnd())) {
    const where = `The xtc frame at byte ${context.input.offset}`;
    const header = new XdrReader(await context.take(56, "the header of a frame"));
    const [magic, atoms, step] = [header.int(), header.int(), header.unsigned()];
    const [time, ...cell] = header.decimals(10);
    if ((magic !== MAGIC && magic !== MAGIC_LARGE) || atoms <= 0 || header.int() !== atoms) {
      throw context.damaged(`${where} does not start as one should.`);
    }
    const positions =
      atoms <= MOST_UNPACKED_ATOMS
        ? new XdrReader(await context.take(12 * atoms, "the positions")).reals(3 * atoms)
        : await readPacked(context, atoms, magic === MAGIC_LARGE);
    if (!positions) throw context.damaged(`${where} does not unpack to ${atoms} atoms.`);
    // Packed positions are integers over a precision, and so finite.
    if (!Number.isFinite(time) || (atoms <= MOST_UNPACKED_ATOMS && !positions.every(Number.isFinite))) {
      throw context.damaged(`${where} holds a number that is not finite.`);
    }
    yield { positions, box: context.box(cell), time, step };
  }
}

async function readPacked(context: ReadContext, atoms: number, large: boolean): Promise<Float64Array | undefined> {
  const header = new XdrReader(await context.take(large ? 40 : 36, "the header of a frame"));
  const [precision] = header.decimals(1);
  const [low, high] = [0, 1].map(() => [header.int(), header.int(), header.int()]);
  const stepBits = header.int();
  const length = (large ? header.unsigned() * 2 ** 32 : 0) + header.unsigned();
  // No atom takes over 13 bytes, so a larger claim is damage, and not the sign of a file that was cut.
  if (!(precision > 0 && precision < Infinity) || length > 13 * atoms) return undefined;
  if (length > MOST_BYTES)
    throw context.error(`A frame has ${atoms} atoms in over 256 MB.`, "Give a selection of the atoms.");
  const bytes = await context.take(4 * Math.ceil(length / 4), "the positions");
  return unpack({ low, high, stepBits, bytes: bytes.subarray(0, length) }, atoms, precision);
}

function encode(frame: Frame, context: WriteContext): Uint8Array {
  const { positions } = frame;
  const atoms = positions.length / 3;
  const { step, time } = clockOf(frame, context);
  const header = [xdrInts([MAGIC, atoms, step]), xdrFloats([time, ...cellComponents(frame.box)]), xdrInts([atoms])];
  if (atoms <= MOST_UNPACKED_ATOMS) return concatenate([...header, xdrFloats(positions)]);

  const grid = new Int32Array(positions.length);
  for (let i = 0; i < grid.length; i++) {
    if (Math.abs(positions[i]) > 1e6) {
      throw context.error(`A coordinate of ${positions[i]} is too large for xtc.`, "Wrap the positions, or write trr.");
    }
    grid[i] = Math.round(positions[i] * PRECISION);
  }
  const { low, high, stepBits, bytes } = pack(grid);
  const bounds = xdrInts([...low, ...high, stepBits, bytes.length]);
  return concatenate([...header, xdrFloats([PRECISION]), bounds, bytes, new Uint8Array(-bytes.length & 3)]);
}
