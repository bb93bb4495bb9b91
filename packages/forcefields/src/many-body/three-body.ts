import { InputError, type DirectPart, type Plan, type ThreeBodyPart } from "@rb/core";
import { range } from "@rb/simd";
import { refuseReach, SiteList } from "../neighbours/site-list.js";
import { onTeam } from "../on-team.js";
import { reading } from "../pairs/pair-energy.js";
import { tripletFormula, tryTriplets } from "./triplet-formula.js";
import { tripletKernels, VIRIAL } from "./triplet-kernel.js";
import { tabulateTriplets } from "./triplet-table.js";

/** Compiles an energy of each site with every two of its neighbours into SIMD kernels, which run on all threads. */
export function threeBody(
  given: Omit<ThreeBodyPart, "kind">,
  { system, start }: Pick<Plan, "system" | "start">,
): DirectPart {
  const part: ThreeBodyPart = { ...given, kind: "three-body" };
  const { name, cutoff } = part;
  const subject = `The three-body part "${name}"`;
  const problem = refuseReach(subject, cutoff, start.box);
  if (problem) throw new InputError(problem);
  const table = tabulateTriplets(part, subject, system);
  const members = range(system.sites.count).filter((site) => table.siteClass[site] >= 0);
  if (members.length === 0) return { kind: "direct", name, cutoff, add: () => 0 };
  const formula = reading(subject, [], () => tripletFormula(part, table));
  tryTriplets(part, subject, table);

  const add = onTeam((team) => {
    const list = new SiteList(team, system, { subject, cutoff, members, joinsFixed: true });
    const { sum, collect, sums } = tripletKernels(team, list, cutoff, table, formula);
    return ({ sitePosition, box }, { siteForce, virial }) => {
      list.update(sitePosition, box);
      team.deal(sum, system.sites.count, list.entries, siteForce.length);
      team.barrier();
      team.share(collect, siteForce.length, siteForce, siteForce.length);
      const totals = sums.take();
      for (let n = 0; n < VIRIAL.length; n++) {
        const a = VIRIAL[n][0];
        const b = VIRIAL[n][1];
        virial[3 * a + b] -= totals[1 + n];
        if (a !== b) virial[3 * b + a] -= totals[1 + n];
      }
      return totals[0];
    };
  });
  return { kind: "direct", name, cutoff, threaded: true, add };
}
