import { createBox, createPlanarBox, describeBody, InputError, type Box, type State, type System } from "@rb/core";
import { norm, vectorAt } from "@rb/math";
import type { CheckedRun } from "../run-file/run-file.js";

/** A height, a tilt or a share of the momentum that is only the rounding of a file. */
const ROUNDING = 1e-6;
const IN_PLANE = "In two dimensions, bodies lie at z = 0, move along x and y, and are turned only about z.";

export function dimensionsOf({ settings }: CheckedRun): 2 | 3 {
  return settings.dimensions === 2 ? 2 : 3;
}

/** The box that `system.box` describes. */
export function boxOfShape(shape: Parameters<typeof createBox>[0], dimensions: 2 | 3): Box {
  if (typeof shape === "number" || shape.length === dimensions) {
    return dimensions === 2 ? createPlanarBox(shape) : createBox(shape);
  }
  throw new InputError({
    reason: `The box has ${shape.length} edges, and the run ${dimensions} dimensions.`,
    cure: `Give ${dimensions} edges or vectors, or set dimensions: ${shape.length}.`,
  });
}

/** The box of a file, a lattice or a framework, which has a third vector even in two dimensions. */
export function boxInRun(box: Box | null, runFile: CheckedRun): Box | null {
  if (!box || dimensionsOf(runFile) === 3) return box;
  return runFile.root.at("system").blame(() => createPlanarBox(box.vectors));
}

/** Refuses the settings of a two-dimensional start that point out of the plane. */
export function checkPlanarSettings({ settings, root }: CheckedRun): void {
  const { lattice, replicate, bodies = [] } = settings.system;
  const entry = root.at("system");
  if (lattice && lattice.kind !== "square" && lattice.kind !== "triangular") {
    const reason = `The ${lattice.kind} lattice has three dimensions.`;
    throw entry.at("lattice", "kind").error(reason, "Set its kind to square or triangular.");
  }
  if (replicate && replicate[2] !== 1) {
    throw entry.at("replicate").error("Copies along z would leave the plane.", "Make the third count 1.");
  }
  bodies.forEach(({ position, velocity, angularVelocity, orientation }, index) => {
    const outward = {
      position: position?.[2],
      velocity: velocity[2],
      angularVelocity: angularVelocity[0] || angularVelocity[1],
      orientation: orientation[1] || orientation[2],
    };
    const key = Object.entries(outward).find(([, value]) => value)?.[0];
    if (key) throw entry.at("bodies", index, key).error(`This ${key} leaves the plane.`, IN_PLANE);
  });
}

/** Takes the rounding out of a start in the plane, and refuses any other. */
export function settleInPlane(system: System, { position, orientation, momentum }: State): void {
  for (let i = 0; i < system.bodies.count; i++) {
    const fault =
      (Math.abs(position[3 * i + 2]) > ROUNDING && `is at z = ${position[3 * i + 2].toPrecision(3)}`) ||
      (Math.hypot(orientation[4 * i + 1], orientation[4 * i + 2]) > ROUNDING && "is tilted") ||
      (Math.abs(momentum[3 * i + 2]) > ROUNDING * norm(vectorAt(momentum, i)) && "moves along z");
    if (fault) throw new InputError({ reason: `At the start, ${describeBody(system, i)} ${fault}.`, cure: IN_PLANE });
    position[3 * i + 2] = momentum[3 * i + 2] = orientation[4 * i + 1] = orientation[4 * i + 2] = 0;
  }
}
