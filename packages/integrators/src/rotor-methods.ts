import { defineMethod, type Claims, type Method } from "@rb/core";
import { dlmRotor, exactRotor, type RotorFacts } from "@rb/rotors";

function claimsOf({ order, reversible, symplectic, conserves }: RotorFacts): Claims {
  return { order, reversible, symplectic, conserves };
}

export const rotorMethods: readonly Method<"rotor">[] = [
  defineMethod({
    kind: "rotor",
    name: "exact",
    source: "Celledoni 2008",
    citations: ["Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008)"],
    summary: "The free rotation in closed form, by elliptic functions.",
    options: {},
    claims: () => claimsOf(exactRotor()),
    create: () => exactRotor(),
  }),
  defineMethod({
    kind: "rotor",
    name: "dlm",
    source: "Dullweber 1997",
    citations: ["Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997)"],
    summary: "Five turns about the principal axes.",
    options: {},
    claims: () => claimsOf(dlmRotor()),
    create: () => dlmRotor(),
  }),
];
