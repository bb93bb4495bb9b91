import { createBox, createPlanarBox, describeBody, InputError, type Box, type State, type System } from "@rb/core";
import { norm, vectorAt } from "@rb/math";
import type { CellSettings } from "./options/frame.js";
import { at } from "./place.js";

/** A height, a tilt or a share of the momentum that is only the rounding of a file. */
const ROUNDING = 1e-6;
export const IN_PLANE = "In two dimensions, bodies lie at z = 0, move along x and y, and are turned only about z.";

/** The box that the option `box` describes. */
export function givenBox({ box = "none" }: CellSettings, dimensions: 2 | 3): Box | null {
  if (box === "none") return null;
  if (typeof box === "number" || box.length === dimensions) {
    return at("box").blame(() => (dimensions === 2 ? createPlanarBox(box) : createBox(box)));
  }
  throw at("box").error(
    `The box has ${box.length} edges, and the run ${dimensions} dimensions.`,
    `Give ${dimensions} edges or vectors, or set dimensions: ${box.length}.`,
  );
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
