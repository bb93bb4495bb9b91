import type { Frame } from "@rb/core";
import { cellFromParameters, cellParameters, cosineOfDegrees, DEGREE } from "../cell.js";
import { fortranFields, parseCount, parseReal, quote, splitFields } from "../fields.js";
import type { Format, WriteContext } from "../format.js";
import { LineReader } from "../line-reader.js";
import type { ReadContext } from "../read-context.js";
import { ANGSTROM_PS } from "../rescale.js";
import { signature } from "../signature.js";

const WIDTH = 12;
const PER_LINE = 6;
/** Velocities are in Å per 1/20.455 ps, although the time is in ps. */
const TIME_UNITS_PER_PS = 20.455;

/** Amber's coordinate and restart file in text: a title, a count, then positions, velocities and a box, as 6F12.7. */
export const inpcrd: Format = {
  name: "inpcrd",
  extensions: ["inpcrd", "rst7", "restrt", "rst", "crd"],
  keeps: ["velocities"],
  units: ANGSTROM_PS,
  singleFrame: true,
  recognise: ({ lines }) =>
    parseCount(splitFields(lines.at(1) ?? "").at(0)) > 0 &&
    /^(?:\s{0,8}-?\d{1,4}\.\d{7}){3,6}\s*$/.test(lines.at(2) ?? "") &&
    "likely",
  read,
  encoder: (context) => ({ write: (frame) => context.print(print(frame, context)) }),
};

async function* read(context: ReadContext): AsyncGenerator<Frame> {
  const reader = new LineReader(context);
  const { count, time } = await readHeader(reader, context);
  const lines = Math.ceil((3 * count) / PER_LINE);
  const rows: number[][] = [];
  const fields: string[] = [];
  for (let text; (text = await reader.nextFilled()) !== undefined;) {
    const row = fortranFields(text, WIDTH);
    reader.checkLastNumber(row[row.length - 1], fields.slice(-PER_LINE));
    const isLast = (rows.length + 1) % lines === 0;
    const isBox = rows.length > 0 && rows.length % lines === 0 && [3, 6].includes(row.length);
    const expected = isLast ? 3 * count - PER_LINE * (lines - 1) : PER_LINE;
    if (row.map(parseReal).some(Number.isNaN) || (row.length !== expected && !isBox) || rows.length > 2 * lines) {
      const cure = "Give six numbers a line, each 12 wide, and check the count in the second line.";
      throw reader.damaged(`${quote(text)} does not belong to the numbers of ${count} atoms.`, cure);
    }
    rows.push(row.map(parseReal));
    fields.splice(0, Infinity, ...row);
  }
  if (![lines, lines + 1, 2 * lines, 2 * lines + 1].includes(rows.length)) {
    throw context.cutShort(
      `within the ${rows.length < lines ? "positions" : "velocities"} of ${count} atoms`,
      reader.line,
    );
  }
  const last = rows[rows.length - 1];
  // With one or two atoms, a second line may be either. No velocity is as large as a cell's angle.
  const isAmbiguous = lines === 1 && rows.length === 2;
  const looksLikeBox = last.length !== 3 * count || (last.length === 6 && last.slice(3).every((angle) => angle >= 30));
  const hasBox = isAmbiguous ? looksLikeBox : rows.length === 2 * lines + 1 || rows.length === lines + 1;
  if (hasBox) rows.pop();
  const cosines = (last.length === 6 ? last.slice(3) : [90, 90, 90]).map(cosineOfDegrees);
  const velocities = Float64Array.from(
    rows.slice(lines).flat(),
    (value) => value * (context.reduced ? 1 : TIME_UNITS_PER_PS),
  );
  const frame: Frame = {
    positions: Float64Array.from(rows.slice(0, lines).flat()),
    box: hasBox ? context.box(cellFromParameters(last, cosines), reader.line) : null,
    ...(velocities.length > 0 && { velocities }),
    ...(time !== undefined && { time }),
  };
  yield context.fromFile(frame, ANGSTROM_PS);
}

async function readHeader(reader: LineReader, context: ReadContext): Promise<{ count: number; time?: number }> {
  const title = (await reader.nextFilled()) ?? "";
  if (/^(CDF[^ -~]|.HDF)/.test(title)) {
    throw context.error(
      "This restart file is in NetCDF, which is not read.",
      "Write it as text, with ntxo=1 or cpptraj.",
    );
  }
  let text = (await reader.nextFilled()) ?? "";
  if (Number.isNaN(parseCount(splitFields(text).at(0))) && text !== "" && parseCount(splitFields(title).at(0)) > 0) {
    // The title was blank, so what we took for it is the count.
    reader.back();
    text = title;
  }
  const [count, ...rest] = splitFields(text);
  if (!(parseCount(count) > 0) || rest.map(parseReal).some(Number.isNaN)) {
    throw reader.damaged(`${quote(text)} is not a number of atoms and a time.`, "Give a title line, then the count.");
  }
  return { count: parseCount(count), time: rest.map(parseReal).at(0) };
}

function print({ positions, velocities, box, time }: Frame, context: WriteContext): string {
  const block = (values: ArrayLike<number>): string =>
    Array.from(values, (value, k) => {
      const text = value.toFixed(7).padStart(WIDTH);
      if (text.length > WIDTH) throw context.error(`${value} is too wide for inpcrd.`, "Wrap the frame, or write xyz.");
      return k % PER_LINE === PER_LINE - 1 || k === values.length - 1 ? `${text}\n` : text;
    }).join("");
  const cell = box && cellParameters(box);
  return [
    `${signature(context.reduced)}\n${String(positions.length / 3).padStart(6)}${time?.toExponential(7).padStart(15) ?? ""}\n`,
    block(positions),
    block(velocities?.map((value) => value / (context.reduced ? 1 : TIME_UNITS_PER_PS)) ?? []),
    block(cell ? [...cell.lengths, ...cell.cosines.map((cosine) => Math.acos(cosine) / DEGREE)] : []),
  ].join("");
}
