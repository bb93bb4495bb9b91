import {
  createForceBuffer,
  energyByTerm,
  kineticEnergy,
  potentialEnergy,
  pressureTensor,
  type ForceBuffer,
  type State,
  type System,
} from "@rb/core";
import { joinForces } from "@rb/forcefields";
import { requireFinite, scalarPressure, tunedFor } from "@rb/integrators";
import { add, cross, scale, subtract, vectorAt, type Vec3 } from "@rb/math";
import { targetForOneState } from "./plan/backend.js";
import type { RunPlan } from "./plan/run-plan.js";

export interface EnergyReport {
  readonly degreesOfFreedom: number;
  /** By force term, and their sum as `potential`. */
  readonly energy: Readonly<Record<string, number>>;
  /** By piece of a term, such as `lj.tail` and `coulomb.mesh`. */
  readonly energyParts: Readonly<Record<string, number>>;
  readonly kineticEnergy: { readonly translational: number; readonly rotational: number };
  /** The molecular virial W[a][b] = Σ R_ij[a] F_ij[b]. */
  readonly virial: Vec3[];
  /** Null in open space. */
  readonly pressureTensor: Vec3[] | null;
  readonly pressure: number | null;
  /** On each molecule, in the lab frame. */
  readonly forces: Vec3[];
  /** On each molecule about its centre of mass, in the lab frame. */
  readonly torques: Vec3[];
  /** The force on a virtual site counts towards the sites that it follows. Constraint forces are left out. */
  readonly siteForces: Vec3[];
}

export async function reportEnergy(plan: RunPlan, state: Readonly<State>, step: number): Promise<EnergyReport> {
  const { system } = plan.context;
  const forces = joinForces(tunedFor(await plan.baseTerms(), state.box), {
    ...plan.context,
    start: state,
    target: targetForOneState(plan),
  });
  const buffer = createForceBuffer(system, forces);
  forces.evaluate(state, buffer, "all");
  requireFinite(system, buffer, step);
  const tensor = pressureTensor(system, state, buffer.virial);
  return {
    degreesOfFreedom: plan.freedom.translational + plan.freedom.rotational,
    energy: { ...energyByTerm(forces, buffer), potential: potentialEnergy(buffer) },
    energyParts: Object.fromEntries(forces.parts.map(({ term, name }, k) => [`${term}.${name}`, buffer.energy[k]])),
    kineticEnergy: kineticEnergy(system, state),
    virial: rows(buffer.virial),
    pressureTensor: tensor && rows(tensor),
    pressure: tensor && scalarPressure(tensor, system),
    ...onMolecules(system, state, buffer),
    siteForces: rows(forces.siteForce.subarray(0, 3 * system.sites.count)),
  };
}

function onMolecules(system: System, state: State, buffer: ForceBuffer): Pick<EnergyReport, "forces" | "torques"> {
  const { type, firstBody } = system.molecules;
  const totals = Array.from(type, (t, m) => {
    const { bodies, mass } = system.moleculeTypes[t];
    const sum = (of: (body: number) => Vec3): Vec3 => bodies.map((_, b) => of(firstBody[m] + b)).reduce(add);
    const centre = sum((i) => scale(vectorAt(state.position, i), system.bodies.mass[i] / mass));
    const moment = (i: number): Vec3 => cross(subtract(vectorAt(state.position, i), centre), vectorAt(buffer.force, i));
    return {
      force: sum((i) => vectorAt(buffer.force, i)),
      torque: sum((i) => add(vectorAt(buffer.torque, i), moment(i))),
    };
  });
  return { forces: totals.map(({ force }) => force), torques: totals.map(({ torque }) => torque) };
}

function rows(flat: Float64Array): Vec3[] {
  return Array.from({ length: flat.length / 3 }, (_, k) => vectorAt(flat, k));
}
