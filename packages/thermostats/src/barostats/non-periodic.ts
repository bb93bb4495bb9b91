import { copyConfiguration, createForceBuffer, createState, type BathContext } from "@rb/core";

/** Moving molecules by whole cells changes a periodic energy by round-off: up to 1e-6 of it in mixed precision. */
const PERIODIC_TO = 1e-3;

/** Finds the terms that tell a molecule from its periodic image, such as a trap. They do not stretch with the box. */
export function warnOfNonPeriodicTerms(context: BathContext): void {
  const { system, forces, start, warn } = context;
  if (forces.conservesMomentum || !start.box) return;
  const [a, b, c] = start.box.vectors;
  const shifted = createState(system, null);
  copyConfiguration(shifted, start);
  const random = context.random("anchors");
  system.bodies.molecule.forEach((molecule, i) => {
    random.seek(0, molecule);
    const cells = Math.ceil(16 * random.uniform());
    for (let axis = 0; axis < system.dimensions; axis++)
      shifted.position[3 * i + axis] += cells * (a[axis] + b[axis] + c[axis]);
  });
  const [here, there] = [start, shifted].map((at) => {
    const buffer = createForceBuffer(system, forces);
    forces.probe(at, buffer, "all");
    return buffer.energy;
  });
  const kT = system.units.boltzmann * context.temperature();
  forces.parts.forEach(({ term }, k) => {
    if (!(Math.abs(there[k] - here[k]) > PERIODIC_TO * (Math.abs(here[k]) + kT))) return;
    warn({
      reason: `The term "${term}" depends on where molecules are in space, and does not stretch with the box. Its share of the pressure is not defined, so the volume may be biased.`,
      cure: "Find the volume without this term, and then keep it constant.",
    });
  });
}
