import { InputError, RunError } from "@rb/core";
import type { Configuration, DirectPart, ForceBuffer, Forces, ForceTerm, Plan, Want } from "@rb/core";
import { teamOf, type Target, type Team } from "@rb/simd";
import { BodyForces } from "./bodies/body-forces.js";
import { createTeam } from "./create-team.js";
import { longestCell, refuseBox } from "./cutoff-box.js";
import { intramolecularPairs } from "./listed/intramolecular.js";
import { isCutByMolecule } from "./pairs/pair-energy.js";
import { createPairForces, type Watch } from "./pairs/pair-forces.js";
import { uncompiledFault } from "./planning/term-shape.js";

/** A site farther from the origin than either, outright or in cut-offs, has blown up. */
const FARTHEST = 1e12;
const FARTHEST_IN_CUTOFFS = 1e8;

/** What forces are made for, and what runs them. */
export interface ForcesContext extends Pick<Plan, "system" | "start" | "precision">, Partial<Pick<Plan, "warn">> {
  /** Above 1, workers share the pair parts while the calling thread starts on those that are not `threaded`. */
  readonly threads?: number;
  /** WebAssembly by default. `nativeTarget()` of `@rb/simd` is faster, but takes seconds to compile. */
  readonly target?: Target;
  /** Forces that are used in turns should have one, so that their workers do not compete. */
  readonly team?: Team;
  /** For a profile: it may put a clock around a method, and charge its time to an account. */
  readonly watch?: Watch;
}

/**
 * Joins terms that are made already, keyed by their labels, into one evaluation. Pair parts are differentiated and
 * compiled into fused SIMD kernels. A body at a position that is not finite, or absurdly far away, gets a force of NaN.
 */
export function joinForces(terms: Readonly<Record<string, ForceTerm>>, plan: ForcesContext): Forces {
  const { system, threads = 1 } = plan;
  const parts = Object.entries(terms)
    .flatMap(([term, { parts }]) => parts.map((part) => ({ term, part })))
    .map((labelled, index) => ({ ...labelled, index }));
  for (const { term, part } of parts) {
    const fault = uncompiledFault(part, `In a program, the part "${part.name}" of "${term}"`);
    if (fault) throw new InputError({ reason: `${fault}.`, cure: "Do so where the term is made.", path: [term] });
  }
  const pairParts = parts.flatMap(({ part, ...place }) => (part.kind === "pair" ? [{ part, ...place }] : []));
  const directParts = parts.flatMap(({ part, index }) => (part.kind === "direct" ? [{ part, index }] : []));
  const external = directParts.filter(({ part }) => part.external);
  const cellOf = longestCell(terms, plan.start.box);
  const problem = refuseBox(pairParts, cellOf(plan.start.box));
  if (problem) throw new InputError(problem);

  const team = plan.team ?? createTeam(threads, plan.warn, plan.target);
  const centreCount = pairParts.some(({ part }) => isCutByMolecule(part)) ? system.molecules.count : 0;
  const points = [0, 1].map(() => team.allocate(Float64Array, 3 * (system.sites.count + centreCount)));
  const [sitePosition, siteForce] = points.map((array) => array.subarray(0, 3 * system.sites.count));
  const arrays = { team, sitePosition: points[0], siteForce: points[1] };
  const pairs = createPairForces(pairParts, plan, arrays);
  const internal = directParts.filter(({ part }) => !part.external && !part.withinBodies);
  const withinBodies = directParts.flatMap(({ part, index }): { add: DirectPart["add"]; index: number }[] => {
    const add = part.withinBodies && !part.external ? part.add.bind(part) : part.addWithinBodies?.bind(part);
    return add ? [{ add, index }] : [];
  });
  for (const pairPart of pairParts) {
    const part = intramolecularPairs(pairPart.part, plan);
    if (!part) continue;
    plan.watch?.("pairs14", part, "add");
    internal.push({ part, index: pairPart.index });
  }
  // These serve a caller whose arrays are not the team's. Memory that is never written takes no room.
  const [position, orientation, force, torque] = [3, 4, 3, 3].map((length): Float64Array =>
    team.allocate(Float64Array, length * system.bodies.count),
  );
  const at = { box: plan.start.box, position, orientation, sitePosition };
  const inCell = { ...at };
  const spare = { siteForce, force, torque, virial: new Float64Array(9) };
  const sum = { ...spare };
  const conservesMomentum = external.length === 0 && system.bodies.inverseMass.every((inverse) => inverse > 0);
  const farthest = Math.min(FARTHEST, ...pairParts.map(({ part }) => FARTHEST_IN_CUTOFFS * part.cutoff));
  const bodies = new BodyForces(team, system, farthest);

  /** The array itself if it is the team's, and else `own` with its numbers. */
  function onTheTeam(array: Float64Array, own: Float64Array): Float64Array {
    if (teamOf(array) === team) return array;
    own.set(array);
    return own;
  }

  function compute(given: Readonly<Configuration>, out: ForceBuffer, want: Want, isProbe: boolean): void {
    const problem = refuseBox(pairParts, (inCell.box = cellOf(given.box)));
    if (problem) throw new RunError({ reason: `The box has shrunk. ${problem.reason}`, cure: problem.cure });
    // Jobs are left over if a part threw.
    team.finish();
    at.box = given.box;
    at.position = inCell.position = onTheTeam(given.position, position);
    at.orientation = inCell.orientation = onTheTeam(given.orientation, orientation);
    sum.force = teamOf(out.force) === team ? out.force : force;
    sum.torque = teamOf(out.torque) === team ? out.torque : torque;
    const isSound = bodies.place(at, sum);
    if (isSound) addParts(out, want, isProbe);
    else {
      bodies.markStrays(at, sum);
      out.energy.fill(NaN);
      out.virial.fill(NaN);
    }
    if (sum.force === force) out.force.set(force);
    if (sum.torque === torque) out.torque.set(torque);
    // Last, so that their round-off reaches neither the bodies nor the molecular virial.
    for (let k = 0; isSound && want === "all" && k < withinBodies.length; k++) {
      out.energy[withinBodies[k].index] += withinBodies[k].add(at, spare, want);
    }
  }

  function addParts(out: ForceBuffer, want: Want, isProbe: boolean): void {
    sum.virial.fill(0);
    out.energy.fill(0);
    pairs?.begin(inCell, want, isProbe);
    for (const { part, index } of internal) if (!part.threaded) out.energy[index] += part.add(at, sum, want);
    pairs?.end(sum, want);
    for (const { part, index } of internal) if (part.threaded) out.energy[index] += part.add(at, sum, want);
    if (pairs && want === "all") {
      for (let k = 0; k < 9; k++) sum.virial[k] += pairs.virial[k];
      for (let p = 0; p < pairParts.length; p++) out.energy[pairParts[p].index] += pairs.energy[p];
    }
    if (want === "all") bodies.molecularVirial(out.virial, at, sum);
    for (const { part, index } of external) out.energy[index] += part.add(at, sum, want);
    bodies.gather(at, sum, conservesMomentum);
  }

  return {
    parts: parts.map(({ term, part }) => ({ term, name: part.name })),
    conservesMomentum,
    siteForce,
    evaluate: (at, out, want) => compute(at, out, want, false),
    probe: (at, out, want) => compute(at, out, want, true),
    release: () => team.release(),
    save: () => pairs?.save() ?? null,
    restore: (saved) => pairs?.restore(saved),
  };
}
