import { InputError, refusal, type ForceTerm, type Plan } from "@rb/core";
import { conjugate, multiplyQuaternions, normalizeQuaternion, quaternionAt, rotationMatrix } from "@rb/math";
import { externalTerm } from "./term.js";

/**
 * U = κ (1 − cos θ) for a body turned by θ from its target, which is ½ κ Σ (1 − e · e₀) over its three axes.
 * A linear body cannot turn about its own axis, so there θ is the angle of that axis alone.
 *
 * @param given Quaternions from the model's frame to the lab: one for all, or one for each body that can turn.
 */
export function orientationSprings(
  sites: Int32Array,
  stiffness: number,
  given: readonly number[] | undefined,
  { system, start }: Plan,
): ForceTerm {
  const types = Array.from(system.molecules.type).flatMap((type) => system.moleculeTypes[type].bodies);
  const carriers = Int32Array.from(new Set(sites.map((s) => system.sites.body[s])));
  const bodies = carriers.filter((i) => types[i].inertia.some((moment) => moment > 0));
  if (bodies.length === 0) {
    const cure = "Select rigid bodies, or remove angularStiffness.";
    throw refusal("The selection has only atoms, which have no orientation.", cure, "select");
  }
  const orientations =
    given ??
    Array.from(bodies).flatMap((i) =>
      multiplyQuaternions(quaternionAt(start.orientation, i), conjugate(types[i].frame)),
    );
  if (orientations.length !== 4 && orientations.length !== 4 * bodies.length) {
    throw badOrientations(
      `The trap turns ${bodies.length} bodies, but its orientations have ${orientations.length} numbers.`,
    );
  }
  const matrix = new Float64Array(9);
  const target = new Float64Array(9 * bodies.length);
  const weight = new Float64Array(3 * bodies.length);
  bodies.forEach((i, n) => {
    const ofModel = normalizeQuaternion(quaternionAt(orientations, orientations.length === 4 ? 0 : n));
    if (Number.isNaN(ofModel[0])) throw badOrientations("An orientation of the trap is zero.");
    rotationMatrix(target.subarray(9 * n), multiplyQuaternions(ofModel, types[i].frame));
    const { inertia } = types[i];
    weight.set(
      inertia.map((moment) => (inertia.includes(0) ? (moment > 0 ? 0 : stiffness) : stiffness / 2)),
      3 * n,
    );
  });
  const term = externalTerm("orientation", ({ orientation }, { torque }) => {
    let energy = 0;
    for (let n = 0; n < bodies.length; n++) {
      rotationMatrix(matrix, orientation, bodies[n]);
      for (let k = 0; k < 3; k++) {
        for (let a = 0; a < 3; a++) {
          const b = 3 * ((a + 1) % 3) + k;
          const c = 3 * ((a + 2) % 3) + k;
          // 1 − e · e₀ as ½ |e − e₀|², which keeps its digits at small angles.
          energy += (weight[3 * n + k] * (matrix[3 * a + k] - target[9 * n + 3 * a + k]) ** 2) / 2;
          torque[3 * bodies[n] + a] +=
            weight[3 * n + k] * (matrix[b] * target[9 * n + c] - matrix[c] * target[9 * n + b]);
        }
      }
    }
    return energy;
  });
  return given ? term : { ...term, chosen: { orientations } };
}

function badOrientations(reason: string): InputError {
  const cure = "Give one quaternion such as [1, 0, 0, 0] for all, or a list with one for each body.";
  return new InputError({ reason, cure, path: ["orientations"] });
}
