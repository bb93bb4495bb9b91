import type { Frame } from "@rb/core";
import { viewOf } from "../byte-reader.js";
import { cellFromParameters, cellParameters, cosineOfDegrees } from "../cell.js";
import { OpenClock, REAL } from "../file-units.js";
import type { Encoder, Format, WriteContext } from "../format.js";
import type { ReadContext } from "../read-context.js";
import { ANGSTROM_PS } from "../rescale.js";
import { signature } from "../signature.js";

/** CHARMM's unit of time, in ps. */
const AKMA = 0.04888821;

/** LAMMPS stores its time step in the run's own unit, and does not say which that is. */
const BY_LAMMPS = /Written by LAMMPS/;
/** Converters that know no times, by their titles, with the time step that they store all the same. */
const MADE_UP_STEPS = [
  [/Created by DCD plugin/, 1],
  [/Cpptraj Generated/i, 0.001],
] as const;

/** Byte offsets within the first record. */
const AT = { frames: 4, start: 8, interval: 12, steps: 16, fixed: 36, delta: 40, cell: 44, fourth: 48, version: 80 };

/** The trajectory of CHARMM, NAMD, OpenMM and LAMMPS: Fortran records of single-precision numbers. In Å. */
export const dcd: Format = {
  name: "dcd",
  extensions: ["dcd"],
  keeps: [],
  units: ANGSTROM_PS,
  overwrites: true,
  recognise: ({ bytes }) => bytes.includes(0) && kindOf(bytes) === "CORD" && "certain",
  assumes: "Å",
  hasOpenClock: ({ lines }) => BY_LAMMPS.test(lines.join("\n").slice(0, 300)),
  read,
  encoder,
};

function kindOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(4, 8));
}

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  const start = await context.input.peek(8);
  if (kindOf(start) !== "CORD") {
    throw context.error(
      "The file does not start as a dcd file of positions does.",
      "Give one with the signature CORD and 32-bit record marks.",
    );
  }
  const little = start[0] === 84;
  /** A Fortran record stands between two copies of its length. */
  const record = async (what: string, expected?: number): Promise<DataView> => {
    const at = context.input.offset;
    const damaged = (): Error => context.damaged(`The record of ${what} at byte ${at} has the wrong length.`);
    const length = viewOf(await context.take(4, `the record of ${what}`)).getUint32(0, little);
    if (length !== (expected ?? length)) throw damaged();
    const body = viewOf(await context.take(length + 4, `the record of ${what}`));
    if (body.getUint32(length, little) !== length) throw damaged();
    return body;
  };

  const header = await record("the header", 84);
  const field = (at: number): number => header.getInt32(at, little);
  // X-PLOR, which has no version number, stores the time step in double precision over the flag for the cell.
  const version = field(AT.version);
  const delta = version === 0 ? header.getFloat64(AT.delta, little) : header.getFloat32(AT.delta, little);
  const title = new TextDecoder().decode(await record("the title"));
  const clock = BY_LAMMPS.test(title) ? new OpenClock(context, REAL, "") : undefined;
  const isMadeUp = MADE_UP_STEPS.some(([writer, step]) => writer.test(title) && Math.abs(delta / step - 1) < 1e-6);
  const timestep = isMadeUp ? 0 : roundOffSinglePrecision(delta * (context.reduced || clock ? 1 : AKMA));
  const atoms = (await record("the atom count", 4)).getInt32(0, little);
  const moving = atoms - field(AT.fixed);
  if (!(moving > 0 && moving <= atoms)) {
    throw context.damaged(`The header has ${atoms} atoms, ${field(AT.fixed)} of them fixed.`);
  }
  if (version !== 0 && field(AT.fourth) !== 0) {
    throw context.error("The trajectory has a fourth dimension.", "Give one with three.");
  }
  const movingList = moving < atoms ? await record("the moving atoms", 4 * moving) : undefined;
  const movingAtoms = movingList && new Int32Array(moving).map((_, i) => movingList.getInt32(4 * i, little) - 1);
  if (movingAtoms?.some((atom) => atom < 0 || atom >= atoms))
    throw context.damaged("The list of moving atoms makes no sense.");

  let first: Float64Array | undefined;
  let index = 0;
  for (; !(await context.input.atEnd()); index++) {
    const cell = version !== 0 && field(AT.cell) !== 0 ? await record("the cell", 48) : undefined;
    const count = first ? moving : atoms;
    const axes = [await record("x", 4 * count), await record("y", 4 * count), await record("z", 4 * count)];
    // Only the first frame lists the fixed atoms.
    const positions = first?.slice() ?? new Float64Array(3 * atoms);
    axes.forEach((axis, k) => copyAxis(positions, k, axis, little, first && movingAtoms));
    if (movingList) first ??= positions.slice();
    const step = field(AT.start) + index * Math.max(field(AT.interval), 1);
    const box = cell
      ? context.box(
          decodeCell(
            [0, 1, 2, 3, 4, 5].map((k) => cell.getFloat64(8 * k, little)),
            version,
          ),
        )
      : null;
    const frame = { positions, box, step, ...(timestep > 0 && { time: step * timestep }) };
    yield clock ? clock.convert(frame) : context.fromFile(frame, ANGSTROM_PS);
  }
  if (index > 0 && index < field(AT.frames)) {
    context.warn(
      `The header counts ${field(AT.frames)} frames, but the file holds ${index}.`,
      "Check that it was copied to its end.",
    );
  }
}

