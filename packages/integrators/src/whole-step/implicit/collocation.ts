import type { Claims } from "@rb/core";
import { defineWholeStep } from "../define.js";
import { ImplicitStep } from "./implicit-step.js";
import { IMPLICIT_OPTIONS, XU_2019 } from "./options.js";
import { gaussLobattoTableau, lobattoTableau, MIDPOINT } from "./tableau.js";

const JAY_2007 = "Jay, SIAM J. Numer. Anal. 45, 1814 (2007)";
const STAGES = { type: "number", integer: true, max: 6 } as const;
const GEOMETRIC: Claims = { reversible: true, symplectic: true, conserves: ["momentum", "angularMomentum"] };

/** The midpoint rule on quaternions and their momenta, iterated over the forces. */
export const implicitMidpoint = defineWholeStep({
  name: "implicit-midpoint",
  source: "Xu 2019",
  citations: [XU_2019],
  summary: "The midpoint rule on quaternions and their momenta, iterated over the forces.",
  options: IMPLICIT_OPTIONS,
  // A barostat starts a method afresh, which would lose q·p.
  serves: [],
  // It is symmetric only together with q·p, which it carries along but which is no part of the true state.
  claims: () => ({ order: 2, conserves: GEOMETRIC.conserves }),
  create: (options, context) => new ImplicitStep({ tableau: MIDPOINT, finiteDerivatives: false }, options, context),
});

/** Collocation at Gauss points, with unit quaternions at Lobatto points, iterated over the forces. */
export const gaussLobatto = defineWholeStep({
  name: "gauss-lobatto",
  source: "Xu 2019",
  citations: [XU_2019, JAY_2007],
  summary: "Collocation at Gauss points, with unit quaternions at Lobatto points, iterated over the forces.",
  options: { stages: { ...STAGES, min: 1, default: 2, summary: "s stages give order 2s." }, ...IMPLICIT_OPTIONS },
  claims: ({ stages }) => ({ order: 2 * stages, ...GEOMETRIC }),
  create: (options, context) =>
    new ImplicitStep({ tableau: gaussLobattoTableau(options.stages), finiteDerivatives: false }, options, context),
});

const { representation, parameter, tolerance } = IMPLICIT_OPTIONS;

/** The Lobatto IIIA-B pair on quaternions and their momenta, iterated over the forces at its inner stages. */
export const lobattoIiiaB = defineWholeStep({
  name: "lobatto-iiia-b",
  source: "Xu 2019",
  citations: [XU_2019, JAY_2007],
  summary: "The Lobatto IIIA-B pair on quaternions and their momenta, iterated over the forces at its inner stages.",
  // Its stages have unit quaternions, so the potential needs no extension.
  options: {
    stages: { ...STAGES, min: 2, default: 3, summary: "s stages give order 2s − 2." },
    representation,
    parameter,
    tolerance,
  },
  claims: ({ stages }) => ({ order: 2 * stages - 2, ...GEOMETRIC }),
  create: (options, context) =>
    new ImplicitStep(
      { tableau: lobattoTableau(options.stages), finiteDerivatives: false },
      { ...options, extension: "normalized" },
      context,
    ),
});
