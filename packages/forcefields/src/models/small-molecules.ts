import { mdUnits, type Model, type SiteDefinition } from "@rb/core";
import type { Vec3 } from "@rb/math";
import { builtInModel, type ModelSource } from "./built-in.js";

const KELVIN = mdUnits.boltzmann;
const DEGREE = Math.PI / 180;
const ORIGIN: Vec3 = [0, 0, 0];

/** Its mixing rule is left out if it fitted one kind of site alone. */
type Paper = Pick<ModelSource, "source" | "citation"> & Partial<Pick<NonNullable<Model["lj"]>, "mixing">>;

const POTOFF: Paper = {
  source: "Potoff 2001",
  citation: "Potoff & Siepmann, AIChE J. 47, 1676 (2001)",
  mixing: "lorentz-berthelot",
};
const JOUNG: Paper = {
  source: "Joung 2008",
  citation: "Joung & Cheatham, J. Phys. Chem. B 112, 9020 (2008)",
  mixing: "lorentz-berthelot",
};

type Atom = Omit<SiteDefinition, "position">;

function atom(name: string, mass: number, charge: number, sigma: number, epsilon: number): Atom {
  return { name, element: name, mass, charge, sigma, epsilon };
}

/** Two of an atom on the z axis, either side of the origin. */
function ends(end: Atom, distance: number): SiteDefinition[] {
  return [distance, -distance].map((z) => ({ ...end, position: [0, 0, z] }));
}

/** Six of an atom about the z axis. */
function hexagon(corner: Atom, radius: number): SiteDefinition[] {
  return [0, 60, 120, 180, 240, 300].map((angle) => ({ ...corner, position: inPlane(radius, angle) }));
}

function inPlane(radius: number, degrees: number): Vec3 {
  return [radius * Math.cos(degrees * DEGREE), radius * Math.sin(degrees * DEGREE), 0];
}

function model<const Name extends string>(
  name: Name,
  summary: string,
  { mixing, ...paper }: Paper,
  sites: () => readonly SiteDefinition[],
) {
  const create = () => ({ sites: sites(), ...(mixing && { lj: { mixing } }) });
  return builtInModel({ name, summary, ...paper, create });
}

/** TraPPE carbon dioxide: three sites on a line. */
export const co2 = model("co2", "TraPPE carbon dioxide: three sites on a line.", POTOFF, () => [
  { ...atom("C", 12.011, 0.7, 0.28, 27 * KELVIN), position: ORIGIN },
  ...ends(atom("O", 15.9994, -0.35, 0.305, 79 * KELVIN), 0.116),
]);

/** TraPPE nitrogen: two atoms, and a charge between them. */
export const n2 = model("n2", "TraPPE nitrogen: two atoms, and a charge between them.", POTOFF, () => [
  ...ends(atom("N", 14.0067, -0.482, 0.331, 36 * KELVIN), 0.055),
  { name: "M", charge: 0.964, position: ORIGIN },
]);

/** TraPPE-UA methanol, held rigid: the methyl group is one site. */
export const methanol = model(
  "methanol",
  "TraPPE-UA methanol, held rigid: the methyl group is one site.",
  {
    source: "Chen 2001",
    citation: "Chen, Potoff & Siepmann, J. Phys. Chem. B 105, 3093 (2001)",
    mixing: "lorentz-berthelot",
  },
  () => [
    { ...atom("C", 15.035, 0.265, 0.375, 98 * KELVIN), position: inPlane(0.143, 0) },
    { ...atom("O", 15.9994, -0.7, 0.302, 93 * KELVIN), position: ORIGIN },
    { ...atom("H", 1.008, 0.435, 0, 0), position: inPlane(0.0945, 108.5) },
  ],
);

/** OPLS benzene: twelve sites in a plane, fitted with geometric mixing. */
export const benzene = model(
  "benzene",
  "OPLS benzene: twelve sites in a plane, fitted with geometric mixing.",
  {
    source: "Jorgensen 1990",
    citation: "Jorgensen & Severance, J. Am. Chem. Soc. 112, 4768 (1990)",
    mixing: "geometric",
  },
  () => [
    ...hexagon(atom("C", 12.011, -0.115, 0.355, 0.29288), 0.14),
    ...hexagon(atom("H", 1.008, 0.115, 0.242, 0.12552), 0.14 + 0.108),
  ],
);

/** Lennard-Jones argon. */
export const argon = model(
  "argon",
  "Lennard-Jones argon.",
  { source: "Rahman 1964", citation: "Rahman, Phys. Rev. 136, A405 (1964)" },
  () => [{ ...atom("Ar", 39.948, 0, 0.34, 120 * KELVIN), position: ORIGIN }],
);

/** The sodium ion, fitted in SPC/E water. */
export const na = model("na", "The sodium ion, fitted in SPC/E water.", JOUNG, () => [
  { ...atom("Na", 22.98977, 1, 0.2159538, 1.4754533), position: ORIGIN },
]);

/** The chloride ion, fitted in SPC/E water. */
export const cl = model("cl", "The chloride ion, fitted in SPC/E water.", JOUNG, () => [
  { ...atom("Cl", 35.453, -1, 0.4830453, 0.05349244), position: ORIGIN },
]);