/** Copies a record, which ends with its mark, to component `k` of the listed atoms, or of all. */
function copyAxis(positions: Float64Array, k: number, axis: DataView, little: boolean, atoms?: Int32Array): void {
  const count = axis.byteLength / 4 - 1;
  for (let i = 0; i < count; i++) positions[3 * (atoms ? atoms[i] : i) + k] = axis.getFloat32(4 * i, little);
}

/** A time step that is a round number within the error of single precision is that number. */
function roundOffSinglePrecision(timestep: number): number {
  const round = Number(timestep.toPrecision(5));
  return Math.abs(round - timestep) < 2e-7 * timestep ? round : timestep;
}

/** CHARMM stores half a symmetric matrix. The others store a, γ, b, β, α, c, with degrees or cosines for the angles. */
function decodeCell([a, gamma, b, beta, alpha, c]: readonly number[], version: number): number[] {
  const angles = [alpha, beta, gamma];
  const degrees = angles.every((angle) => angle > 1 && angle < 180);
  if (version > 25 && !(degrees && angles.includes(90))) return [a, gamma, beta, gamma, b, alpha, beta, alpha, c];
  return cellFromParameters([a, b, c], degrees ? angles.map(cosineOfDegrees) : angles);
}

/** The header can only say "frame n is at step start + n interval, and a step takes timestep". */
type Header = { atoms: number; cell: boolean; start: number; interval: number; timestep: number; firstTime: number };

