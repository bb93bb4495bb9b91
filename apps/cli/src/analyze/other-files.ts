import { systemFromLabels } from "@rb/analysis";
import { mdUnits, reducedUnits, type Frame } from "@rb/core";
import { refuse } from "../files.js";
import { describeBox } from "../format.js";
import { completeLabels, labelsOfModel } from "./atoms.js";
import { firstOf, openFrameInput } from "../frames/frame-input.js";
import type { Input, InputFlags } from "./input.js";

const PER_ATOM = ["positions", "velocities", "orientations", "angularMomenta", "dipoles", "images"] as const;

/** A trajectory on its own. All that is known of the run is what the flags say. */
export async function openOtherFile(path: string, flags: InputFlags): Promise<Input> {
  const { temperature, pressure, ensemble, unwrapped, structure } = flags;
  if (flags.stage !== undefined)
    refuse("A trajectory alone has no stages.", "Use --from and --to, or give the directory.");
  const file = await openFrameInput(path, flags);
  const units = file.units === "md" ? mdUnits : reducedUnits;
  const first = await firstOf(file);
  const labels = completeLabels(first.labels ?? labelsOfModel(flags.model, first.positions.length / 3, path), {
    ...flags,
    units: file.units,
  });
  const { system, order } = systemFromLabels(labels, units, undefined, first.dimensions);
  const isInOrder = order.every((atom, s) => atom === s);
  return {
    context: { units, temperature, pressure, ensemble, unwrapped, system },
    facts: [
      [
        "System",
        `${system.molecules.count} molecules (${order.length} atoms) in ${describeBox(first.box, file.units)}`,
      ],
      ...(file.unitsNote === undefined ? [] : [["Units", file.unitsNote] as const]),
    ],
    files: structure === undefined ? [path] : [path, structure],
    async *frames() {
      for await (const frame of file.frames()) {
        checkSameAtoms(first, frame, path);
        yield isInOrder ? frame : reordered(frame, order);
      }
    },
  };
}

/** The first frame says what each atom is. In a dump without ids, LAMMPS may list them in another order later. */
function checkSameAtoms(first: Frame, { labels, lines }: Frame, path: string): void {
  const [before = [], names = []] = [first.labels?.names, labels?.names];
  const atom = names.length === before.length ? names.findIndex((name, k) => name !== before[k]) : -1;
  if (atom < 0) return;
  const reason = `Atom ${atom + 1} is ${names[atom]} here, and ${before[atom]} in the first frame.`;
  refuse(reason, "Give frames of the same atoms in the same order: in a dump, add the column id.", path, lines?.[atom]);
}

function reordered(frame: Frame, order: Int32Array): Frame {
  if (frame.positions.length !== 3 * order.length) return frame;
  const arrays = PER_ATOM.map((key) => {
    const values = frame[key];
    const width = (values?.length ?? 0) / order.length;
    return [key, values?.map((_, k) => values[width * order[Math.floor(k / width)] + (k % width)])];
  });
  return { ...frame, ...(Object.fromEntries(arrays) as Partial<Frame>) };
}
