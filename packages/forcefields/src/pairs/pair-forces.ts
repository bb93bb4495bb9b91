import type { Configuration, Plan, Restorable, SiteForces, Want } from "@rb/core";
import type { Team } from "@rb/simd";
import { listAllPairs } from "../neighbours/all-pairs.js";
import { Centres } from "../neighbours/centres.js";
import { NeighbourLists } from "../neighbours/neighbour-lists.js";
import { SiteAxes } from "./axes.js";
import { placeMoleculeCentres, spreadCentreForces } from "./molecule-centres.js";
import type { LabelledPart } from "./interactions.js";
import { foldKernel, packKernel, unpackKernel } from "./pack-kernels.js";
import { pairKernel } from "./pair-kernel.js";
import { planPairs } from "./plan.js";
import { VIRIAL_ENTRIES } from "./virial.js";

/** Arrays of a team. With a cut-off by molecule they have room for one more site a molecule. */
export interface SiteArrays {
  readonly team: Team;
  readonly sitePosition: Float64Array;
  readonly siteForce: Float64Array;
}

export type Watch = <Key extends string>(
  account: string,
  owner: Record<Key, (...args: never[]) => unknown>,
  method: Key,
) => void;

/** All pair parts together. */
export interface PairForces extends Restorable {
  /** After a call with `all`: the energy of each part, and the site virial. */
  readonly energy: Float64Array;
  readonly virial: Float64Array;
  /** Sets any workers going on the forces at `sitePosition`. They leave `siteForce` alone, for other parts to add to. */
  begin(at: Readonly<Configuration>, want: Want, isProbe: boolean): void;
  /** Finishes them, and adds them to `siteForce`, and to `out` what acts on no site. */
  end(out: SiteForces, want: Want): void;
}

/** Writes the kernels for these parts on this system. Gives `undefined` if no sites interact. */
export function createPairForces(
  parts: readonly LabelledPart[],
  plan: Pick<Plan, "system" | "precision"> & { readonly watch?: Watch },
  { team, sitePosition, siteForce }: SiteArrays,
): PairForces | undefined {
  const { system } = plan;
  const planned = planPairs(parts, plan, team);
  if (!planned) return undefined;
  const { real, hasCutoff, cutsByMolecule, shapes, layouts, images, classes, plans, totals } = planned;
  const pairs = plans.map(({ pair }) => pair);
  const axisSites = shapes.flatMap(({ site }, s) =>
    layouts[s].axes.length === 0 ? [] : [...site].filter((_, k) => layouts[s].axes.includes(k % layouts[s].size)),
  );
  const axes = new SiteAxes(system, Int32Array.from(new Set(axisSites)), team);
  const cellVectors = team.allocate(Float64Array, 9);
  const centres = hasCutoff ? new Centres(team, shapes, sitePosition) : undefined;
  const lists = centres ? new NeighbourLists(team, centres, images, pairs) : listAllPairs(team, images, pairs);
  const pack = layouts.map((layout) => packKernel(team, layout, hasCutoff));
  const fold = hasCutoff ? layouts.map((layout) => foldKernel(team, layout)) : [];
  const unpack = layouts.map((layout) => unpackKernel(team, layout, cutsByMolecule));
  // Masked pairs are few, so the kernel with energies always serves them. With no search, a mask may be empty.
  const hasMasks = pairs.map((pair) => (hasCutoff ? pair.hasMasks : pair.hasExclusions));
  // In the order in which a run needs them, as they may be compiled meanwhile.
  const kernels = {
    all: plans.map((each, p) => pairKernel(team, each, "all", hasMasks[p])),
    forces: plans.map((each) => pairKernel(team, each, "forces", false)),
  };
  const energy = new Float64Array(parts.length);
  const virial = new Float64Array(9);
  let unit = 1;
  /** Stays true if another part throws between `begin` and `end`. */
  let isBegun = false;

  function begin(at: Readonly<Configuration>, want: Want, isProbe: boolean): void {
    const { box } = at;
    if (isBegun) for (const each of images) each.clearForces();
    isBegun = true;
    axes.place(at.orientation);
    if (cutsByMolecule) placeMoleculeCentres(sitePosition, system, at.position);
    unit = lists.update(box, isProbe);
    for (let k = 0; box && k < 3; k++) cellVectors.set(box.vectors[k], 3 * k);
    totals.fill(0);
    for (let s = 0; s < images.length; s++) {
      const { count, header } = images[s];
      team.deal(
        pack[s],
        count,
        header,
        sitePosition,
        axes.axis,
        cellVectors,
        classes[s],
        centres?.spheres[s] ?? 0,
        unit,
      );
    }
    team.start();
    team.barrier();
    for (let p = 0; p < pairs.length; p++) {
      const { rows, maskedRows, rowCount, cutoff } = pairs[p];
      team.deal(kernels[want][p], rowCount, rows, unit, cutoff, 0);
      if (hasMasks[p]) team.deal(kernels.all[p], rowCount, maskedRows, unit, cutoff, 1);
    }
    for (let s = 0; s < images.length; s++) {
      const { count, header, shape } = images[s];
      for (let queue = 0; count > shape.count && queue < team.queues; queue++) {
        team.post(queue, fold[s], shape.count, count, header);
      }
    }
    team.start();
  }

  function end(out: SiteForces, want: Want): void {
    const scale = real === "f32" ? unit : 1;
    team.barrier();
    for (let s = 0; s < shapes.length; s++) {
      const { header, shape } = images[s];
      team.deal(unpack[s], shape.count, header, siteForce, axes.force, -scale, team.queues);
    }
    team.finish();
    isBegun = false;
    axes.addTorques(out.torque);
    if (cutsByMolecule) spreadCentreForces(out.force, system, siteForce);
    if (want === "all") readTotals(scale);
  }

  function readTotals(scale: number): void {
    let k = 0;
    for (; k < VIRIAL_ENTRIES.length; k++) {
      const a = VIRIAL_ENTRIES[k][0];
      const b = VIRIAL_ENTRIES[k][1];
      virial[3 * a + b] = scale * scale * total(k) + (a > b ? virial[3 * b + a] : 0);
    }
    for (let part = 0; part < energy.length; part++, k++) energy[part] = total(k);
  }

  function total(k: number): number {
    const lanes = team.lanes(real);
    let sum = 0;
    for (let at = k * lanes; at < totals.length; at += totals.length / team.queues) {
      for (let lane = 0; lane < lanes; lane++) sum += totals[at + lane];
    }
    return sum;
  }

  const forces: PairForces = {
    energy,
    virial,
    begin,
    end,
    save: () => lists.save(),
    restore: (saved) => lists.restore(saved),
  };
  plan.watch?.("pairs", forces, "begin");
  plan.watch?.("pairs", forces, "end");
  if (centres) plan.watch?.("search", lists, "update");
  return forces;
}
