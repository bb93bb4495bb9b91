import { moleculeKeys } from "@rb/core";
import { pickFrame } from "@rb/io";
import { InvalidArgumentError, type Command } from "commander";
import { describeBox, rounded } from "../format.js";
import { openFrameInput, unitsOption, type FrameFlags } from "../frames/frame-input.js";
import { jsonOption } from "../run-file.js";
import { print, printJson, table, tell } from "../terminal.js";

const SHOWN_ATOMS = 5;

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("what a structure, a trajectory or a checkpoint holds, in nm and ps")
    .argument("<file>", "the file")
    .option("--frame <N>", "which frame: from 0, or -1 for the last", wholeNumber, 0)
    .addOption(unitsOption())
    .addOption(jsonOption())
    .action(inspect);
}

async function inspect(file: string, flags: FrameFlags & { frame: number; json?: boolean }): Promise<void> {
  const input = await openFrameInput(file, flags);
  const { format, units, unitsNote } = input;
  const { frames, frame } = await pickFrame(input.frames(), flags.frame, file);
  const { labels, withheld = {} } = frame;
  const atoms = frame.positions.length / 3;
  const keys = labels && moleculeKeys(labels);
  const molecules = keys ? new Set(keys).size : null;
  const notes = new Set(
    [withheld.time, withheld.velocities].flatMap((problem) => (problem ? [`${problem.reason} ${problem.cure}`] : [])),
  );
  const rows = (flat: Float64Array, count = atoms): number[][] =>
    Array.from({ length: count }, (_, k) => [...flat.subarray(3 * k, 3 * k + 3)]);
  if (flags.json) {
    const { box, time = null, positions, velocities } = frame;
    const motion = { positions: rows(positions), velocities: velocities ? rows(velocities) : null };
    printJson({
      format,
      frames,
      atoms,
      molecules,
      units,
      unitsNote: unitsNote ?? null,
      box: box?.vectors ?? null,
      time,
      ...motion,
    });
    notes.forEach(tell);
    return;
  }
  const absent = (problem: unknown): string => (problem ? "in an unknown unit" : "not stored");
  const residues = [...new Set(frame.labels?.residueNames)].filter(Boolean);
  print(
    table([
      ["format", format],
      ["frames", String(frames)],
      ["atoms", String(atoms)],
      ...(molecules === null ? [] : [["molecules", String(molecules)]]),
      ...(residues.length > 0 ? [["residues", residues.join(", ")]] : []),
      ...((unitsNote ?? units === "reduced") ? [["units", unitsNote ?? "reduced"]] : []),
      ["box", withheld.box ? "not periodic as it stands" : describeBox(frame.box, units)],
      [
        "time",
        frame.time === undefined ? absent(withheld.time) : `${rounded(frame.time, 10)}${units === "md" ? " ps" : ""}`,
      ],
      ["velocities", frame.velocities ? "stored" : absent(withheld.velocities)],
    ]),
  );
  const first = rows(frame.positions, Math.min(atoms, SHOWN_ATOMS)).map((position, k) => [
    frame.labels?.names[k] ?? String(k),
    ...position.map((value) => value.toFixed(5)),
  ]);
  print(`\n${table(first, "lrrr", "  ")}${atoms > SHOWN_ATOMS ? "\n  … --json gives all." : ""}`);
  notes.forEach(tell);
}

function wholeNumber(text: string): number {
  if (!/^-?\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}
