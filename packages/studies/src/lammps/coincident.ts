import type { MoleculeType } from "@rb/core";
import { norm, subtract } from "@rb/math";

/** In nm or σ. Closer than this, LAMMPS's fit to erfc, divided by the distance, spoils the energy. */
const APART = 1e-5;

/** The sets of a molecule's sites that lie at one point, by their indices. */
export function coincidentSites({ sites }: MoleculeType): number[][] {
  const sets: number[][] = [];
  sites.forEach(({ position }, s) => {
    const set = sets.find(([first]) => norm(subtract(sites[first].position, position)) < APART);
    if (set) set.push(s);
    else sets.push([s]);
  });
  return sets.filter(({ length }) => length > 1);
}

/** The sites' charges, with all that lies at one point on the first site there. */
export function mergedCharges({ sites }: MoleculeType, sets: readonly (readonly number[])[]): number[] {
  const charges = sites.map(({ charge }) => charge);
  for (const [first, ...others] of sets) {
    for (const other of others) [charges[first], charges[other]] = [charges[first] + charges[other], 0];
  }
  return charges;
}
