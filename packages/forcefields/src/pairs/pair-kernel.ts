import type { Want } from "@rb/core";
import { Pointer, range, type Team } from "@rb/simd";
import { imagesAt } from "../neighbours/header.js";
import { ROW } from "../neighbours/shape-pair.js";
import { LateScatter } from "./late-scatter.js";
import type { KernelPlan } from "./plan.js";
import { prune } from "./prune.js";
import { activeSlots, RowSum } from "./row-sum.js";
import { eachMaskedVector, eachVector } from "./rows.js";

const ROWS_PER_JOB = 32;

/**
 * Adds the forces of some rows. It takes the rows, the unit of length, the cut-off, and whether the rows are masked.
 * @param takesMasks Whether they may be.
 */
export function pairKernel(team: Team, plan: KernelPlan, want: Want, takesMasks: boolean) {
  const { pair, tables, totals, ...outline } = plan;
  const { iLayout, jLayout } = outline;
  const lanes = team.lanes(iLayout.real);
  const options = {
    parameters: ["i32[]", "f64", "f64", "i32"],
    grain: ROWS_PER_JOB,
    key: describe([want, takesMasks, pair.i === pair.j, pair.isPruned, outline, tables.outline]),
    arrays: [pair.i.header, pair.j.header, totals, ...tables.arrays],
  } as const;

  return team.kernel(options, (code, rows, unit, cutoff, masked) => {
    const [i, j] = [pair.i, pair.j].map(({ header }) => imagesAt(code.array(header), code.queue));
    const [iToForces, jToForces] = [i, j].map(({ forces, records }) => new Pointer("i32", forces.sub(records)));
    const isLate = !pair.isPruned && jLayout.real === "f32";
    const late = isLate ? new LateScatter(code, jLayout.real, j.forces) : undefined;
    const call = { code, plan, want, unit, iToForces, jToForces, late };
    const ownTotals = code.array(totals).at(code.queue.mul(totals.length / team.queues));
    code.for(code.first, code.end, 1, (index) => {
      const words = rows.at(index.mul(ROW.length));
      const [record, start, end, far] = range(ROW.length).map((k) => new Pointer("i32", words.at(k).load()));
      code.if(start.address.below(end.address), () => {
        const bounds = [start, end].map(({ address }) => code.variable(address));
        if (pair.isPruned) {
          code.if(masked.eq(0), () => {
            const group = { layout: iLayout, record, slots: activeSlots(plan) };
            const kept = prune(code, { start, end }, far, group, { jLayout, cutoff, unit, j });
            [kept.start, kept.end].forEach(({ address }, k) => bounds[k].set(address));
          });
        }
        const [first, last] = bounds.map((bound) => new Pointer("i32", bound.get()));
        const sum = new RowSum(call, record);
        if (takesMasks)
          eachMaskedVector(code, { start: first, end: last }, lanes, masked.ne(0), (each) => sum.add(each));
        else eachVector(code, { start: first, end: last }, lanes, (each) => sum.add(each));
        sum.store(ownTotals);
      });
    });
    late?.finish();
  });
}

/** Data as text, with each object written out once. */
function describe(data: unknown): string {
  const seen = new Map<object, number>();
  return JSON.stringify(data, (_, value: unknown) => {
    if (typeof value !== "object" || value === null) return String(value);
    if (seen.has(value)) return seen.get(value);
    seen.set(value, seen.size);
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}
