import { defineMethod, type Claims, type Factory, type Method, type OptionSpec, type OptionValues } from "@rb/core";
import type { Rotor, RotorFacts } from "@rb/rotors";

export type Paper = Pick<Method, "source" | "citations">;

export function paper(source: string, ...citations: string[]): Paper {
  return { source, citations };
}

export const CELLEDONI = paper(
  "Celledoni 2008",
  "Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008)",
);
export const DULLWEBER = paper("Dullweber 1997", "Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997)");
export const HAIRER = paper("Hairer 2006", "Hairer & Vilmart, J. Phys. A 39, 13225 (2006)");

export const AXES = {
  axes: {
    type: "choice",
    choices: ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"],
    default: "xyz",
    summary: "The principal axes that the splitting takes as its first, second and third.",
  },
} as const;

export function claimsOf({ order, reversible, symplectic, conserves }: RotorFacts): Claims {
  return { order, reversible, symplectic, conserves };
}

/** The claims are read off the rotor itself, so the two cannot disagree. */
export function defineRotor<const Spec extends OptionSpec, const Name extends string>(
  name: Name,
  source: Paper,
  summary: string,
  options: Spec,
  create: (options: OptionValues<Spec>) => Rotor,
): Factory<"rotor", Spec, Name, Name> {
  const claims = (values: OptionValues<Spec>): Claims => claimsOf(create(values));
  return defineMethod<"rotor", Spec, Name>({
    kind: "rotor",
    name,
    ...source,
    summary,
    options,
    serves: ["plane"],
    claims,
    create,
  });
}
