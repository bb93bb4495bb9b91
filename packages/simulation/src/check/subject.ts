import { createForceBuffer, potentialEnergy } from "@rb/core";
import type { Configuration, DirectPart, ForceBuffer, PairPart, System, Want } from "@rb/core";
import { joinForces } from "@rb/forcefields";
import { norm, Random, vectorAt, type Vec3 } from "@rb/math";
import type { Target } from "@rb/simd";
import { shifted, strained, turned } from "./moves.js";

/** In typical lengths: enough to break a symmetry, too little to make sites overlap. */
const JIGGLE = 0.03;
const LARGEST_TURN = 0.3;
/** Leaves room to strain a box whose half width is just the cut-off. */
const SWELLING = 1e-3;
/** Up to so many bodies are all tried one by one. Of more, about half as many are. */
const FEW_BODIES = 16;
/** The engine shares out the net force of an isolated system, which would hide a wrong one. This part stops that. */
const OUTSIDE: DirectPart = { kind: "direct", name: "outside", external: true, add: () => 0 };

/** The configuration that all checks start from. */
export interface Scene {
  readonly system: System;
  readonly at: Configuration;
  /** Over which forces are expected to change: the smallest σ, or the spacing of the bodies. */
  readonly length: number;
  readonly target?: Target;
}

/** One part of a term, alone in the scene. */
export interface Subject extends Scene {
  readonly result: ForceBuffer;
  /** How far round-off may move the energy. */
  readonly noise: number;
  /** Those to try one by one. */
  readonly bodies: readonly number[];
  evaluate(at: Configuration, want: Want): ForceBuffer;
  energy(at: Configuration): number;
}

export function randomVectors(count: number, purpose: string): Vec3[] {
  const random = new Random("check", purpose);
  const draw = (): number => 2 * random.uniform() - 1;
  return Array.from({ length: count }, () => [draw(), draw(), draw()]);
}

/** Every body is moved and turned a little, since on a lattice or at rest even wrong forces are zero. */
export function createScene(system: System, { box, position, orientation }: Readonly<Configuration>): Scene {
  const { count } = system.bodies;
  const sigmas = system.moleculeTypes.flatMap(({ sites }) => sites.map(({ sigma }) => sigma));
  const spread = position.reduce((most, x, k) => Math.max(most, Math.abs(x - position[k % 3])), 0);
  const spacing = (box ? Math.cbrt(box.volume) : spread) / Math.cbrt(count) || 1;
  const length = sigmas.reduce((least, sigma) => (sigma > 0 ? Math.min(least, sigma) : least), spacing);
  const reach = largest(system.sites.offset);
  const [shifts, turns] = [randomVectors(count, "shifts"), randomVectors(count, "turns")];
  let at = shifted({ box, position, orientation }, (i) => shifts[i], JIGGLE * length);
  at = turned(at, (i) => turns[i], Math.min(LARGEST_TURN, (JIGGLE * length) / reach));
  for (let axis = 0; box && axis < 3; axis++) at = strained(at, system, axis, axis, SWELLING);
  return { system, at, length };
}

export function createSubject(label: string, part: PairPart | DirectPart, scene: Scene): Subject {
  const { system, at: start, target } = scene;
  const plan = { system, start, precision: "double", target } as const;
  const forces = joinForces({ [label]: { parts: [part, OUTSIDE] } }, plan);
  const evaluate = (at: Configuration, want: Want): ForceBuffer => {
    const out = createForceBuffer(system, forces);
    forces.evaluate(at, out, want);
    return out;
  };
  const result = evaluate(start, "all");
  // A long sum errs by tens of roundings, and the rounding of each coordinate does work against the forces.
  const work = (largest(start.position) + scene.length) * rootSumSquare(forces.siteForce, result.force);
  const noise = 32 * Number.EPSILON * (Math.abs(potentialEnergy(result)) + work + rootSumSquare(result.torque));
  const energy = (at: Configuration): number => potentialEnergy(evaluate(at, "all"));
  return { ...scene, result, noise, bodies: sampleBodies(system, result), evaluate, energy };
}

/** Those with the largest force and torque, the first and the last, one of each model, and a few at random. */
function sampleBodies({ bodies, molecules, moleculeTypes }: System, { force, torque }: ForceBuffer): number[] {
  const all = Array.from(bodies.mass, (_, i) => i);
  if (all.length <= FEW_BODIES) return all;
  const strongest = (of: Float64Array): number =>
    all.reduce((best, i) => (norm(vectorAt(of, i)) > norm(vectorAt(of, best)) ? i : best));
  const ofEachModel = moleculeTypes.map((_, t) => molecules.firstBody[molecules.type.indexOf(t)]);
  const atRandom = randomVectors(1, "bodies")[0].map((x) => Math.floor(((x + 1) / 2) * all.length));
  const chosen = [strongest(force), strongest(torque), 0, all.length - 1, ...atRandom, ...ofEachModel];
  return [...new Set(chosen)].slice(0, FEW_BODIES);
}

export function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

export function rootSumSquare(...arrays: Float64Array[]): number {
  return Math.sqrt(arrays.reduce((sum, values) => values.reduce((s, value) => s + value * value, sum), 0));
}
