import type { Vec3 } from "@rb/math";
import { boxOfVectors, cellVectors, type Box } from "./box.js";
import type { Configuration } from "./state.js";
import type { System } from "./system.js";

/** Stretches the box and the molecules' centres of mass along the lab axes. Molecules keep their shape and orientation. */
export function scaleCentres(system: System, at: Configuration, factors: Readonly<Vec3>): void {
  const { count, firstBody } = system.molecules;
  const { mass, inverseMass } = system.bodies;
  const { position } = at;
  for (let m = 0; m < count; m++) {
    if (inverseMass[firstBody[m]] === 0) continue;
    for (let axis = 0; axis < 3; axis++) {
      let moment = 0;
      let total = 0;
      for (let i = firstBody[m]; i < firstBody[m + 1]; i++) {
        moment += mass[i] * position[3 * i + axis];
        total += mass[i];
      }
      const shift = (moment / total) * (factors[axis] - 1);
      for (let i = firstBody[m]; i < firstBody[m + 1]; i++) position[3 * i + axis] += shift;
    }
  }
  at.box &&= scaleBox(at.box, factors);
}

export function scaleBox(box: Box, factors: Readonly<Vec3>): Box {
  return boxOfVectors(cellVectors(box).map((row) => row.map((entry, axis) => entry * factors[axis])));
}
