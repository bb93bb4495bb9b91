import {
  InputError,
  placeSites,
  RunError,
  totalMass,
  type Box,
  type Configuration,
  type ForceBuffer,
  type Forces,
  type ForceTerm,
  type Plan,
  type Problem,
  type System,
  type Want,
} from "@rb/core";
import { Team } from "@rb/simd";
import { gatherBodyForces, keepInPlane, molecularVirial, removeNetForce } from "./body-forces.js";
import { intramolecularPairs } from "./listed/intramolecular.js";
import type { LabelledPart } from "./pairs/interactions.js";
import { isCutByMolecule } from "./pairs/pair-energy.js";
import { createPairForces } from "./pairs/pair-forces.js";
import { largestCutoff } from "./terms/cutoff.js";

/** A site farther from the origin than either, outright or in cut-offs, has blown up. */
const FARTHEST = 1e12;
const FARTHEST_IN_CUTOFFS = 1e8;

/**
 * Joins force terms, keyed by their labels, into one evaluation. Pair parts are differentiated and compiled into
 * fused SIMD kernels. A body at a position that is not finite, or absurdly far away, gets a force of NaN.
 * With `threads` above 1, workers share the pair parts while the calling thread starts on the others.
 */
export async function createForces(
  terms: Readonly<Record<string, ForceTerm>>,
  plan: Pick<Plan, "system" | "start" | "precision"> &
    Partial<Pick<Plan, "warn">> & { readonly threads?: number; readonly team?: Team },
): Promise<Forces> {
  const { system, threads = 1 } = plan;
  if (!Number.isInteger(threads) || threads < 1) {
    throw new InputError({ reason: `There cannot be ${threads} threads.`, cure: "Give a whole number from 1 up." });
  }
  const parts = Object.entries(terms)
    .flatMap(([term, { parts }]) => parts.map((part) => ({ term, part })))
    .map((labelled, index) => ({ ...labelled, index }));
  const pairParts = parts.flatMap(({ part, ...place }) => (part.kind === "pair" ? [{ part, ...place }] : []));
  const directParts = parts.flatMap(({ part, index }) => (part.kind === "direct" ? [{ part, index }] : []));
  const external = directParts.filter(({ part }) => part.external);
  const cellOf = longestCell(terms, plan.start.box);
  const problem = refuseBox(pairParts, cellOf(plan.start.box));
  if (problem) throw new InputError(problem);

  const team = plan.team ?? createTeam(threads, plan.warn);
  const hubCount = pairParts.some(({ part }) => isCutByMolecule(part)) ? system.molecules.count : 0;
  const points = [0, 1].map(() => team.allocate(Float64Array, 3 * (system.sites.count + hubCount)));
  const [sitePosition, siteForce] = points.map((array) => array.subarray(0, 3 * system.sites.count));
  const arrays = { team, sitePosition: points[0], siteForce: points[1] };
  const pairs = createPairForces(pairParts, plan, arrays);
  const internal = directParts.filter(({ part }) => !part.external && !part.withinBodies);
  const withinBodies = directParts.filter(({ part }) => !part.external && part.withinBodies);
  for (const pairPart of pairParts) {
    const part = await intramolecularPairs(pairPart.part, plan);
    if (part) internal.push({ part, index: pairPart.index });
  }
  const at = { box: plan.start.box, position: plan.start.position, orientation: plan.start.orientation, sitePosition };
  const inCell = { ...at };
  const sum = {
    siteForce,
    force: new Float64Array(3 * system.bodies.count),
    torque: new Float64Array(3 * system.bodies.count),
    virial: new Float64Array(9),
  };
  const conservesMomentum = external.length === 0 && system.bodies.inverseMass.every((inverse) => inverse > 0);
  const mass = totalMass(system);
  const farthest = Math.min(FARTHEST, ...pairParts.map(({ part }) => FARTHEST_IN_CUTOFFS * part.cutoff));

  function compute(
    { box, position, orientation }: Readonly<Configuration>,
    out: ForceBuffer,
    want: Want,
    isProbe: boolean,
  ): void {
    const problem = refuseBox(pairParts, (inCell.box = cellOf(box)));
    if (problem) throw new RunError({ reason: `The box has shrunk. ${problem.reason}`, cure: problem.cure });
    at.box = box;
    at.position = inCell.position = position;
    at.orientation = inCell.orientation = orientation;
    placeSites(sitePosition, system, at);
    siteForce.fill(0);
    sum.force.fill(0);
    sum.torque.fill(0);
    sum.virial.fill(0);
    out.energy.fill(0);
    if (hasStrays(sitePosition, farthest)) return blameStrays(out, system, sitePosition, siteForce, farthest);

    pairs?.begin(inCell, want, isProbe);
    for (const { part, index } of internal) if (!part.threaded) out.energy[index] += part.add(at, sum, want);
    pairs?.end(sum, want);
    for (const { part, index } of internal) if (part.threaded) out.energy[index] += part.add(at, sum, want);
    if (pairs && want === "all") {
      for (let k = 0; k < 9; k++) sum.virial[k] += pairs.virial[k];
      for (let p = 0; p < pairParts.length; p++) out.energy[pairParts[p].index] += pairs.energy[p];
    }
    if (want === "all") molecularVirial(out.virial, system, at, sum);
    for (let k = 0; k < external.length; k++) out.energy[external[k].index] += external[k].part.add(at, sum, want);
    gatherBodyForces(out, system, at, sum);
    // Last, so that their round-off reaches neither the bodies nor the molecular virial.
    for (let k = 0; want === "all" && k < withinBodies.length; k++) {
      out.energy[withinBodies[k].index] += withinBodies[k].part.add(at, sum, want);
    }
    if (system.dimensions === 2) keepInPlane(out);
    if (conservesMomentum) removeNetForce(out.force, system.bodies.mass, mass);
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

function createTeam(threads: number, warn: Plan["warn"] | undefined): Team {
  return new Team({
    threads,
    onAlone: () =>
      warn?.({
        reason: `Worker threads cannot be had here, so one thread does the work of ${threads}, with the same results.`,
        cure: "Raise any ulimit -v, or in a browser use a worker of a cross-origin-isolated page; or set threads to 1.",
      }),
    failure: (reason) =>
      new RunError({
        reason: `${reason}.`,
        cure: "Check that memory has not run out, and resume from the last checkpoint.",
      }),
  });
}

function longestCell(terms: Readonly<Record<string, ForceTerm>>, first: Box | null): (box: Box | null) => Box | null {
  const cells = Object.values(terms).flatMap(({ cell }) => cell ?? []);
  const longest = first && cells.toSorted((a, b) => a(first).volume - b(first).volume).at(-1);
  return (box) => (box && longest ? longest(box) : box);
}

function refuseBox(parts: readonly LabelledPart[], box: Box | null): Problem | undefined {
  for (let k = 0; k < parts.length; k++) {
    const { term, part } = parts[k];
    if (part.cutoff > 0 && (!box || part.cutoff <= largestCutoff(box))) continue;
    const limit = box ? ` and at most half the smallest width of the box, ${Math.min(...box.widths) / 2}` : "";
    return {
      reason: `The cut-off of the term "${term}" is ${part.cutoff}, and must be above zero${limit}.`,
      cure: box ? "Use a shorter cut-off or a larger system." : "Give a cut-off above zero.",
      path: [term, "cutoff"],
    };
  }
  return undefined;
}

function hasStrays(sitePosition: Float64Array, farthest: number): boolean {
  for (let k = 0; k < sitePosition.length; k++) if (!(Math.abs(sitePosition[k]) <= farthest)) return true;
  return false;
}

function blameStrays(
  out: ForceBuffer,
  system: System,
  sitePosition: Float64Array,
  siteForce: Float64Array,
  farthest: number,
): void {
  out.force.fill(0);
  out.torque.fill(0);
  out.energy.fill(NaN);
  out.virial.fill(NaN);
  system.sites.body.forEach((body, s) => {
    if (!hasStrays(sitePosition.subarray(3 * s, 3 * s + 3), farthest)) return;
    siteForce.fill(NaN, 3 * s, 3 * s + 3);
    out.force.fill(NaN, 3 * body, 3 * body + 3);
    out.torque.fill(NaN, 3 * body, 3 * body + 3);
  });
}
