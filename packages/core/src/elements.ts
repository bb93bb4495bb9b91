const SYMBOLS = new Set(
  `X H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr Nb Mo
   Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb
   Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og`.split(
    /\s+/,
  ),
);

/** The chemical symbol that `text` spells in any letter case. "X" stands for no element. */
export function asElement(text: string): string | undefined {
  const symbol = text.slice(0, 1).toUpperCase() + text.slice(1).toLowerCase();
  return SYMBOLS.has(symbol) ? symbol : undefined;
}

/**
 * IUPAC's standard atomic weights of 2013 from H to Cf, or the mass of a long-lived isotope where there is none.
 * A built-in model keeps the masses of its force field, such as 15.9994 for oxygen.
 */
const WEIGHTS = [
  1.008, 4.0026, 6.94, 9.0122, 10.81, 12.011, 14.007, 15.999, 18.998, 20.18, 22.99, 24.305, 26.982, 28.085, 30.974,
  32.06, 35.45, 39.948, 39.098, 40.078, 44.956, 47.867, 50.942, 51.996, 54.938, 55.845, 58.933, 58.693, 63.546, 65.38,
  69.723, 72.63, 74.922, 78.971, 79.904, 83.798, 85.468, 87.62, 88.906, 91.224, 92.906, 95.95, 97.907, 101.07, 102.906,
  106.42, 107.868, 112.414, 114.818, 118.71, 121.76, 127.6, 126.904, 131.293, 132.905, 137.327, 138.905, 140.116,
  140.908, 144.242, 144.913, 150.36, 151.964, 157.25, 158.925, 162.5, 164.93, 167.259, 168.934, 173.054, 174.967,
  178.49, 180.948, 183.84, 186.207, 190.23, 192.217, 195.084, 196.967, 200.592, 204.38, 207.2, 208.98, 208.982, 209.987,
  222.018, 223.02, 226.025, 227.028, 232.038, 231.036, 238.029, 237.048, 244.064, 243.061, 247.07, 247.07, 251.08,
];
const BY_NUMBER = [...SYMBOLS];
const WEIGHT_OF = new Map(BY_NUMBER.slice(1).map((symbol, k) => [symbol, WEIGHTS.at(k)]));

export function atomicWeight(symbol: string): number | undefined {
  return WEIGHT_OF.get(symbol);
}

export function elementOfNumber(atomicNumber: number): string | undefined {
  return atomicNumber >= 1 ? BY_NUMBER.at(atomicNumber) : undefined;
}

/** The element that has this weight, to the digits that force fields give. CH2, at 14.027, is not nitrogen. */
export function elementOfWeight(mass: number): string | undefined {
  const near = [...WEIGHT_OF].find(([, weight = NaN]) => Math.abs(weight - mass) < Math.min(0.012, 0.002 * weight));
  // A round mass is a bead's, unless it is a rounded carbon, nitrogen, oxygen, fluorine or sodium.
  return near && (!Number.isInteger(mass) || /^(C|N|O|F|Na)$/.test(near[0])) ? near[0] : undefined;
}
