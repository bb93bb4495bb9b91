import { describeBody, type Configuration } from "@rb/core";
import { dot, norm, vectorAt, type Vec3 } from "@rb/math";
import { share, shown, worst, type Finding } from "./finding.js";
import { shifted, strained, turned } from "./moves.js";
import { largest, randomVectors, rootSumSquare, type Subject } from "./subject.js";

/** Of the typical size. At the first step, central differences of r^-12 err by a hundredth of this. */
const TOLERANCE = 1e-6;
/** In typical lengths, radians or strain. Each is less likely than the last to straddle a cut-off, and noisier. */
const STEPS = [2e-5, 4e-6, 8e-7, 1.6e-7, 3.2e-8, 6.4e-9, 1.3e-9];
const AXES = "xyz";

/** A number that should be minus the slope of the energy along a path. */
interface Claim {
  readonly name: Finding["name"];
  readonly what: string;
  readonly value: number;
  readonly size: number;
  /** What `STEPS` are measured in. */
  readonly unit: number;
  readonly path: (amount: number) => Configuration;
}

/** Forces, or torques: on a sample of bodies axis by axis, and on all at once along a random direction. */
export function checkGradient(subject: Subject, name: "force" | "torque"): Finding {
  const { system, at, result, bodies, length } = subject;
  const values = result[name];
  const [move, unit] = name === "force" ? [shifted, length] : [turned, 1];
  // A torque that nearly cancels is still known only as well as the forces that make it.
  const lever = name === "force" ? 0 : largest(system.sites.offset);
  const sizeOn = (i: number): number => norm(vectorAt(values, i)) + lever * norm(vectorAt(result.force, i));
  const median = bodies.map(sizeOn).sort((a, b) => a - b)[bodies.length >> 1];
  const single = bodies.flatMap((body) =>
    [0, 1, 2].map((axis): Claim => {
      const direction = [0, 0, 0].with(axis, 1) as Vec3;
      const what = `The ${name} on ${describeBody(system, body)} along ${AXES[axis]}`;
      const path = (amount: number): Configuration => move(at, (i) => (i === body ? direction : undefined), amount);
      return { name, what, value: values[3 * body + axis], size: sizeOn(body) + median, unit, path };
    }),
  );
  const directions = randomVectors(system.bodies.count, name);
  const together: Claim = {
    name,
    what: `The ${name} on all bodies together, along a random direction,`,
    value: directions.reduce((sum, direction, i) => sum + dot(direction, vectorAt(values, i)), 0),
    size: rootSumSquare(values) + lever * rootSumSquare(result.force),
    unit,
    path: (amount) => move(at, (i) => directions[i], amount),
  };
  // The failure of one body says more than that of all together.
  const ofSample = worst(single.map((claim) => judge(claim, subject)));
  return ofSample.verdict === "fail" ? ofSample : worst([ofSample, judge(together, subject)]);
}

/**
 * @param withShear False for a term that serves only rectangular boxes.
 * @param impulse What a jump at the cut-off would add to each diagonal entry in a uniform fluid.
 */
export function checkVirial(subject: Subject, withShear: boolean, impulse: number): Finding {
  const { system, at, result, length } = subject;
  const size = largest(result.virial) + length * rootSumSquare(result.force);
  const against = (offset: number): Finding =>
    worst(
      [0, 1, 2].flatMap((a) =>
        (withShear ? [0, 1, 2] : [a]).map((b) => {
          const value = result.virial[3 * a + b] - (a === b ? offset : 0);
          const path = (amount: number): Configuration => strained(at, system, a, b, amount);
          const what = `The molecular virial ${AXES[a]}${AXES[b]}`;
          return judge({ name: "virial", what, value, size, unit: 1, path }, subject);
        }),
      ),
    );
  const plain = against(0);
  if (plain.verdict !== "fail" || impulse === 0 || largest(result.force) > 0) return plain;
  // A tail correction gives the pressure of the whole potential, of which a jump at the cut-off is no part.
  const asTail = against(impulse);
  return asTail.verdict === "pass" ? asTail : plain;
}

/** Shortens the step until the slope agrees with the claim, or with the slope at the step before. */
function judge({ name, what, value, size, unit, path }: Claim, subject: Subject): Finding {
  let before = NaN;
  for (const step of STEPS.map((each) => each * unit)) {
    const slope = (subject.energy(path(-step)) - subject.energy(path(step))) / (2 * step);
    const roundOff = subject.noise / step;
    const allowed = TOLERANCE * Math.max(size, Math.abs(slope)) + roundOff;
    const difference = Math.abs(slope - value);
    const error = share(difference, Math.max(size, Math.abs(slope), roundOff / TOLERANCE));
    if (difference <= allowed) return { name, verdict: "pass", error };
    if (Math.abs(slope - before) <= Math.max(allowed, TOLERANCE * difference) / 2 || Number.isNaN(slope)) {
      const message = `${what} is ${shown(value)}, but the slope of the energy gives ${shown(slope)}.`;
      return { name, verdict: "fail", error: share(difference, Math.max(size, Math.abs(slope))), message };
    }
    before = slope;
  }
  return { name, verdict: "note", message: `${what} cannot be checked: the energy is not smooth at any step tried.` };
}
