import type { Box, MoleculeType, System } from "@rb/core";
import { tabulateFormFactor } from "./form-factor.js";

/**
 * The liquid that a system stands for, as far as errors depend on it. It is made from the models and the volume alone:
 * the forces of a start, which may be a lattice or an overlapping packing, say nothing about those of the run.
 */
export interface Liquid {
  /** Molecules a volume. */
  readonly density: number;
  /**
   * |Σ q exp(ik·r)|² over a molecule's sites, averaged over the molecules and their orientations. Point dipoles add
   * k²μ²/3, up to the wave number `limit`.
   */
  readonly formFactor: (k: number, limit?: number) => number;
  /** How much the molecules' correlations change the charge fluctuations at k, on the safe side. */
  readonly structure: (k: number) => number;
  /** The RMS force on a molecule, over the Coulomb constant. */
  readonly force: number;
  /** The same molecules in another volume. */
  readonly inVolume: (volume: number) => Liquid;
}

/**
 * The RMS force is about this times formFactor(2π/a)/a², for molecules a apart. Water and molten salt are just above
 * it. Less polar liquids are well above it, because their forces are mostly not electrostatic.
 */
const FORCE_FACTOR = 0.6;
/** In a liquid, molecules are at most this far apart, in units of the cube root of their sites' Σσ³. */
const PACKED_SPACING = 1.35;
/** A dense polar liquid screens waves that are longer than a few molecules, and has a peak at shorter ones. */
const STRUCTURE = { screened: 0.15, neutralAt: 4.5, peak: 1.7 };

/** A larger molecule counts as several, or the error that is allowed would fall as the molecule grows. */
const MOST_SITES = 32;

/** A sum asks for its liquid when it is checked, when it is made, and after each move of a barostat. */
const liquids = new WeakMap<System, Map<string, Liquid>>();

export function describeLiquid(system: System, box: Box, cutoff: number, withDipoles = false): Liquid {
  const described = liquids.get(system) ?? new Map<string, Liquid>();
  const key = `${cutoff} ${withDipoles}`;
  const liquid = described.get(key) ?? liquidOf(system, box, cutoff, withDipoles);
  liquids.set(system, described.set(key, liquid));
  return liquid.inVolume(box.volume);
}

function liquidOf(system: System, box: Box, cutoff: number, withDipoles: boolean): Liquid {
  const copies = system.moleculeTypes.map(() => 0);
  for (const type of system.molecules.type) copies[type]++;
  const count = copies.reduce((sum, n, t) => sum + n * Math.ceil(system.moleculeTypes[t].sites.length / MOST_SITES), 0);
  const shares = copies.map((n) => n / count);
  const mean = (ofType: (type: MoleculeType) => number): number =>
    system.moleculeTypes.reduce((sum, type, t) => sum + shares[t] * ofType(type), 0);
  const ofCharges = tabulateFormFactor(system.moleculeTypes, shares, cutoff);
  const dipoles = withDipoles ? mean(({ sites }) => sites.reduce((sum, { dipole = 0 }) => sum + dipole ** 2, 0)) : 0;
  const formFactor = (k: number, limit = k): number => ofCharges(k) + (dipoles * Math.min(k, limit) ** 2) / 3;
  const size = Math.cbrt(mean(({ sites }) => sites.reduce((sum, site) => sum + site.sigma ** 3, 0)));
  const inVolume = (volume: number): Liquid => {
    const density = count / volume;
    const spacing = Math.min(Math.cbrt(1 / density), Math.max(PACKED_SPACING * size, cutoff / 3));
    // Charges that all but cancel must not ask for an error of zero.
    const strength = Math.max(formFactor((2 * Math.PI) / spacing), 1e-3 * ofCharges(Infinity), Number.MIN_VALUE);
    const filled = density * spacing ** 3;
    // In a sparse system, net charges act unscreened, and the squared force falls with the chance of having a neighbour.
    const unscreened = (1 - filled) ** 3 * formFactor(0);
    const force = ((FORCE_FACTOR * (strength + unscreened)) / spacing ** 2) * Math.sqrt(filled);
    const structure = (k: number): number => {
      const dense = Math.min(Math.max(((k * spacing) / STRUCTURE.neutralAt) ** 3, STRUCTURE.screened), STRUCTURE.peak);
      return 1 + filled * (dense - 1);
    };
    return { density, formFactor, structure, force, inVolume };
  };
  return inVolume(box.volume);
}
