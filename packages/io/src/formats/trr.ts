import type { Frame } from "@rb/core";
import { concatenate } from "../byte-reader.js";
import { cellComponents } from "../cell.js";
import type { Format, WriteContext } from "../format.js";
import type { ReadContext } from "../read-context.js";
import { clockOf, startsWithInt, xdrFloats, xdrInts, XdrReader } from "./xdr.js";

const MAGIC = 1993;
const VERSION = "GMX_trn_file";

/** GROMACS's uncompressed trajectory. In nm, ps and kJ/mol. We read either precision, and write single. */
export const trr: Format = {
  name: "trr",
  extensions: ["trr"],
  keeps: ["velocities", "forces"],
  recognise: ({ bytes }) => startsWithInt(bytes, MAGIC) && "certain",
  read,
  encoder: (context) => ({ write: (frame) => context.sink.append(encode(frame, context)) }),
};

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  while (!(await context.input.atEnd())) {
    const start = context.input.offset;
    const header = new XdrReader(await context.take(76, "the header of a frame"));
    const [magic, , versionLength] = [header.int(), header.int(), header.int()];
    header.skip(VERSION.length);
    // The header gives the size in bytes of each part. Four of them have long been out of use.
    const [input, energies, box, virial, pressure, topology, symbols, x, v, f, atoms] = Array.from({ length: 11 }, () =>
      header.int(),
    );
    const step = header.unsigned();
    const realSize = box !== 0 ? box / 9 : (x || v || f) / (3 * atoms);
    const sound =
      magic === MAGIC &&
      versionLength === VERSION.length &&
      atoms > 0 &&
      (realSize === 4 || realSize === 8) &&
      [input, energies, topology, symbols].every((size) => size === 0) &&
      [virial, pressure].every((size) => size === 0 || size === 9 * realSize) &&
      [x, v, f].every((size) => size === 0 || size === 3 * atoms * realSize);
    if (!sound) throw context.damaged(`The trr frame at byte ${start} does not start as one should.`);

    const length = 2 * realSize + box + virial + pressure + x + v + f;
    const body = new XdrReader(await context.take(length, `a frame of ${atoms} atoms`), realSize);
    const [time] = body.decimals(2);
    const cell = box > 0 ? context.box(body.decimals(9)) : null;
    body.skip(virial + pressure);
    const [positions, velocities, forces] = [x, v, f].map((size) => (size > 0 ? body.reals(3 * atoms) : undefined));
    if (positions)
      yield { positions, ...(velocities && { velocities }), ...(forces && { forces }), box: cell, time, step };
    else
      context.warn(
        "Frames that hold no positions are left out.",
        "To use them all, write positions as often as velocities and forces.",
      );
  }
}

function encode(frame: Frame, context: WriteContext): Uint8Array {
  const { step, time } = clockOf(frame, context);
  const parts = [frame.positions, frame.velocities, frame.forces].map((values) => xdrFloats(values ?? []));
  return concatenate([
    xdrInts([MAGIC, VERSION.length + 1, VERSION.length]),
    new TextEncoder().encode(VERSION),
    xdrInts([0, 0, 36, 0, 0, 0, 0, ...parts.map((part) => part.length), frame.positions.length / 3, step, 0]),
    xdrFloats([time, 0, ...cellComponents(frame.box)]),
    ...parts,
  ]);
}
