import { countDegreesOfFreedom, temperatures, type Snapshot } from "@rb/core";
import { noPotential } from "../plain-forces.js";
import type { TestProblem } from "../problems.js";
import { distance, siteMotion } from "../site-motion.js";
import { totalEnergy } from "../structure.js";
import { Trial, type Pairing } from "../trial.js";

/** How fast the range of the conserved quantity over one unit of time falls with the step. */
export function conservedOrder(pairing: Pairing, problem: TestProblem): number {
  const conserved = (seen: Snapshot): number => totalEnergy(problem.system, seen) + seen.bathEnergy;
  const [coarse, fine] = [4, 8].map((stride) => {
    const trial = new Trial(pairing, problem, 1 / (16 * stride)).start();
    const values = Array.from({ length: 17 }, (_, n) => conserved(trial.run(n && stride).observe("all")));
    return Math.max(...values) - Math.min(...values);
  });
  return Math.log2(coarse / fine);
}

/**
 * How far from its start a run ends that goes out and comes back with the sign of the step changed. That reverses the
 * bath's own momenta too, whatever they are. The first step is left out, as it may set the temperature outright.
 */
export function retracingError(pairing: Pairing, problem: TestProblem): number {
  const out = new Trial(pairing, problem, 0.05).start().run(1);
  const start = siteMotion(problem.system, out.state);
  const back = new Trial(pairing, problem, -0.05).restore(out.run(10).save());
  return distance(siteMotion(problem.system, back.run(10).state), start);
}

/**
 * The relative error of the mass Q that a bath of Nosé's kind really has. With no forces its friction starts as
 * (2K − g kT) t/Q, so ln K falls by (2K − g kT) t²/Q. The next term is smaller by about (t/τ)², here 1e-3.
 */
export function massError(pairing: Pairing, problem: TestProblem): number {
  const { system } = problem;
  const [mass, duration] = [700, 0.1];
  const thermostat = { method: "", ...pairing.thermostat, mass };
  const trial = new Trial({ ...pairing, thermostat }, { ...problem, potential: noPotential }, duration / 200).start();
  const freedom = countDegreesOfFreedom(system, true, system.constraints.length);
  const [before, after] = [0, 200].map((steps) => temperatures(system, trial.run(steps).state, freedom).total);
  const surplus = (freedom.translational + freedom.rotational) * (before - Number(pairing.thermostat?.temperature));
  return Math.abs((surplus * duration ** 2) / Math.log(before / after) / mass - 1);
}
