import {
  cloneState,
  potentialEnergy,
  STATE_ARRAYS,
  totalAngularMomentum,
  totalKineticEnergy,
  totalMomentum,
  type Claims,
  type Snapshot,
  type State,
  type System,
} from "@rb/core";
import { normalizeQuaternion, quaternionAt } from "@rb/math";
import type { TestProblem } from "./problems.js";
import { distance, largestDifference, siteMotion, type SiteMotion } from "./site-motion.js";
import { Trial, type Pairing } from "./trial.js";

/** A turn of about a third of a radian: long, so that a high order does not pass for an exact property. */
const LONG_STEP = 0.2;
const STEPS = 10;
/** Of the central differences, whose error is then near 1e-10. */
const NUDGE = 1e-5;

export type Conserved = NonNullable<Claims["conserves"]>[number];

/** The suite's hot bath makes everything some four times faster. */
function longStep({ thermostat }: Pairing): number {
  return thermostat ? LONG_STEP / 4 : LONG_STEP;
}

/** How far from its start a run ends that goes out, has its momenta reversed, and comes back. */
export function reversalError(pairing: Pairing, problem: TestProblem): number {
  const reverse = (state: State): State => {
    for (const array of [state.momentum, state.angularMomentum]) array.set(array.map((value) => -value));
    return state;
  };
  const trial = new Trial(pairing, problem, longStep(pairing));
  const there = reverse(trial.start().run(STEPS).state);
  const back = reverse(trial.start(there).run(STEPS).state);
  return distance(siteMotion(problem.system, back), siteMotion(problem.system, problem.state));
}

/** How much it changes a run to start again, half way, from the observed state. */
export function freshStartError(pairing: Pairing, problem: TestProblem): number {
  const [whole, broken] = [0, 1].map(() => new Trial(pairing, problem, longStep(pairing)).start().run(3));
  const [expected, found] = [whole, broken.start(broken.state)].map((trial) =>
    siteMotion(problem.system, trial.run(3).state),
  );
  return distance(found, expected);
}

/**
 * The largest change that two steps make to the symplectic form Σ m dx ∧ dv of the sites, over all pairs of columns of
 * the Jacobian. That form is the canonical one of any body that is made of its sites, whatever its shape.
 */
export function symplecticDefect(pairing: Pairing, problem: TestProblem): number {
  const { system, state } = problem;
  const trial = new Trial(pairing, problem, longStep(pairing));
  const before: SiteMotion[] = [];
  const after: SiteMotion[] = [];
  for (const key of STATE_ARRAYS) {
    for (let k = 0; k < state[key].length; k++) {
      if (key === "angularMomentum" && system.bodies.inertia[k] === 0) continue;
      const ends = [NUDGE, -NUDGE].map((nudge) => {
        const nudged = cloneState(state);
        nudged[key][k] += nudge;
        for (let i = 0; i < system.bodies.count; i++) {
          nudged.orientation.set(normalizeQuaternion(quaternionAt(nudged.orientation, i)), 4 * i);
        }
        trial.constraints?.place(nudged.position);
        trial.constraints?.projectMomenta(nudged.position, nudged.momentum);
        return nudged;
      });
      before.push(tangent(system, ends));
      after.push(
        tangent(
          system,
          ends.map((end) => trial.start(end).run(2).state),
        ),
      );
    }
  }
  return largestDifference(symplecticForm(system, after), symplecticForm(system, before));
}

/** The largest change of a quantity in a run. The problems are of unit size. */
export function conservationError(pairing: Pairing, problem: TestProblem, quantity: Conserved): number {
  const measure = (snapshot: Snapshot): number[] => {
    if (quantity === "energy") return [totalEnergy(problem.system, snapshot)];
    return quantity === "momentum" ? totalMomentum(snapshot.state) : totalAngularMomentum(snapshot.state);
  };
  const trial = new Trial(pairing, problem, longStep(pairing)).start();
  const first = measure(trial.observe("all"));
  return Math.max(
    ...Array.from({ length: STEPS }, () => largestDifference(measure(trial.run(1).observe("all")), first)),
  );
}

/** How far the observed state is from one that rigid bodies can have, and the observed forces from that state's. */
export function observationError(pairing: Pairing, problem: TestProblem): number {
  const trial = new Trial(pairing, problem, longStep(pairing) / 2).start();
  const atStart = distance(siteMotion(problem.system, trial.state), siteMotion(problem.system, problem.state));
  const { state, forces } = trial.run(3).observe("all");
  const { count, inertia } = problem.system.bodies;
  const lengths = Array.from({ length: count }, (_, i) => Math.hypot(...quaternionAt(state.orientation, i)) - 1);
  const stray = state.angularMomentum.filter((_, k) => inertia[k] === 0);
  const truth = trial.observe("forces").forces;
  trial.forces.probe(state, truth, "all");
  const wrong = (["force", "torque", "energy"] as const).map((key) => largestDifference(forces[key], truth[key]));
  return Math.max(atStart, ...[...lengths, ...stray, ...wrong].map(Math.abs));
}

/** The change of the conserved quantity, over the heat that the bath exchanged. Not finite if the bath was ignored. */
export function heatImbalance(pairing: Pairing, problem: TestProblem): number {
  const trial = new Trial(pairing, problem, 0.01).start();
  const first = trial.observe("all");
  let last = first;
  // A bath of rare collisions takes a while to do anything.
  for (let round = 0; round < 25 && last.bathEnergy === first.bathEnergy; round++) {
    last = trial.run(2 * STEPS).observe("all");
  }
  const heat = last.bathEnergy - first.bathEnergy;
  return Math.abs((totalEnergy(problem.system, last) - totalEnergy(problem.system, first) + heat) / heat);
}

export function totalEnergy(system: System, { state, forces }: Snapshot): number {
  return totalKineticEnergy(system, state) + potentialEnergy(forces);
}

function tangent(system: System, ends: readonly State[]): SiteMotion {
  const [plus, minus] = ends.map((end) => siteMotion(system, end));
  const slope = (key: keyof SiteMotion): Float64Array =>
    Float64Array.from(plus[key]).map((value, k) => (value - minus[key][k]) / (2 * NUDGE));
  return { positions: slope("positions"), velocities: slope("velocities") };
}

function symplecticForm({ bodies, sites }: System, tangents: readonly SiteMotion[]): number[] {
  const share = (body: number): number => bodies.mass[body] / sites.body.filter((other) => other === body).length;
  const masses = Float64Array.from({ length: 3 * sites.count }, (_, k) => share(sites.body[Math.floor(k / 3)]));
  return tangents.flatMap((a, index) =>
    tangents.slice(0, index).map((b) => {
      let sum = 0;
      for (let k = 0; k < masses.length; k++) {
        sum += masses[k] * (a.positions[k] * b.velocities[k] - b.positions[k] * a.velocities[k]);
      }
      return sum;
    }),
  );
}
