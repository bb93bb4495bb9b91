import {
  defineMethod,
  InputError,
  type Claims,
  type FindMethod,
  type OptionSpec,
  type OptionValues,
  type Plan,
} from "@rb/core";
import { ZHANG_2019 } from "../papers.js";
import { dlm } from "../rotors/dlm.js";
import { withLevels } from "../splitting/arrange.js";
import { orderOfTable } from "../splitting/order-conditions.js";
import { Splitting } from "../splitting/splitting.js";
import { VERLET_OPTIONS, verletParts } from "../splitting/verlet.js";
import { claimsWithRotor, rotorOption, checkRotor } from "../splitting/with-rotor.js";
import { createRotor } from "../standalone.js";
import { faultOfString, onStep, projectsInFlight, tableOfString, type Needs } from "./operator-string.js";

const ROTOR = { rotor: rotorOption(dlm) };

interface Scheme<Spec extends OptionSpec, Name> {
  readonly name: Name;
  readonly summary: string;
  readonly alsoCites?: readonly string[];
  readonly options: Spec;
  sequence(options: OptionValues<Spec>): string;
  /** Whether a leapfrog's lagging momenta are to pass for the true ones. */
  showsLag?(options: OptionValues<Spec>): boolean;
}

/** An integrator that is an operator string. */
function stringMethod<const Spec extends OptionSpec, const Name extends string>(scheme: Scheme<Spec, Name>) {
  const read = (options: object) => {
    const own = options as OptionValues<Spec>;
    const { rotor } = options as OptionValues<typeof ROTOR>;
    return { sequence: scheme.sequence(own), showsLag: scheme.showsLag?.(own) ?? false, rotor };
  };
  const claims = (options: object, find: FindMethod): Claims => {
    const { sequence, showsLag, rotor } = read(options);
    if (faultOfString(sequence, { constraints: false, thermostat: false })) return {};
    const table = tableOfString(sequence, { constraints: true, thermostat: false });
    const motion = onStep(showsLag ? { substeps: table.substeps } : table);
    const all = claimsWithRotor(motion, Math.min(2, orderOfTable(motion)), rotor, find);
    return projectsInFlight(table) ? { order: all.order, conserves: ["momentum"] } : all;
  };
  return defineMethod<"integrator", Spec & typeof ROTOR, Name>({
    kind: "integrator",
    name: scheme.name,
    summary: scheme.summary,
    source: ZHANG_2019.source,
    citations: [...(scheme.alsoCites ?? []), ...ZHANG_2019.citations],
    options: { ...scheme.options, ...ROTOR },
    uses: [dlm],
    serves: ["constraints", "levels", "barostat", "plane"],
    claims,
    refuse(options, plan) {
      const { sequence, showsLag, rotor } = read(options);
      const fault = faultOfString(sequence, needsOf(plan));
      if (fault) return { ...fault, path: ["sequence"] };
      if (!showsLag && orderOfTable(onStep(tableOfString(sequence, needsOf(plan)))) < 2) {
        plan.warn({
          reason: `The step "${sequence}" is only of first order.`,
          cure: "For second order, let its p and x read the same backwards, or start with p at the right and end with x.",
          path: ["sequence"],
        });
      }
      return checkRotor(2, rotor, plan);
    },
    create(options, context) {
      const { sequence, showsLag, rotor } = read(options);
      const needs = { constraints: context.constraints !== undefined, thermostat: context.thermostat !== undefined };
      const fault = faultOfString(sequence, needs);
      if (fault) throw new InputError(fault);
      const table = withLevels(tableOfString(sequence, needs), context.levels);
      return new Splitting(showsLag ? { substeps: table.substeps } : table, createRotor(rotor, context), context);
    },
  });
}

function needsOf({ system, dynamics }: Plan): Needs {
  return { constraints: system.constraints.length > 0, thermostat: dynamics?.thermostat !== undefined };
}

/** Verlet with any bath in the middle of the step. */
export const vvMiddle = defineMethod({
  ...verletParts("middle"),
  name: "vv-middle",
  ...ZHANG_2019,
  summary: "Verlet with any bath in the middle: C2-p-C1-x-T-x-C2-p.",
  options: ROTOR,
});

/** Verlet between two half steps of any bath. */
export const vvSide = defineMethod({
  ...verletParts("side"),
  name: "vv-side",
  ...ZHANG_2019,
  summary: "Verlet between two half steps of any bath: C2-T-C2-p-C1-x-p-T.",
  options: VERLET_OPTIONS,
});

/** The leapfrog with the bath in the middle: C2-C1-x-T-x-C2-p. */
export const lfMiddle = stringMethod({
  name: "lf-middle",
  summary: "The leapfrog with the bath in the middle: C2-C1-x-T-x-C2-p.",
  options: {
    halfStepMomenta: {
      type: "boolean",
      default: false,
      summary: "Report the momenta of half a step before. Their temperature is more accurate, the total energy less.",
    },
  },
  sequence: () => "C2-C1-x-T-x-C2-p",
  showsLag: ({ halfStepMomenta }) => halfStepMomenta,
});

/** The middle scheme with the constraints met after every flow. With langevin it is geodesic BAOAB. */
export const gBaoab = stringMethod({
  name: "g-baoab",
  alsoCites: ["Leimkuhler & Matthews, Proc. R. Soc. A 472, 20160138 (2016)"],
  summary: "The middle scheme with the constraints met after every flow. With langevin it is geodesic BAOAB.",
  options: {
    drifts: {
      type: "number",
      integer: true,
      min: 1,
      max: 100,
      default: 1,
      summary: "How many constrained drifts make half a step's flight.",
    },
  },
  sequence: ({ drifts }) => `C2-p-${"C2-C1-x-".repeat(drifts)}C2-T-${"C2-C1-x-".repeat(drifts)}C2-p`,
});

/** The leapfrog with the bath inside its kick: C1-x-p-T-p. With langevin it is the BBK method. */
export const bbk = stringMethod({
  name: "bbk",
  alsoCites: ["Brünger, Brooks & Karplus, Chem. Phys. Lett. 105, 495 (1984)"],
  summary: "The leapfrog with the bath inside its kick: C1-x-p-T-p. With langevin it is the BBK method.",
  options: {},
  sequence: () => "C1-x-p-T-p",
});

/** Your own string of kicks p, drifts x, baths T and constraints C1 and C2. */
export const operators = stringMethod({
  name: "operators",
  summary: "Your own string of kicks p, drifts x, baths T and constraints C1 and C2.",
  options: {
    sequence: {
      type: "text",
      default: "C2-p-C1-x-T-x-C2-p",
      summary: "Read from right to left. The occurrences of an operator share the step equally.",
    },
  },
  sequence: ({ sequence }) => sequence,
});
