import { parseDocument } from "yaml";
import type { Tuning } from "./tune.js";

/** The text of a run file with a tuning written into its stage. Comments and all else stay. */
export function applyTuning(runFile: string, { stage, duration, set: variables, best, forces, units }: Tuning): string {
  const document = parseDocument(runFile);
  for (const [name, value] of Object.entries(variables)) document.setIn(["variables", name], value);
  const set = (path: string[], value: unknown): void =>
    document.setIn(["stages", stage, ...path], document.createNode(value, { flow: true }));
  const { timestep } = best.integrator;
  set(["integrator"], {
    ...best.integrator,
    timestep: units === "md" ? `${Number((1000 * timestep).toPrecision(6))} fs` : timestep,
  });
  // The stage keeps its length in time.
  if (document.deleteIn(["stages", stage, "steps"])) set(["duration"], units === "md" ? `${duration} ps` : duration);
  for (const [label, options] of Object.entries(forces)) {
    set(["forces", label], options);
    // Parameters that were set by hand for the old cut-off would miss the tolerance at the new one.
    for (const key of Object.keys(options)) {
      if (options[key] === undefined && document.hasIn(["forces", label, key]))
        document.deleteIn(["forces", label, key]);
    }
  }
  return document.toString({ lineWidth: 0 });
}
