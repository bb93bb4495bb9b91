import type { Frame, Units } from "@rb/core";
import { createFrameWriter, createUnwrapper, formatOf, wrapFrame, type WrapUnit } from "@rb/io";
import { InvalidArgumentError, Option, type Command } from "commander";
import { labelsFrom, openFrameFile, refuse, type FrameFile } from "../files.js";
import { addInputs, claimOutput, writeWhole } from "../outputs.js";
import { jsonOption } from "../run-file.js";
import { print, printJson, warn } from "../terminal.js";

/** As a slice in Python: the stop is left out, and negative numbers count from the end. */
type Range = { readonly start: number; readonly stop: number; readonly step: number };

interface Flags {
  frames?: Range;
  wrap?: WrapUnit;
  unwrap?: WrapUnit;
  structure?: string;
  inputFormat?: string;
  format?: string;
  units?: Units["name"];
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
    .addOption(new Option("--units <units>", "with reduced, lengths are not converted").choices(["md", "reduced"]))
    .option("--overwrite", "replace <out> if it exists")
    .addOption(jsonOption())
    .action(convert);
}

async function convert(input: string, output: string, flags: Flags): Promise<void> {
  const { structure, wrap, frames: range = { start: 0, stop: Infinity, step: 1 } } = flags;
  const file = await openFrameFile(input, flags.units ?? "md", { format: flags.inputFormat });
  const units = flags.units ?? file.units ?? "md";
  const format = formatOf(output, flags.format).name;
  addInputs(structure);
  claimOutput(output, { overwrite: flags.overwrite, isNamed: true });
  const count = range.start < 0 || range.stop < 0 ? await countFrames(file) : 0;
  const [start, stop] = [range.start, range.stop].map((index) => (index < 0 ? Math.max(0, count + index) : index));
  const unwrap = flags.unwrap && createUnwrapper(flags.unwrap);
  let [read, written] = [0, 0];
  let labels: Frame["labels"];
  await writeWhole(output, async (sink) => {
    const writer = createFrameWriter(output, sink, { units, format, warn });
    for await (const stored of file) {
      const index = read++;
      if (index === 0) warnOfDoubts(stored, file.format, format, flags);
      if (structure !== undefined) labels ??= await labelsFrom(structure, stored, units);
      const labelled = labels ? { ...stored, labels } : stored;
      if (!stored.box && (wrap ?? unwrap)) refuse("A frame has no box.", "Leave out --wrap and --unwrap.", input);
      // Frames that are left out still show which way the atoms went.
      const frame = unwrap?.(labelled) ?? labelled;
      if (index >= start && index < stop && (index - start) % range.step === 0) {
        writer.write(wrap ? wrapFrame(frame, wrap) : frame);
        written++;
      }
      if (read >= stop && written > 0) break;
    }
    if (written === 0) refuse(`The range holds none of the ${read} frames.`, `Choose from 0 to ${read - 1}.`, input);
  });
  if (flags.json) printJson({ file: output, format, frames: written });
  else print(`Wrote ${written} ${written === 1 ? "frame" : "frames"} to ${output} (${format})`);
}

/** The writer itself speaks up for what the format cannot hold. */
function warnOfDoubts({ labels }: Frame, from: string, to: string, { structure, units }: Flags): void {
  if (from === "gsd" && to !== "gsd" && units === undefined) {
    const reason = "A gsd file does not give its units, so its numbers are taken as nm and ps.";
    warn({ reason, cure: "Add --units reduced to leave them as they are, or --units md if that is right." });
  }
  if (!labels && structure === undefined && !NAMELESS.includes(to)) {
    const reason = "The input does not name its atoms, so all are called X.";
    warn({ reason, cure: "Add a structure, like --structure conf.gro." });
  }
  if (structure !== undefined && labels) {
    warn({
      reason: "The structure's names, masses and bonds replace the input's own.",
      cure: "To keep those, leave out --structure.",
    });
  }
}

async function countFrames(file: FrameFile): Promise<number> {
  let count = 0;
  for await (const frame of file) count += Math.sign(frame.positions.length);
  return count;
}

function parseRange(text: string): Range {
  if (/^-?\d+$/.test(text)) return { start: Number(text), stop: Number(text) + 1 || Infinity, step: 1 };
  const match = /^(-?\d+)?:(-?\d+)?(?::([1-9]\d*)?)?$/.exec(text);
  if (!match) throw new InvalidArgumentError("Write it like 5, -1, 10:20 or ::10.");
  return { start: Number(match.at(1) ?? 0), stop: Number(match.at(2) ?? Infinity), step: Number(match.at(3) ?? 1) };
}
