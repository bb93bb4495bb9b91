import { defineMethod, type Claims } from "@rb/core";
import { composedRotor, type RotorFacts } from "@rb/rotors";
import { claimsOf, paper } from "./define.js";
import { dlm } from "./dlm.js";

/** A plug-in's rotor is taken to have only what it claims. */
function factsOf({ order = 1, reversible = false, symplectic = false, conserves = [] }: Claims = {}): RotorFacts {
  const kept = conserves.filter((quantity) => quantity !== "momentum");
  return { order, momentumOrder: order, reversible, symplectic, conserves: kept };
}

/** Substeps of a reversible rotor, weighted to reach order 4 or 6. */
export const composition = defineMethod({
  kind: "rotor",
  name: "composition",
  serves: ["plane"],
  ...paper("Yoshida 1990", "Yoshida, Phys. Lett. A 150, 262 (1990)"),
  summary: "Substeps of a reversible rotor, weighted to reach order 4 or 6.",
  options: {
    rotor: { type: "method", kind: "rotor", default: "dlm", summary: "The rotor that takes the substeps." },
    order: { type: "number", integer: true, min: 4, max: 6, default: 4, summary: "4 or 6; 5 is rounded up." },
    extraStages: { type: "boolean", default: false, summary: "5 or 9 substeps, not 3 or 7, for a far smaller error." },
  },
  uses: [dlm],
  claims({ rotor, order }, find) {
    const base = factsOf(find("rotor", rotor).claims?.(rotor, find));
    return claimsOf(base.reversible ? { ...base, order: Math.max(base.order, order + (order % 2)) } : base);
  },
  refuse({ rotor }, plan) {
    const base = plan.find("rotor", rotor);
    if (base.claims?.(rotor, plan.find).reversible) {
      const problem = base.refuse?.(rotor, plan);
      return problem && { ...problem, path: ["rotor", ...(problem.path ?? [])] };
    }
    return {
      reason: `The rotor ${base.name} is not reversible, so a composition of it gains no order.`,
      cure: "Compose a reversible rotor, such as dlm, symmetric-top or dmv.",
      path: ["rotor"],
    };
  },
  create({ rotor, order, extraStages }, plan) {
    const method = plan.find("rotor", rotor);
    const base = method.create(rotor, plan);
    return composedRotor(
      { ...factsOf(method.claims?.(rotor, plan.find)), advanceRange: base.advanceRange.bind(base) },
      { order: order === 4 ? 4 : 6, extraStages },
    );
  },
});
