import { mdUnits, type SiteDefinition } from "@rb/core";
import { builtInModel, type ModelSource } from "./built-in.js";

/** A water molecule with one Lennard-Jones centre, on the oxygen. Lengths in nm, angles in degrees. */
interface Water {
  readonly bond: number;
  readonly angle: number;
  /** On each hydrogen. The opposite charge is on M, on the two L, or else on O. */
  readonly charge: number;
  readonly sigma: number;
  /** In kJ/mol. */
  readonly epsilon: number;
  /** From O to M, along the bisector towards the hydrogens. */
  readonly toM?: number;
  /** Two sites L behind the oxygen, in the plane at right angles to the molecule's. */
  readonly lonePairs?: { readonly distance: number; readonly angle: number };
}

const OXYGEN_MASS = 15.9994;
const HYDROGEN_MASS = 1.008;
const SPC_SHAPE = { bond: 0.1, angle: 109.47, sigma: 0.316557, epsilon: 0.650194 };
const GAS_PHASE_SHAPE = { bond: 0.09572, angle: 104.52 };
const JORGENSEN_1983 = "Jorgensen, Chandrasekhar, Madura, Impey & Klein, J. Chem. Phys. 79, 926 (1983)";

// Where a paper gives C6 and C12 or rounds its values, the digits are those that GROMACS and OpenMM distribute.

/** SPC water: three sites. */
export const spc = rigidWater({
  name: "spc",
  summary: "SPC water: three sites.",
  source: "Berendsen 1981",
  citation: "Berendsen, Postma, van Gunsteren & Hermans, in Intermolecular Forces, p. 331 (Reidel, 1981)",
  water: { ...SPC_SHAPE, charge: 0.41 },
});

/** SPC/E water: three sites. */
export const spce = rigidWater({
  name: "spce",
  summary: "SPC/E water: three sites.",
  source: "Berendsen 1987",
  citation: "Berendsen, Grigera & Straatsma, J. Phys. Chem. 91, 6269 (1987)",
  water: { ...SPC_SHAPE, charge: 0.4238 },
});

/** TIP3P water: three sites, with no Lennard-Jones term on the hydrogens. */
export const tip3p = rigidWater({
  name: "tip3p",
  summary: "TIP3P water: three sites, with no Lennard-Jones term on the hydrogens.",
  source: "Jorgensen 1983",
  citation: JORGENSEN_1983,
  water: { ...GAS_PHASE_SHAPE, charge: 0.417, sigma: 0.315061, epsilon: 0.636386 },
});

/** TIP4P water: four sites. */
export const tip4p = rigidWater({
  name: "tip4p",
  summary: "TIP4P water: four sites.",
  source: "Jorgensen 1983",
  citation: JORGENSEN_1983,
  water: { ...GAS_PHASE_SHAPE, charge: 0.52, sigma: 0.315365, epsilon: 0.64852, toM: 0.015 },
});

/** TIP4P/2005 water: four sites, fitted to the condensed phases. */
export const tip4p2005 = rigidWater({
  name: "tip4p-2005",
  summary: "TIP4P/2005 water: four sites, fitted to the condensed phases.",
  source: "Abascal 2005",
  citation: "Abascal & Vega, J. Chem. Phys. 123, 234505 (2005)",
  water: { ...GAS_PHASE_SHAPE, charge: 0.5564, sigma: 0.31589, epsilon: 93.2 * mdUnits.boltzmann, toM: 0.01546 },
});

/** TIP4P-Ew water: four sites, fitted for Ewald sums. */
export const tip4pEw = rigidWater({
  name: "tip4p-ew",
  summary: "TIP4P-Ew water: four sites, fitted for Ewald sums.",
  source: "Horn 2004",
  citation: "Horn, Swope, Pitera, Madura, Dick, Hura & Head-Gordon, J. Chem. Phys. 120, 9665 (2004)",
  water: { ...GAS_PHASE_SHAPE, charge: 0.52422, sigma: 0.316435, epsilon: 0.680946, toM: 0.0125 },
});

/** TIP4P/Ice water: four sites, fitted to the melting of ice. */
export const tip4pIce = rigidWater({
  name: "tip4p-ice",
  summary: "TIP4P/Ice water: four sites, fitted to the melting of ice.",
  source: "Abascal 2005",
  citation: "Abascal, Sanz, García Fernández & Vega, J. Chem. Phys. 122, 234511 (2005)",
  water: { ...GAS_PHASE_SHAPE, charge: 0.5897, sigma: 0.31668, epsilon: 106.1 * mdUnits.boltzmann, toM: 0.01577 },
});

/** OPC water: four sites, placed to fit the molecule's multipoles. */
export const opc = rigidWater({
  name: "opc",
  summary: "OPC water: four sites, placed to fit the molecule's multipoles.",
  source: "Izadi 2014",
  citation: "Izadi, Anandakrishnan & Onufriev, J. Phys. Chem. Lett. 5, 3863 (2014)",
  water: {
    bond: 0.087243313,
    angle: 103.59893,
    charge: 0.679142,
    sigma: 0.316655208,
    epsilon: 0.890358602,
    toM: 0.015939833,
  },
});

/** TIP5P water: five sites. */
export const tip5p = rigidWater({
  name: "tip5p",
  summary: "TIP5P water: five sites.",
  source: "Mahoney 2000",
  citation: "Mahoney & Jorgensen, J. Chem. Phys. 112, 8910 (2000)",
  water: {
    ...GAS_PHASE_SHAPE,
    charge: 0.241,
    sigma: 0.312,
    epsilon: 0.66944,
    lonePairs: { distance: 0.07, angle: 109.47 },
  },
});

function rigidWater<const Name extends string>({ water, ...about }: ModelSource<Name> & { readonly water: Water }) {
  return builtInModel({ ...about, create: () => ({ sites: waterSites(water) }) });
}

/** O is at the origin, the hydrogens in the xz plane, and the dipole along z. */
export function waterSites({ bond, angle, charge, sigma, epsilon, toM, lonePairs }: Water): SiteDefinition[] {
  const extra: SiteDefinition[] = [];
  if (toM !== undefined) extra.push({ name: "M", position: [0, 0, toM], charge: -2 * charge });
  if (lonePairs) {
    const [across, along] = halfOpening(lonePairs.distance, lonePairs.angle);
    for (const y of [across, -across]) extra.push({ name: "L", position: [0, y, -along], charge: -charge });
  }
  const [across, along] = halfOpening(bond, angle);
  const hydrogen = { name: "H", element: "H", mass: HYDROGEN_MASS, charge };
  const oxygen = { name: "O", element: "O", mass: OXYGEN_MASS, sigma, epsilon };
  return [
    { ...oxygen, position: [0, 0, 0], charge: extra.length > 0 || charge === 0 ? 0 : -2 * charge },
    { ...hydrogen, position: [across, 0, along] },
    { ...hydrogen, position: [-across, 0, along] },
    ...extra,
  ];
}

/** An arm's extent across and along the bisector of an angle. */
function halfOpening(length: number, degrees: number): [across: number, along: number] {
  const half = (degrees * Math.PI) / 360;
  return [length * Math.sin(half), length * Math.cos(half)];
}
