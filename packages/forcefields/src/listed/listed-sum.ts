import type { DirectPart, System } from "@rb/core";
import { range, sumOf, Triple, type Value } from "@rb/simd";
import { onTeam } from "../on-team.js";
import type { Coordinate, Measured } from "./coordinates.js";
import { TermTable, type TermArguments, type TermLanes, type TermList } from "./term-table.js";

/** The virial is symmetric. Its sums follow that of the energy. */
const VIRIAL_ROW = [0, 0, 0, 1, 1, 2];
const VIRIAL_COLUMN = [0, 1, 2, 1, 2, 2];

/** Terms with one form of energy, in all molecules. */
export interface Batch extends Omit<TermList, "size"> {
  /** Names all that `potential` depends on. */
  readonly key: string;
  /** A number that `potential` is given at run time. */
  readonly scalar?: number;
  /** The slope is with respect to `at.value`. The energy is asked for only where it is wanted. */
  potential(at: Measured, terms: TermLanes, scalar: Value<"f64">): { slope: Value<"f64">; energy: () => Value<"f64"> };
}

/** Sums energies of one coordinate each, in double precision and on all threads. */
export function listedSum(coordinate: Coordinate, system: System, batches: readonly Batch[]): DirectPart["add"] {
  return onTeam((team) => {
    const ready = batches.map((batch) => {
      const table = new TermTable(team, system, { ...batch, size: coordinate.size });
      const write = (terms: TermLanes, given: TermArguments): void => writeTerms(coordinate, batch, terms, given);
      return { table, kernel: table.kernel(`${coordinate.key} ${batch.key}`, write), scalar: batch.scalar };
    });
    return ({ sitePosition }, { siteForce, virial }, want) => {
      for (let n = 0; n < ready.length; n++) {
        ready[n].table.post(ready[n].kernel, sitePosition, siteForce, want === "all", ready[n].scalar);
      }
      team.finish();
      let energy = 0;
      for (let n = 0; want === "all" && n < ready.length; n++) {
        const sums = ready[n].table.sums.take();
        energy += sums[0];
        for (let k = 0; k < VIRIAL_ROW.length; k++) {
          const a = VIRIAL_ROW[k];
          const b = VIRIAL_COLUMN[k];
          virial[3 * a + b] -= sums[1 + k];
          if (a < b) virial[3 * b + a] -= sums[1 + k];
        }
      }
      return energy;
    };
  });
}

function writeTerms(coordinate: Coordinate, batch: Batch, terms: TermLanes, given: TermArguments): void {
  const { code, site, isLive, addToSum } = terms;
  const positions = () => range(coordinate.size).map((k) => Triple.gather(site(given.position, k)));
  const at = coordinate.measure(positions());
  const { slope, energy } = batch.potential(at, terms, given.scalar);
  const gradient = at.gradient(slope.where(isLive));
  gradient.forEach((each, k) => each.scatter(site(given.force, k + 1), "sub"));
  gradient.reduce((sum, each) => sum.add(each)).scatter(site(given.force, 0), "add");
  code.if(given.wantsAll, () => {
    addToSum(0, energy());
    // Reading them again costs less than keeping them.
    const [first, ...others] = positions();
    VIRIAL_ROW.forEach((a, k) => {
      const products = others.map((other, n) => other.sub(first).parts[a].mul(gradient[n].parts[VIRIAL_COLUMN[k]]));
      addToSum(1 + k, sumOf(products));
    });
  });
}
