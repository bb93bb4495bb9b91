import { systemFromLabels } from "@rb/analysis";
import { mdUnits, reducedUnits, type Frame } from "@rb/core";
import { describeBox } from "../format.js";
import { completeLabels, labelsOfModel } from "./atoms.js";
import { firstFrame, labelsFrom, openFrameFile, refuse } from "../files.js";
import type { Input, InputFlags } from "./input.js";

const PER_ATOM = ["positions", "velocities", "orientations", "angularMomenta", "dipoles", "images"] as const;

/** A trajectory on its own. All that is known of the run is what the flags say. */
export async function openOtherFile(path: string, flags: InputFlags): Promise<Input> {
  const { temperature, pressure, ensemble, unwrapped, structure, interval } = flags;
  const ownUnits = path.endsWith(".rbc") ? (await openFrameFile(path, "md")).units : undefined;
  const unitsName = flags.units ?? ownUnits ?? "md";
  const units = unitsName === "md" ? mdUnits : reducedUnits;
  const conditions = { units, temperature, pressure, ensemble, unwrapped };
  if (flags.stage !== undefined)
    refuse("A trajectory alone has no stages.", "Use --from and --to, or give the directory.");
  // Its warnings come when it is read again.
  const first = await firstFrame(path, unitsName, () => undefined);
  const labels =
    structure === undefined
      ? (first.labels ?? labelsOfModel(flags.model, first.positions.length / 3, path))
      : await labelsFrom(structure, first, unitsName);
  const { system, order } = systemFromLabels(completeLabels(labels, flags), units, undefined, first.dimensions);
  const isInOrder = order.every((atom, s) => atom === s);
  return {
    context: { ...conditions, system },
    facts: [
      ["System", `${system.molecules.count} molecules (${order.length} atoms) in ${describeBox(first.box, unitsName)}`],
    ],
    files: structure === undefined ? [path] : [path, structure],
    async *frames() {
      let index = 0;
      for await (const frame of await openFrameFile(path, unitsName)) {
        const time = interval === undefined ? frame.time : interval * index++;
        yield { ...(isInOrder ? frame : reordered(frame, order)), time };
      }
    },
  };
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
