import * as rotors from "@rb/rotors";
import { AXES, CELLEDONI, defineRotor, DULLWEBER, HAIRER, paper } from "./define.js";
import { createDlm } from "./dlm.js";

const JEM = paper("Hairer 2006", "Celledoni & Säfström, J. Phys. A 39, 5463 (2006)", ...HAIRER.citations);
const ZANNA = paper("Zanna 2003", "McLachlan & Zanna, Found. Comput. Math. 5, 87 (2005)");
const MCLACHLAN = paper("McLachlan 1993", "McLachlan, Phys. Rev. Lett. 71, 3043 (1993)");
const AKIMOV = paper("Akimov 2011", "Akimov & Kolomeisky, J. Chem. Theory Comput. 7, 3062 (2011)");
const MATUBAYASI = paper("Matubayasi 1999", "Matubayasi & Nakahara, J. Chem. Phys. 110, 3291 (1999)");
const MILLER = paper(
  "Miller 2002",
  "Miller, Eleftheriou, Pattnaik, Ndirango, Newns & Martyna, J. Chem. Phys. 116, 8649 (2002)",
);

const TERMS = {
  terms: { type: "number", integer: true, min: 2, max: 40, default: 10, summary: "The highest power of the step." },
} as const;

const rescaled = <Order extends 4 | 6>(momentumOrder: Order) =>
  defineRotor(
    `dmv-rescaled${momentumOrder}`,
    ZANNA,
    `Explicit Moser–Veselov in rescaled time: order ${momentumOrder} in the momentum, 2 in the orientation.`,
    {},
    () => rotors.explicitDmvRotor({ momentumOrder }),
  );

const jem = <Order extends 2 | 4>(order: Order) =>
  defineRotor(
    `jem${order}`,
    JEM,
    `The exact momentum, and a Magnus series of order ${order} for the orientation.`,
    {},
    () => rotors.jemRotor({ order }),
  );

/** `dlm` with rational turns. */
export const dlmCayley = defineRotor(
  "dlm-cayley",
  DULLWEBER,
  "DLM with rational turns in place of sines and cosines.",
  AXES,
  ({ axes }) => rotors.dlmRotor({ axes, cayley: true }),
);
/** An exact symmetric top, and two turns for the rest. */
export const symmetricTop = defineRotor(
  "symmetric-top",
  DULLWEBER,
  "An exact symmetric top, and two turns for the rest.",
  AXES,
  rotors.symmetricTopRotor,
);
/** `dlm` with the axes zyx. */
export const noSquish = defineRotor("no-squish", MILLER, "The same map as dlm with the axes zyx.", {}, () =>
  createDlm("zyx"),
);
/** `dlm` with the axes xyz. */
export const liePoisson = defineRotor(
  "lie-poisson",
  MCLACHLAN,
  "The splitting LP2: the same map as dlm with the axes xyz.",
  {},
  () => createDlm("xyz"),
);
/** Four turns of the momentum, and one of the body. */
export const matubayasiNakahara = defineRotor(
  "matubayasi-nakahara",
  MATUBAYASI,
  "Four turns of the momentum, one of the body.",
  {},
  rotors.matubayasiNakaharaRotor,
);
/** The rotor `implicit-midpoint`. The integrator of that name is `implicitMidpoint`. */
export const implicitMidpointRotor = defineRotor(
  "implicit-midpoint",
  HAIRER,
  "The implicit midpoint rule.",
  {},
  rotors.implicitMidpointRotor,
);
/** `dmv` from the roots of a cubic. */
export const dmvExplicit = defineRotor(
  "dmv-explicit",
  ZANNA,
  "The same map as dmv, from the roots of a cubic.",
  {},
  () => rotors.explicitDmvRotor(),
);
/** `dmvExplicit` with order 4 in the momentum. */
export const dmvRescaled4 = rescaled(4);
/** `dmvExplicit` with order 6 in the momentum. */
export const dmvRescaled6 = rescaled(6);
/** The exact momentum, and the orientation by Gauss quadrature. */
export const semiExact = defineRotor(
  "semi-exact",
  CELLEDONI,
  "The exact momentum, and the orientation by Gauss quadrature.",
  { order: { type: "number", integer: true, min: 2, max: 20, default: 10, summary: "An odd order is rounded up." } },
  ({ order }) => rotors.semiExactRotor({ order: order + (order % 2) }),
);
/** The exact momentum, and a Magnus series of order 2. */
export const jem2 = jem(2);
/** The exact momentum, and a Magnus series of order 4. */
export const jem4 = jem(4);
/** Taylor series of the momentum and the rotation matrix. */
export const terec = defineRotor(
  "terec",
  AKIMOV,
  "Taylor series of the momentum and the rotation matrix.",
  TERMS,
  rotors.terecRotor,
);
/** Taylor series of the momentum and the quaternion. */
export const qterec = defineRotor(
  "qterec",
  AKIMOV,
  "Taylor series of the momentum and the quaternion.",
  TERMS,
  rotors.qTerecRotor,
);
