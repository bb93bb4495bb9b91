import { fileSource } from "@rb/io/node";
import { inspectFile } from "@rb/simulation";
import { InvalidArgumentError, Option, type Command } from "commander";
import { describeBox, rounded } from "../format.js";
import { jsonOption } from "../run-file.js";
import { print, printJson, table, warn } from "../terminal.js";

const SHOWN_ATOMS = 5;

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("what a structure, a trajectory or a checkpoint holds, in nm and ps")
    .argument("<file>", "the file")
    .option("--frame <N>", "which frame: from 0, or -1 for the last", wholeNumber, 0)
    .addOption(
      new Option("--units <units>", "with reduced, lengths are not converted").choices(["md", "reduced"]).default("md"),
    )
    .addOption(jsonOption())
    .action(inspect);
}

async function inspect(file: string, flags: { frame: number; units: "md" | "reduced"; json?: boolean }): Promise<void> {
  const { format, frames, frame, units } = await inspectFile(fileSource(file), {
    frame: flags.frame,
    units: flags.units,
    warn,
  });
  const atoms = frame.positions.length / 3;
  const rows = (flat: Float64Array, count = atoms): number[][] =>
    Array.from({ length: count }, (_, k) => [...flat.subarray(3 * k, 3 * k + 3)]);
  if (flags.json) {
    const { box, time = null, positions, velocities } = frame;
    const motion = { positions: rows(positions), velocities: velocities ? rows(velocities) : null };
    printJson({ format, frames, atoms, box: box?.vectors ?? null, time, ...motion });
    return;
  }
  const residues = [...new Set(frame.labels?.residueNames)].filter(Boolean);
  print(
    table([
      ["format", format],
      ["frames", String(frames)],
      ["atoms", String(atoms)],
      ...(residues.length > 0 ? [["residues", residues.join(", ")]] : []),
      ["box", describeBox(frame.box, units)],
      ["time", frame.time === undefined ? "not stored" : `${rounded(frame.time, 10)}${units === "md" ? " ps" : ""}`],
      ["velocities", frame.velocities ? "stored" : "not stored"],
    ]),
  );
  const first = rows(frame.positions, Math.min(atoms, SHOWN_ATOMS)).map((position, k) => [
    frame.labels?.names[k] ?? String(k),
    ...position.map((value) => value.toFixed(5)),
  ]);
  print(`\n${table(first, "lrrr", "  ")}${atoms > SHOWN_ATOMS ? "\n  … --json gives all." : ""}`);
}

function wholeNumber(text: string): number {
  if (!/^-?\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}
