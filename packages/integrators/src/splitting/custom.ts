import { defineMethod, type Problem } from "@rb/core";
import { exact } from "../rotors/exact.js";
import { orderOfTable } from "./order-conditions.js";
import { alternating, faultOfSums, type Table } from "./table.js";
import { claimsWithRotor, createSplitting, rotorOption, checkRotor } from "./with-rotor.js";

const WEIGHTS = { type: "list", of: { type: "number" } } as const;

interface Weights {
  readonly kicks: readonly number[];
  readonly drifts: readonly number[];
}

/** Your own table of kicks and drifts. */
export const splitting = defineMethod({
  kind: "integrator",
  name: "splitting",
  source: "Celledoni 2008",
  citations: [],
  summary: "Your own table of kicks and drifts. Its order is worked out from the weights.",
  options: {
    kicks: { ...WEIGHTS, default: [0.5, 0.5], summary: "Shares of the step, in order. They sum to one." },
    drifts: { ...WEIGHTS, default: [1], summary: "Likewise. The two alternate; kicks start unless drifts are more." },
    rotor: rotorOption(exact),
  },
  uses: [exact],
  serves: ["constraints", "barostat", "plane"],
  claims(options, find) {
    if (findFault(options)) return {};
    const table = tableOf(options);
    return claimsWithRotor(table, orderOfTable(table), options.rotor, find);
  },
  refuse(options, plan) {
    const fault = findFault(options);
    if (fault) return fault;
    const order = orderOfTable(tableOf(options));
    if (order > 2 && plan.system.constraints.length > 0) {
      return {
        reason: `This table is of order ${order}, but a drift under constraints is only of second order.`,
        cure: "Make the molecules rigid, or use verlet.",
        path: ["kicks"],
      };
    }
    if (order < 2) {
      plan.warn({
        reason: "This table of kicks and drifts is only of first order.",
        cure: "If that is not meant, check the weights: a table that reads the same backwards is at least of second order.",
        path: ["kicks"],
      });
    }
    return checkRotor(order, options.rotor, plan);
  },
  create: (options, context) => createSplitting(tableOf(options), options.rotor, context),
});

function tableOf({ kicks, drifts }: Weights): Table {
  const [first, outer, inner] =
    drifts.length > kicks.length ? (["drift", drifts, kicks] as const) : (["kick", kicks, drifts] as const);
  return alternating(
    first,
    outer.flatMap((weight, i) => [weight, inner.at(i) ?? 0]),
  );
}

function findFault(weights: Weights): Problem | undefined {
  const { kicks, drifts } = weights;
  if (Math.abs(kicks.length - drifts.length) > 1) {
    return {
      reason: `Kicks and drifts alternate, but there are ${kicks.length} and ${drifts.length} of them.`,
      cure: "Give both lists in full, with lengths that differ by at most one.",
      path: [kicks.length > drifts.length ? "kicks" : "drifts"],
    };
  }
  return faultOfSums(tableOf(weights));
}
