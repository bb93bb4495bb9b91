import { copyConfiguration, createForceBuffer, createState, type BathContext, type Box } from "@rb/core";
import { norm } from "@rb/math";

/** An Ewald sum keeps its mesh or its waves, so its error grows with the edges. In water it meets the tolerance here. */
const MESH_STRETCH = 1.03;
/** Moving molecules by whole cells changes a periodic energy by round-off: up to 1e-6 of it in mixed precision. */
const PERIODIC_TO = 1e-3;

export function edgesOf(box: Box | null): number[] {
  return box?.vectors.map(norm) ?? [];
}

export function warnOfStretchedMesh({ forces, warn }: BathContext, first: readonly number[], box: Box | null): void {
  const mesh = forces.parts.find(({ name }) => name === "mesh");
  if (!mesh || edgesOf(box).every((edge, k) => edge <= MESH_STRETCH * first[k])) return;
  warn({
    reason: `An edge of the box has grown by over ${Math.round(100 * (MESH_STRETCH - 1))}% since the Ewald sum of "${mesh.term}" was tuned, so its error may exceed the tolerance.`,
    cure: "Once the volume has settled, start a new run from the checkpoint (system.file), which tunes the sum afresh.",
  });
}

/** Finds the terms that tell a molecule from its periodic image, such as a trap. They do not stretch with the box. */
export function warnOfAnchors(context: BathContext): void {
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
