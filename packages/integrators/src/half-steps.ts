import { createState, type ExcessMotion, type Snapshot, type State, type StepContext, type System } from "@rb/core";
import { kick, type Loads } from "./flows.js";
import type { Substep, Table } from "./splitting/table.js";

/** Below this a weight is the round-off of a table of higher order. */
const ROUND_OFF = 1e-12;
const VERLET = 1 / 4;

/**
 * At Verlet's whole steps, a motion of frequency ω has (ωh)²/4 less kinetic energy than the temperature of the positions
 * gives it. The momenta p ± hF/2 of the half steps have no such error: Zhang et al., J. Phys. Chem. A 123, 6056 (2019).
 * This fills a snapshot's `excess` with what their mean energy adds, h²F²/8m, from its state and forces.
 *
 * With multiple time steps each level adds h²F·F_level/8m for its own h, since ⟨F·F_level⟩ = kT ⟨∇²U_level⟩.
 *
 * @param weights For each level, the share of (ωh)² that is lacking, with h the whole time step.
 */
export function addHalfSteps(
  { state, forces, excess }: Snapshot,
  { system, timestep, constraints }: StepContext,
  weights: readonly number[] = [VERLET],
  levels: readonly Loads[] = [forces],
): void {
  if (!excess || weights.every((weight) => weight === 0)) return;
  const atRest = (): State => ({ ...createState(system, null), orientation: state.orientation });
  const [all, weighted] = [atRest(), atRest()];
  kick(system, all, forces, timestep);
  constraints?.projectMomenta(state.position, all.momentum);
  weights.forEach((weight, level) => kick(system, weighted, levels[level], weight * timestep));
  addProducts(excess, system, all, weighted);
}

/** Adds the kinetic energies that two sets of momenta have in common: of the molecules' centres, and about them. */
export function addProducts(excess: ExcessMotion, { bodies, molecules }: System, all: State, weighted: State): void {
  const { mass, inertia } = bodies;
  const { count, firstBody } = molecules;
  const [one, other] = [new Float64Array(3), new Float64Array(3)];
  let twice = 0;
  for (let m = 0; m < count; m++) {
    const hasParts = firstBody[m + 1] - firstBody[m] > 1;
    let total = 0;
    for (let a = 0; a < 3; a++) one[a] = other[a] = 0;
    for (let i = firstBody[m]; i < firstBody[m + 1]; i++) {
      total += mass[i];
      for (let a = 0, k = 3 * i; a < 3; a++, k++) {
        one[a] += all.momentum[k];
        other[a] += weighted.momentum[k];
        if (inertia[k] > 0) twice += (all.angularMomentum[k] * weighted.angularMomentum[k]) / inertia[k];
        if (hasParts) twice += (all.momentum[k] * weighted.momentum[k]) / mass[i];
      }
    }
    const half = 0.5 / total;
    for (let a = 0; a < 3; a++) {
      if (hasParts) twice -= (one[a] * other[a]) / total;
      for (let b = 0; b < 3; b++) excess.centres[3 * a + b] += (one[a] * other[b] + other[a] * one[b]) * half;
    }
  }
  excess.rotational += twice / 2;
}

/** The `weights` of a table. None if a bath regulates its momenta at whole steps, which are then the ones to log. */
export function halfStepWeights({ substeps, lag = [], gradient }: Table): number[] {
  const flows = substeps.map(({ flow }) => flow).filter((flow) => flow !== "constrain" && flow !== "project");
  const isInFlight = (s: number): boolean => flows.at(s - 1) === "drift" || flows[(s + 1) % flows.length] === "drift";
  if (gradient || flows.some((flow, s) => flow === "bath" && !isInFlight(s))) return [];
  const wholeStep = [...lag.map((each) => ({ ...each, weight: -each.weight })), ...substeps, ...lag];
  const levels = 1 + wholeStep.reduce((most, { level = 0 }) => Math.max(most, level), 0);
  return Array.from({ length: levels }, (_, level) => lackOf(wholeStep, level));
}

/** Kicks b at the times c leave an oscillator with ⟨p²⟩/⟨ω²q²⟩ = 1 − (ωh)² (Σ b b′ (c′ − c) − Σ b c (1 − c)). */
function lackOf(substeps: readonly Substep[], own: number): number {
  let [time, kicked, moment, lack] = [0, 0, 0, 0];
  for (const { flow, weight, level = 0 } of substeps) {
    if (flow === "drift") time += weight;
    if (flow !== "kick" || level !== own) continue;
    lack += weight * (kicked * time - moment - time * (1 - time));
    kicked += weight;
    moment += weight * time;
  }
  // A step that ends in a drift already shows momenta in flight.
  return lack > ROUND_OFF ? lack : 0;
}
