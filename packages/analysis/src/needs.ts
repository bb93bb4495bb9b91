import { InputError, type Box, type Frame, type Problem, type System } from "@rb/core";
import { refuse, type AnalysisContext, type Row } from "./analysis.js";

export function needSystem({ system }: AnalysisContext): System {
  return system ?? refuse("This analysis reads frames, and there are none.", "Give a trajectory, or write one.");
}

/** @param group The entry of `output.log.columns` that adds them. */
export function needColumns({ columns }: AnalysisContext, names: readonly string[], group?: string): void {
  if (!columns) refuse("This analysis reads a log, and there is none.", "Give an output directory or a log file.");
  const missing = names.find((name) => !columns.includes(name));
  if (missing === undefined) return;
  refuse(
    `The log has no column "${missing}".`,
    group ? `Run with ${group} among output.log.columns.` : `It has: ${columns.join(", ")}.`,
  );
}

/** For an analysis that cannot step over a gap. */
export function needValues({ time, values }: Row, names: readonly string[]): void {
  const missing = names.find((name) => !Number.isFinite(values[name]));
  if (missing === undefined) return;
  refuse(`At time ${time} the log has no ${missing}.`, "Fill it in, or choose a range without it by --from and --to.");
}

export function needBox({ box, withheld }: Frame): Box {
  if (withheld?.box) throw new InputError(withheld.box);
  return box ?? refuse("This analysis needs a periodic box, and a frame has none.", "Use a format that stores it.");
}

/** Undefined if the frame has no time. One that its file gives in an unknown unit is asked about. */
export function timeOf({ time, withheld }: Frame): number | undefined {
  if (withheld?.time) throw new InputError(withheld.time);
  return time;
}

export function needVelocities({ velocities, withheld }: Frame): Float64Array {
  if (withheld?.velocities) throw new InputError(withheld.velocities);
  return (
    velocities ??
    refuse("A frame has no velocities.", "Write the trajectory with velocities: true, as .trr or .xyz, in every frame.")
  );
}

export function needSamples(count: number, fewest: number): void {
  if (count >= fewest) return;
  refuse(
    `There ${count === 1 ? "is 1 sample" : `are ${count} samples`}, and this analysis needs at least ${fewest}.`,
    "Run longer, write more often, or widen the range of time.",
  );
}

export function frictionWarnings({ friction }: AnalysisContext, property: string): Problem[] {
  if (friction === undefined) return [];
  return [
    {
      reason: `The ${friction} thermostat acts on each body's motion, which distorts ${property}.`,
      cure: "Measure it in a stage with no thermostat.",
    },
  ];
}