function encoder(context: WriteContext): Encoder {
  let header: Header = { atoms: 0, cell: false, start: 0, interval: 1, timestep: 0, firstTime: 0 };
  const encodeHeader = (frames: number): Uint8Array => encodeRecords(headerRecords(header, frames, context.reduced));
  return {
    write(frame) {
      const { frames } = context;
      const { positions, box, step, time } = frame;
      if (frames === 0) {
        const [start, firstTime] = [step !== undefined && step < 2 ** 31 ? step : 0, time ?? 0];
        const timestep = start > 0 ? firstTime / start : 0;
        header = { atoms: positions.length / 3, cell: box !== null, start, interval: 1, timestep, firstTime };
      } else if (frames === 1) {
        if (step !== undefined && step > header.start && step < 2 ** 31) header.interval = step - header.start;
        header.timestep = time === undefined ? 0 : Math.max(time - header.firstTime, 0) / header.interval;
        if (step === undefined && header.timestep > 0) header.start = Math.round(header.firstTime / header.timestep);
      }
      if (box && !header.cell)
        throw context.error("A dcd file that starts with no box cannot get one later.", "Write xtc.");
      const impliedStep = header.start + frames * header.interval;
      const isOff = (implied: number): boolean =>
        time !== undefined && Math.abs(implied - time) > 1e-5 * Math.abs(time);
      const sinceFirst = frames * header.interval * header.timestep;
      if (frames > 0 && (isOff(header.firstTime + sinceFirst) || impliedStep !== (step ?? impliedStep))) {
        header.timestep = 0;
        context.warn(
          "A dcd file holds one time step and one interval, which these frames do not keep to, so it gets no times.",
          "To keep the time of each frame, write xtc, trr or xyz.",
        );
      } else if (frames > 0 && isOff(impliedStep * header.timestep)) {
        context.warn(
          "A dcd file counts time from step 0, so its times will differ from these frames' by a constant.",
          "To keep the time of each frame, write xtc, trr or xyz.",
        );
      }
      if (frames === 0) context.sink.append(encodeHeader(0));
      context.sink.append(encodeRecords(frameRecords(frame, header)));
      context.sink.overwrite(0, encodeHeader(frames + 1));
    },
    save: () => ({ ...header }),
    restore(saved: Header) {
      header = { ...saved };
      if (context.frames > 0) context.sink.overwrite(0, encodeHeader(context.frames));
    },
  };
}

/** A record's length, and a function that fills it. */
type FortranRecord = [length: number, fill: (view: DataView) => void];

function encodeRecords(records: readonly FortranRecord[]): Uint8Array {
  const bytes = new Uint8Array(records.reduce((sum, [length]) => sum + length + 8, 0));
  let at = 0;
  for (const [length, fill] of records) {
    for (const mark of [at, at + 4 + length]) viewOf(bytes).setUint32(mark, length, true);
    fill(viewOf(bytes.subarray(at + 4)));
    at += length + 8;
  }
  return bytes;
}

function headerRecords(
  { atoms, cell, start, interval, timestep }: Header,
  frames: number,
  reduced: boolean,
): FortranRecord[] {
  const setText = (view: DataView, at: number, text: string): void =>
    new Uint8Array(view.buffer, view.byteOffset + at).set(new TextEncoder().encode(text));
  const control = (view: DataView): void => {
    setText(view, 0, "CORD");
    view.setInt32(AT.frames, frames, true);
    view.setInt32(AT.start, start, true);
    view.setInt32(AT.interval, interval, true);
    view.setInt32(AT.steps, Math.min(start + Math.max(frames - 1, 0) * interval, 2 ** 31 - 1), true);
    view.setFloat32(AT.delta, reduced ? timestep : timestep / AKMA, true);
    view.setInt32(AT.cell, cell ? 1 : 0, true);
    view.setInt32(AT.version, 24, true);
  };
  const title = (view: DataView): void => {
    view.setInt32(0, 2, true);
    setText(view, 4, `REMARKS ${signature(reduced)}`.padEnd(80) + "REMARKS".padEnd(80));
  };
  return [
    [84, control],
    [164, title],
    [4, (view) => view.setInt32(0, atoms, true)],
  ];
}

function frameRecords({ positions, box }: Frame, { atoms, cell }: Header): FortranRecord[] {
  const fillCell = (view: DataView): void => {
    if (!box) return;
    const { lengths, cosines } = cellParameters(box);
    const numbers = [lengths[0], cosines[2], lengths[1], cosines[1], cosines[0], lengths[2]];
    numbers.forEach((value, k) => view.setFloat64(8 * k, value, true));
  };
  const axes = [0, 1, 2].map((k): FortranRecord => {
    const fill = (view: DataView): void => {
      for (let i = 0; i < atoms; i++) view.setFloat32(4 * i, positions[3 * i + k], true);
    };
    return [4 * atoms, fill];
  });
  return cell ? [[48, fillCell], ...axes] : axes;
}
