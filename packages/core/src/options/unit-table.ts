import { KILOCALORIE, mdUnits } from "../units.js";
import type { Dimension } from "./option.js";

/** A size in the engine's units, and the powers of the base quantities. */
export interface Unit {
  readonly size: number;
  readonly powers: Readonly<Record<string, number>>;
}

const ELECTRON_VOLT = 96.48533212331002;
const AVOGADRO = 6.02214076e23;

const ENERGY = { mass: 1, length: 2, time: -2 };
/** The engine's energy is molar. Counting moles as a dimension makes a bare `kJ` an error, not a factor of 6e23. */
const ENERGY_OF_A_MOLE = { ...ENERGY, mole: 1 };
const BAR = 1 / mdUnits.pressure;

const FAMILIES: readonly (readonly [Unit["powers"], Readonly<Record<string, number>>])[] = [
  [{ length: 1 }, { nm: 1, Å: 0.1, A: 0.1, angstrom: 0.1, ångström: 0.1, pm: 1e-3, um: 1e3, μm: 1e3 }],
  [{ length: 1 }, { mm: 1e6, cm: 1e7, m: 1e9, km: 1e12, bohr: 0.0529177210903 }],
  [{ length: 3 }, { mL: 1e21, ml: 1e21, cc: 1e21, L: 1e24 }],
  [{ time: 1 }, { ps: 1, fs: 1e-3, ns: 1e3, us: 1e6, μs: 1e6, ms: 1e9, s: 1e12 }],
  [{ time: -1 }, { THz: 1 }],
  [{ mass: 1 }, { amu: 1, u: 1, Da: 1, g: AVOGADRO, kg: 1e3 * AVOGADRO }],
  [{ mole: 1 }, { mol: 1 }],
  [ENERGY_OF_A_MOLE, { kJ: 1, J: 1e-3, kcal: KILOCALORIE, cal: KILOCALORIE / 1000 }],
  [ENERGY, { eV: ELECTRON_VOLT, meV: 1e-3 * ELECTRON_VOLT, hartree: 27.211386245988 * ELECTRON_VOLT }],
  [{ ...ENERGY, temperature: -1 }, { kB: mdUnits.boltzmann }],
  [{ temperature: 1 }, { K: 1, kelvin: 1 }],
  [{ charge: 1 }, { e: 1 }],
  [
    { charge: 1, length: 1 },
    { D: 0.0208194332709356, debye: 0.0208194332709356 },
  ],
  [{ ...ENERGY, charge: -1 }, { V: ELECTRON_VOLT }],
  [
    { ...ENERGY, length: -1 },
    { bar: BAR, kbar: 1e3 * BAR, atm: 1.01325 * BAR, Pa: 1e-5 * BAR },
  ],
  [
    { ...ENERGY, length: -1 },
    { mPa: 1e-8 * BAR, kPa: 1e-2 * BAR, MPa: 10 * BAR, GPa: 1e4 * BAR },
  ],
  [{ angle: 1 }, { rad: 1, radian: 1, deg: Math.PI / 180, degree: Math.PI / 180, "°": Math.PI / 180 }],
];

/** Symbols are exact, as `m` and `M` differ. Spelled-out names may be plural or capitalised. */
export function findUnit(symbol: string): Unit | undefined {
  for (const name of symbol.length > 4 ? [symbol, symbol.toLowerCase().replace(/s$/, "")] : [symbol]) {
    const family = FAMILIES.find(([, sizes]) => Object.hasOwn(sizes, name));
    if (family) return { size: family[1][name], powers: family[0] };
  }
  return undefined;
}

/** For each dimension, the unit of a bare number, then others that people mean when they forget to write one. */
export const UNITS_OF: Readonly<Record<Dimension, readonly string[]>> = {
  none: [""],
  any: [""],
  length: ["nm", "Å", "pm"],
  inverseLength: ["/nm", "/Å"],
  time: ["ps", "fs", "ns"],
  rate: ["/ps", "/fs", "/ns"],
  mass: ["amu"],
  energy: ["kJ/mol", "kcal/mol", "kB*K"],
  temperature: ["K"],
  charge: ["e"],
  dipole: ["e*nm", "D"],
  viscosity: ["amu/nm/ps", "mPa*s"],
  compressibility: ["/bar", "/Pa"],
  angleStiffness: ["kJ/mol/rad^2", "kcal/mol/rad^2"],
  pressure: ["bar", "atm", "Pa"],
  angle: ["rad", "deg"],
  density: ["kg/m^3", "g/cm^3"],
  inertia: ["amu*nm^2", "amu*Å^2"],
  velocity: ["nm/ps", "m/s"],
  acceleration: ["nm/ps^2", "m/s^2"],
  angularVelocity: ["rad/ps", "deg/ps"],
  force: ["kJ/mol/nm", "kcal/mol/Å"],
  stiffness: ["kJ/mol/nm^2", "kcal/mol/Å^2"],
  dispersion: ["kJ/mol*nm^6", "eV*Å^6", "kcal/mol*Å^6"],
  electricField: ["kJ/mol/nm/e", "V/nm"],
};
