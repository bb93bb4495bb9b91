import { norm } from "@rb/math";
import type { CheckedRun } from "../run-file/run-file.js";

const OF_FILE = ["frame", "residues", "molecules", "refit", "charges", "masses"] as const;

/** Refuses the keys of `system` that the others would leave without effect. */
export function refuseIdleKeys({ settings: { system }, root }: CheckedRun): void {
  const entry = root.at("system");
  const idle = system.file === undefined && OF_FILE.find((key) => system[key] !== undefined && system[key] !== false);
  if (idle) throw entry.at(idle).error(`system.${idle} has no effect without system.file.`, "Add file, or remove it.");
  if (system.density !== undefined && !system.pack && (!system.lattice || system.lattice.spacing)) {
    const reason = "system.density has no effect without system.pack, or a lattice that has no spacing.";
    throw entry.at("density").error(reason, "Add one of those, or remove it.");
  }
  system.bodies?.forEach((body, index) => {
    const moving = (["velocity", "angularVelocity"] as const).find((key) => norm(body[key]) > 0);
    if (!moving || system.temperature === undefined) return;
    const reason = `system.temperature draws all velocities anew, so this ${moving} would have no effect.`;
    throw entry.at("bodies", index, moving).error(reason, "Remove one of the two.");
  });
}
