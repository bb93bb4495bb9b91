import { RunError, type Configuration, type Plan, type Restorable, type SiteForces, type Want } from "@rb/core";
import { Team } from "@rb/simd/internal";
import { listAllPairs } from "./all-pairs.js";
import { Centres } from "./centres.js";
import { generatePairProgram, type SiteArrays } from "./generate.js";
import { placeHubs, spreadHubForces } from "./hubs.js";
import type { LabelledPart } from "./interactions.js";
import { NeighbourLists } from "./neighbour-lists.js";
import { IMAGE_BYTES } from "./pack-kernels.js";
import { ROW_BYTES, VIRIAL_ENTRIES } from "./pair-kernel.js";
import { sliceStart } from "./slices.js";
import { range } from "./wat.js";

/** Pruning is done in single precision, and must drop no pair that is in reach. */
const PRUNE_MARGIN = 1 + 1e-5;
/** Threads end within one job of each other, so jobs are short, but long beside what it costs to take one. */
const MOST_JOBS_PER_QUEUE = 32;
const FEWEST_ROWS_PER_JOB = 32;

/** All pair parts together. */
export interface PairForces extends Restorable {
  /** After a call with `all`: the energy of each part, and the site virial. */
  readonly energy: Float64Array;
  readonly virial: Float64Array;
  /** Sets any workers going on the forces at `sitePosition`. They leave `siteForce` alone, for other parts to add to. */
  begin(at: Readonly<Configuration>, want: Want, isProbe: boolean): void;
  /** Finishes them, and adds them to `siteForce`, and to `out` what acts on no site. */
  end(out: SiteForces, want: Want): void;
  release(): void;
}

