import type { Configuration, DirectPart, Plan, SiteForces, System } from "@rb/core";

type Sum = DirectPart["add"];

/** The system with charges and dipoles only on its fixed molecules, or only on the others. */
export function sourcesOn(which: "fixed" | "moving", system: System): System {
  const { moleculeTypes, molecules, sites } = system;
  if (which === "moving" && !moleculeTypes.some(({ fixed }) => fixed)) return system;
  const isKept = moleculeTypes.map(({ fixed = false }) => fixed === (which === "fixed"));
  return {
    ...system,
    moleculeTypes: moleculeTypes.map((type, t) =>
      isKept[t] ? type : { ...type, sites: type.sites.map((site) => ({ ...site, charge: 0, dipole: 0 })) },
    ),
    sites: { ...sites, charge: sites.charge.map((q, s) => (isKept[molecules.type[sites.molecule[s]]] ? q : 0)) },
  };
}

/**
 * A sum over all sources, less the same sum over the fixed ones alone. That is worked out once, and again only if
 * someone has moved a fixed body or the box.
 */
export function lessFixedAlone(plan: Plan, createSum: (plan: Plan) => Sum): Sum {
  const whole = createSum(plan);
  const { moleculeTypes, molecules, bodies, sites } = plan.system;
  if (!moleculeTypes.some((type) => type.fixed && type.sites.some(({ charge, dipole }) => charge || dipole))) {
    return whole;
  }
  const alone = createSum({ ...plan, system: sourcesOn("fixed", plan.system) });
  const held = Int32Array.from(bodies.molecule.keys()).filter(
    (i) => moleculeTypes[molecules.type[bodies.molecule[i]]].fixed,
  );
  const poses = new Float64Array(7 * held.length);
  const own: SiteForces = {
    siteForce: new Float64Array(3 * sites.count),
    force: new Float64Array(3 * bodies.count),
    torque: new Float64Array(3 * bodies.count),
    virial: new Float64Array(9),
  };
  let [ownEnergy, ownBox]: [number, Configuration["box"] | undefined] = [0, undefined];
  return (at, out, want) => {
    if (recordPoses(poses, held, at) || at.box !== ownBox) {
      for (const array of [own.siteForce, own.torque, own.virial]) array.fill(0);
      [ownEnergy, ownBox] = [alone(at, own, "all"), at.box];
    }
    const energy = whole(at, out, want);
    subtract(out.siteForce, own.siteForce);
    subtract(out.torque, own.torque);
    subtract(out.virial, own.virial);
    return energy - ownEnergy;
  };
}

/** Says whether any has changed. */
function recordPoses(poses: Float64Array, bodies: Int32Array, at: Readonly<Configuration>): boolean {
  let hasChanged = false;
  for (let n = 0; n < bodies.length; n++) {
    for (let k = 0; k < 7; k++) {
      const value = k < 3 ? at.position[3 * bodies[n] + k] : at.orientation[4 * bodies[n] + k - 3];
      hasChanged ||= poses[7 * n + k] !== value;
      poses[7 * n + k] = value;
    }
  }
  return hasChanged;
}

function subtract(out: Float64Array, values: Float64Array): void {
  for (let k = 0; k < values.length; k++) out[k] -= values[k];
}
