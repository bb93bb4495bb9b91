import { InputError, type Frame } from "@rb/core";
import {
  createFrameWriter,
  createImageCounter,
  createUnwrapper,
  formatOf,
  wrapFrame,
  type FormatInfo,
  type WrapUnit,
} from "@rb/io";
import { InvalidArgumentError, Option, type Command } from "commander";
import { refuse } from "../files.js";
import { openFrameInput, unitsOption, type FrameFlags, type FrameInput } from "../frames/frame-input.js";
import { addInputs, claimOutput, writeWhole } from "../outputs.js";
import { jsonOption, numberAbove, refuseUnused } from "../run-file.js";
import { print, printJson, warn } from "../terminal.js";

/** As a slice in Python: the stop is left out, and negative numbers count from the end. */
type Range = { readonly start: number; readonly stop: number; readonly step: number };

interface Flags extends FrameFlags {
  frames?: Range;
  wrap?: WrapUnit;
  unwrap?: WrapUnit;
  format?: string;
  overwrite?: boolean;
  json?: boolean;
}

const NAMELESS = ["dcd", "xtc", "trr", "inpcrd"];

export function addConvert(program: Command): void {
  const unit = (flags: string, summary: string): Option =>
    new Option(flags, summary).choices(["atoms", "molecules"]).preset("atoms");
  program
    .command("convert")
    .description("write a structure, a trajectory or a checkpoint in another format")
    .argument("<in>", "the file to read")
    .argument("<out>", "the file to write; its ending tells the format")
    .option("--frames <range>", "N, or START:STOP:STEP from 0 without STOP; -1 is the last", parseRange)
    .addOption(unit("--wrap [unit]", "put atoms, or whole molecules, into the box").conflicts("unwrap"))
    .addOption(unit("--unwrap [unit]", "make the paths of atoms, or of whole molecules, continuous"))
    .option("--structure <file>", "take the atoms' names and residues from here")
    .option("--input-format <name>", "the format of <in>, if neither its name nor its content tells")
    .option("--format <name>", "the format of <out>")
    .addOption(unitsOption())
    .option("--interval <time>", "the time between frames in ps, in place of the stored times", numberAbove(0))
    .option("--overwrite", "replace <out> if it exists")
    .addOption(jsonOption())
    .action(convert);
}

async function convert(input: string, output: string, flags: Flags): Promise<void> {
  const { structure, wrap, frames: range = { start: 0, stop: Infinity, step: 1 } } = flags;
  const file = await openFrameInput(input, flags);
  const { units, unitsNote } = file;
  const target = formatOf(output, flags.format);
  const format = target.name;
  checkUse(file, target, flags);
  addInputs(structure);
  claimOutput(output, { overwrite: flags.overwrite, isNamed: true });
  const count = range.start < 0 || range.stop < 0 ? await countFrames(file) : 0;
  const [start, stop] = [range.start, range.stop].map((index) => (index < 0 ? Math.max(0, count + index) : index));
  const unwrap = flags.unwrap && createUnwrapper(flags.unwrap);
  // A gsd file always has image flags, so they must be true ones.
  const countImages = format === "gsd" ? createImageCounter() : undefined;
  let [read, written] = [0, 0];
  await writeWhole(output, async (sink) => {
    const writer = createFrameWriter(output, sink, { units, format, warn });
    for await (const stored of file.frames()) {
      const index = read++;
      if (!stored.box && (wrap ?? unwrap)) {
        throw new InputError(
          stored.withheld?.box ?? {
            reason: "A frame has no box.",
            cure: "Leave out --wrap and --unwrap.",
            location: { file: input },
          },
        );
      }
      // Frames that are left out still show which way the atoms went.
      const moved = wrap ? wrapFrame(stored, wrap) : (unwrap?.(stored) ?? stored);
      const frame = countImages?.(moved) ?? moved;
      if (index >= start && index < stop && (index - start) % range.step === 0) {
        checkLosses(frame, target, written++ === 0);
        writer.write(frame);
      }
      if (read >= stop && written > 0) break;
    }
    if (written === 0) refuse(`The range holds none of the ${read} frames.`, `Choose from 0 to ${read - 1}.`, input);
  });
  if (flags.json) printJson({ file: output, format, frames: written, units, unitsNote: unitsNote ?? null });
  else {
    print(`Wrote ${written} ${written === 1 ? "frame" : "frames"} to ${output} (${format})`);
    if (unitsNote) print(`Units of ${input}: ${unitsNote}`);
  }
}

function checkUse({ hasStructuresUnits }: FrameInput, { name, holds }: FormatInfo, flags: Flags): void {
  const needsMolecules = (flags.wrap ?? flags.unwrap) === "molecules";
  if (NAMELESS.includes(name) && !needsMolecules && !hasStructuresUnits) {
    refuseUnused(flags, ["structure"], `the ${name} format holds no names`);
  }
  if (!holds.times) refuseUnused(flags, ["interval"], `the ${name} format is written without times`);
}

/** The writer itself speaks up for what the format cannot hold. */
function checkLosses({ labels, withheld = {} }: Frame, { name, holds }: FormatInfo, isFirst: boolean): void {
  const needed =
    (holds.velocities && withheld.velocities) || (holds.forces && withheld.forces) || (!holds.openBox && withheld.box);
  if (needed) throw new InputError(needed);
  if (!isFirst) return;
  if (withheld.time && holds.times) warn({ ...withheld.time, reason: `${withheld.time.reason} They are left out.` });
  if (!labels && !NAMELESS.includes(name)) {
    const reason = "The input does not name its atoms, so all are called X.";
    warn({ reason, cure: "Add a structure, like --structure conf.gro." });
  }
}

async function countFrames(file: FrameInput): Promise<number> {
  let count = 0;
  for await (const frame of file.frames(() => undefined)) count += Math.sign(frame.positions.length);
  return count;
}

function parseRange(text: string): Range {
  if (/^-?\d+$/.test(text)) return { start: Number(text), stop: Number(text) + 1 || Infinity, step: 1 };
  const match = /^(-?\d+)?:(-?\d+)?(?::([1-9]\d*)?)?$/.exec(text);
  if (!match) throw new InvalidArgumentError("Write it like 5, -1, 10:20 or ::10.");
  return { start: Number(match.at(1) ?? 0), stop: Number(match.at(2) ?? Infinity), step: Number(match.at(3) ?? 1) };
}
