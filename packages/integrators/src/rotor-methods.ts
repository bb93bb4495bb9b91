import { defineMethod, type Claims, type Method, type OptionSpec, type OptionValues } from "@rb/core";
import {
  composedRotor,
  dlmRotor,
  dmvRotor,
  exactRotor,
  explicitDmvRotor,
  implicitMidpointRotor,
  jemRotor,
  matubayasiNakaharaRotor,
  qTerecRotor,
  semiExactRotor,
  symmetricTopRotor,
  terecRotor,
  type AxisOrder,
  type Rotor,
  type RotorFacts,
} from "@rb/rotors";
import { moserVeselovKernel } from "./kernels/moser-veselov.js";
import { dlmKernel, withKernels } from "./kernels/rotors.js";

type Paper = Pick<Method, "source" | "citations">;

function paper(source: string, ...citations: string[]): Paper {
  return { source, citations };
}

const CELLEDONI = paper("Celledoni 2008", "Celledoni, Fassò, Säfström & Zanna, SIAM J. Sci. Comput. 30, 2084 (2008)");
const DULLWEBER = paper("Dullweber 1997", "Dullweber, Leimkuhler & McLachlan, J. Chem. Phys. 107, 5840 (1997)");
const HAIRER = paper("Hairer 2006", "Hairer & Vilmart, J. Phys. A 39, 13225 (2006)");
const JEM = paper("Hairer 2006", "Celledoni & Säfström, J. Phys. A 39, 5463 (2006)", ...HAIRER.citations);
const ZANNA = paper("Zanna 2003", "McLachlan & Zanna, Found. Comput. Math. 5, 87 (2005)");
const MCLACHLAN = paper("McLachlan 1993", "McLachlan, Phys. Rev. Lett. 71, 3043 (1993)");
const AKIMOV = paper("Akimov 2011", "Akimov & Kolomeisky, J. Chem. Theory Comput. 7, 3062 (2011)");
const MATUBAYASI = paper("Matubayasi 1999", "Matubayasi & Nakahara, J. Chem. Phys. 110, 3291 (1999)");
const MILLER = paper(
  "Miller 2002",
  "Miller, Eleftheriou, Pattnaik, Ndirango, Newns & Martyna, J. Chem. Phys. 116, 8649 (2002)",
);

const AXES = {
  axes: {
    type: "choice",
    choices: ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"],
    default: "xyz",
    summary: "The principal axes that the splitting takes as its first, second and third.",
  },
} as const;

const TERMS = {
  terms: { type: "number", integer: true, min: 2, max: 40, default: 10, summary: "The highest power of the step." },
} as const;

const QUADRATURE = {
  order: { type: "number", integer: true, min: 2, max: 20, default: 10, summary: "An odd order is rounded up." },
} as const;

function claimsOf({ order, reversible, symplectic, conserves }: RotorFacts): Claims {
  return { order, reversible, symplectic, conserves };
}

/** The claims are read off the rotor itself, so the two cannot disagree. */
function entry<const Spec extends OptionSpec>(
  name: string,
  source: Paper,
  summary: string,
  options: Spec,
  create: (options: OptionValues<Spec>) => Rotor,
): Method<"rotor"> {
  const claims = (values: OptionValues<Spec>): Claims => claimsOf(create(values));
  return defineMethod({ kind: "rotor", name, ...source, summary, options, serves: ["plane"], claims, create });
}

/** A plug-in's rotor is taken to have only what it claims. */
function factsOf({ order = 1, reversible = false, symplectic = false, conserves = [] }: Claims = {}): RotorFacts {
  const kept = conserves.filter((quantity) => quantity !== "momentum");
  return { order, momentumOrder: order, reversible, symplectic, conserves: kept };
}

const composition = defineMethod({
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
  claims({ rotor, order }, find) {
    const base = factsOf(find("rotor", rotor).claims?.(rotor, find));
    return claimsOf(base.reversible ? { ...base, order: Math.max(base.order, roundedUp(order)) } : base);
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

function dlm(axes: AxisOrder): Rotor {
  return withKernels(dlmRotor({ axes }), () => dlmKernel(axes));
}

function dmv(order: 2 | 4 | 6 | 8): Rotor {
  return withKernels(dmvRotor({ order }), (team, inertia) => moserVeselovKernel(order, team, inertia));
}

function roundedUp(order: number): number {
  return order + (order % 2);
}

export const rotorMethods: readonly Method<"rotor">[] = [
  entry("exact", CELLEDONI, "The free rotation in closed form, by elliptic functions.", {}, exactRotor),
  entry("dlm", DULLWEBER, "Five turns about the principal axes.", AXES, ({ axes }) => dlm(axes)),
  entry("dlm-cayley", DULLWEBER, "DLM with rational turns in place of sines and cosines.", AXES, ({ axes }) =>
    dlmRotor({ axes, cayley: true }),
  ),
  entry("symmetric-top", DULLWEBER, "An exact symmetric top, and two turns for the rest.", AXES, symmetricTopRotor),
  entry("no-squish", MILLER, "The same map as dlm with the axes zyx.", {}, () => dlm("zyx")),
  entry("lie-poisson", MCLACHLAN, "The splitting LP2: the same map as dlm with the axes xyz.", {}, () => dlm("xyz")),
  entry("matubayasi-nakahara", MATUBAYASI, "Four turns of the momentum, one of the body.", {}, matubayasiNakaharaRotor),
  entry("implicit-midpoint", HAIRER, "The implicit midpoint rule.", {}, implicitMidpointRotor),
  entry("dmv", HAIRER, "The discrete Moser–Veselov map.", {}, () => dmv(2)),
  ...([4, 6, 8] as const).map((order) =>
    entry(`dmv${order}`, HAIRER, `Moser–Veselov with modified moments, of order ${order}.`, {}, () => dmv(order)),
  ),
  entry("dmv-explicit", ZANNA, "The same map as dmv, from the roots of a cubic.", {}, () => explicitDmvRotor()),
  ...([4, 6] as const).map((momentumOrder) =>
    entry(
      `dmv-rescaled${momentumOrder}`,
      ZANNA,
      `Explicit Moser–Veselov in rescaled time: order ${momentumOrder} in the momentum, 2 in the orientation.`,
      {},
      () => explicitDmvRotor({ momentumOrder }),
    ),
  ),
  entry(
    "semi-exact",
    CELLEDONI,
    "The exact momentum, and the orientation by Gauss quadrature.",
    QUADRATURE,
    (options) => semiExactRotor({ order: roundedUp(options.order) }),
  ),
  ...([2, 4] as const).map((order) =>
    entry(
      `jem${order}`,
      JEM,
      `The exact momentum, and a Magnus series of order ${order} for the orientation.`,
      {},
      () => jemRotor({ order }),
    ),
  ),
  entry("terec", AKIMOV, "Taylor series of the momentum and the rotation matrix.", TERMS, terecRotor),
  entry("qterec", AKIMOV, "Taylor series of the momentum and the quaternion.", TERMS, qTerecRotor),
  composition,
];