/** Compiles the kernels for these parts on this system. Gives `undefined` if no sites interact. */
export async function createPairForces(
  parts: readonly LabelledPart[],
  plan: Pick<Plan, "system" | "precision"> & Partial<Pick<Plan, "warn">> & { readonly threads: number },
  sites: SiteArrays,
): Promise<PairForces | undefined> {
  const program = generatePairProgram(parts, plan, sites);
  if (!program) return undefined;
  const { format, hasCutoff, hasHubs, boxVectors, axes, images, pairs } = program;
  const { arena, sitePosition } = sites;
  const { system, threads: queues } = plan;
  const team = await Team.create(program.source, arena, {
    threads: queues,
    onAlone: () =>
      plan.warn?.({
        reason: `Worker threads cannot be had here, so one thread does the work of ${queues}, with the same results.`,
        cure: "Raise any ulimit -v, or in a browser use a worker of a cross-origin-isolated page; or set threads to 1.",
      }),
    failure: (reason) =>
      new RunError({
        reason: `${reason} while the pair forces were computed.`,
        cure: "Check that memory has not run out, and resume from the last checkpoint.",
      }),
  });
  const named = (prefix: string, list: readonly unknown[]) => list.map((_, k) => team.kernels[`${prefix}${k}`]);
  const [pack, unpack] = [named("pack", images), named("unpack", images)];
  const pairKernels = { forces: named("forces", pairs), all: named("all", pairs) };
  const shapes = images.map(({ shape }) => shape);
  const now = new Centres(team, arena, shapes, "mass");
  const spheres = new Centres(team, arena, shapes, "sphere");
  const lists = hasCutoff ? new NeighbourLists(arena, team, images, pairs) : listAllPairs(arena, images, pairs);
  const prunes = pairs.some((pair) => pair.plan.prunes);
  const totals = range(queues).map(() => arena.allocate(Float64Array, 2 * (VIRIAL_ENTRIES.length + parts.length)));
  const energy = new Float64Array(parts.length);
  const virial = new Float64Array(9);
  let unit = 1;

  function postPacking(s: number): void {
    const { count, records, stride, forces, firstGroup } = images[s];
    const [list, centres] = [images[s].images.byteOffset, spheres.centres.byteOffset + 24 * firstGroup];
    for (let queue = 0; queue < queues; queue++) {
      const first = sliceStart(count, queue, queues);
      const end = sliceStart(count, queue + 1, queues);
      team.post(
        queue,
        pack[s],
        list + first * IMAGE_BYTES,
        list + end * IMAGE_BYTES,
        records + first * stride,
        centres,
        unit,
      );
      team.post(queue, team.kernels.clear, forces[queue], forces[queue] + count * stride);
    }
  }

  /** Slices are dealt out in turn, so that each queue gets as much of a dense region as the others. */
  function postRows(p: number, want: Want): void {
    const { i, j, cutoff, rows } = pairs[p];
    const pruneRadius = (PRUNE_MARGIN * (cutoff + spheres.radii[images.indexOf(j)])) / unit;
    const count = rows.byteLength / ROW_BYTES;
    const slices = queues * Math.min(MOST_JOBS_PER_QUEUE, Math.ceil(count / (queues * FEWEST_ROWS_PER_JOB)));
    for (let slice = 0; slice < slices; slice++) {
      const queue = slice % queues;
      team.post(
        queue,
        pairKernels[want][p],
        rows.byteOffset + ROW_BYTES * sliceStart(count, slice, slices),
        rows.byteOffset + ROW_BYTES * sliceStart(count, slice + 1, slices),
        i.forces[queue] - i.records,
        j.forces[queue] - j.records,
        j.scratch[queue],
        totals[queue].byteOffset,
        unit,
        pruneRadius,
      );
    }
  }

  function postUnpacking(s: number, scale: number): void {
    const { shape, forces } = images[s];
    // The groups of a molecule share its hub, so one queue must take them all.
    const slices = hasHubs ? 1 : queues;
    for (let queue = 0; queue < slices; queue++) {
      const first = sliceStart(shape.count, queue, slices);
      const end = sliceStart(shape.count, queue + 1, slices);
      const buffers = forces.byteOffset;
      team.post(queue, unpack[s], first, end, images[s].images.byteOffset, buffers, buffers + forces.byteLength, scale);
    }
  }

  function begin(at: Readonly<Configuration>, want: Want, isProbe: boolean): void {
    const { box } = at;
    // Jobs are left over if another part threw before `end`.
    team.finish();
    axes.place(at.orientation);
    if (hasHubs) placeHubs(sitePosition, system, at.position);
    if (hasCutoff) now.post();
    if (prunes) spheres.post();
    team.finish();
    now.collect(box);
    spheres.collect(box);
    unit = lists.update(now, isProbe);
    for (let k = 0; box && k < 3; k++) boxVectors.set(box.vectors[k], 4 * k);
    for (let queue = 0; queue < queues; queue++) totals[queue].fill(0);
    for (let s = 0; s < images.length; s++) postPacking(s);
    team.start();
    team.barrier();
    for (let p = 0; p < pairs.length; p++) postRows(p, want);
    team.start();
  }

  function end(out: SiteForces, want: Want): void {
    const scale = format.isFixedPoint ? unit : 1;
    team.barrier();
    for (let s = 0; s < images.length; s++) postUnpacking(s, scale);
    team.finish();
    axes.addTorques(out.torque);
    if (hasHubs) spreadHubForces(out.force, system, sites.siteForce);
    if (want === "all") readTotals(totals, scale, energy, virial);
  }

  return {
    energy,
    virial,
    begin,
    end,
    release: () => team.release(),
    save: () => lists.save(),
    restore: (saved) => lists.restore(saved),
  };
}

function readTotals(totals: readonly Float64Array[], scale: number, energy: Float64Array, virial: Float64Array): void {
  let k = 0;
  for (; k < VIRIAL_ENTRIES.length; k++) {
    const a = VIRIAL_ENTRIES[k][0];
    const b = VIRIAL_ENTRIES[k][1];
    virial[3 * a + b] = scale * scale * total(totals, k) + (a > b ? virial[3 * b + a] : 0);
  }
  for (let part = 0; part < energy.length; part++, k++) energy[part] = total(totals, k);
}

function total(totals: readonly Float64Array[], k: number): number {
  let sum = 0;
  for (let queue = 0; queue < totals.length; queue++) sum += totals[queue][2 * k] + totals[queue][2 * k + 1];
  return sum;
}
