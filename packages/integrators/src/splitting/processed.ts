import {
  defineMethod,
  type Claims,
  type FindMethod,
  type IntegratorContext,
  type MethodChoice,
  type OptionValues,
  type Plan,
  type Problem,
} from "@rb/core";
import { OMELYAN_2008 } from "../papers.js";
import { dmv8 } from "../rotors/dmv.js";
import { ProcessedSplitting } from "./processed-splitting.js";
import type { ProcessorWeights } from "./processor.js";
import { gradientCorrection } from "./shift.js";
import { VELOCITY_VERLET, type Table } from "./table.js";
import { claimsWithRotor, createSplitting, rotorOption, checkRotor } from "./with-rotor.js";

const PS2_GAMMA = 1 / 12;
/** The most is a barostat's default, so the two share their cost. The fewest keeps both under a quarter of the steps'. */
const BATH_STEPS = { fewest: 15, most: 25 };
/** Within this many coupling times, a bath that acts at intervals would exchange all the heat that it can. */
const COUPLING_TIMES = 2;

const OPTIONS = {
  // The trajectory of ps1 is of second order, but its energy is of fourth only if the rotor is.
  rotor: rotorOption(dmv8),
  bathEvery: {
    type: "number",
    integer: true,
    min: 1,
    optional: true,
    summary: `A thermostat acts once in so many steps. By default that is ${COUPLING_TIMES} coupling times, within ${BATH_STEPS.fewest} to ${BATH_STEPS.most} steps.`,
  },
} as const;

type Options = OptionValues<typeof OPTIONS>;

/** Verlet on processed variables: energy conserved to fourth order, for one force evaluation a step. */
export const ps1 = defineMethod({
  kind: "integrator",
  name: "ps1",
  uses: [dmv8],
  serves: ["barostat", "plane"],
  ...OMELYAN_2008,
  summary: "Verlet on processed variables: energy conserved to fourth order, for one force evaluation a step.",
  options: OPTIONS,
  claims: ({ rotor }, find) => processedClaims(2, rotor, find),
  refuse: (options, plan) => checkThermostat("ps1", options, plan) ?? checkRotor(2, options.rotor, plan),
  create: (options, context) =>
    createProcessed(VELOCITY_VERLET, { alpha: -1 / 24, beta: 1 / 12, gamma: 0, eta: 1 / 48 }, options, context),
});

/** Verlet with corrected forces on processed variables: fourth order for two force evaluations a step. */
export const ps2 = defineMethod({
  kind: "integrator",
  name: "ps2",
  uses: [dmv8],
  serves: ["barostat", "plane"],
  ...OMELYAN_2008,
  summary: "Verlet with corrected forces on processed variables: fourth order for two force evaluations a step.",
  options: {
    ...OPTIONS,
    epsilon: {
      type: "number",
      min: 1e-6,
      max: PS2_GAMMA,
      default: 0.01,
      summary: "The finite difference of the force gradient, in h² f/M. Less is closer to symplectic, but noisier.",
    },
  },
  claims: ({ rotor }, find) => processedClaims(4, rotor, find),
  refuse: (options, plan) => checkThermostat("ps2", options, plan) ?? checkRotor(4, options.rotor, plan),
  create(options, context) {
    const kernel: Table = {
      substeps: [
        { flow: "gradientKick", weight: 0.5 },
        { flow: "drift", weight: 1 },
        { flow: "gradientKick", weight: 0.5 },
      ],
      gradient: gradientCorrection(PS2_GAMMA, options.epsilon),
    };
    return createProcessed(kernel, { alpha: -1 / 12, beta: 1 / 12, gamma: PS2_GAMMA, eta: 0 }, options, context);
  },
});

/** The kernel's reversibility and invariants, which prevent drift, hold in the true variables only approximately. */
function processedClaims(order: number, rotor: MethodChoice, find: FindMethod): Claims {
  const ofKernel = claimsWithRotor(VELOCITY_VERLET, order, rotor, find);
  return { order: ofKernel.order, reversible: false, symplectic: false, conserves: ["momentum"] };
}

function createProcessed(
  kernel: Table,
  weights: ProcessorWeights,
  { rotor, bathEvery }: Options,
  context: IntegratorContext,
): ProcessedSplitting {
  const every = bathEvery ?? usualInterval(context);
  const unheated = createSplitting(kernel, rotor, { ...context, thermostat: undefined });
  return new ProcessedSplitting(unheated, weights, context, every);
}

function rescalingTime({ dynamics, find }: Plan): number | undefined {
  const bath = dynamics?.thermostat;
  return bath && find("thermostat", bath).claims?.(bath, find).rescalingTime;
}

function usualInterval(context: IntegratorContext): number {
  const steps = Math.floor((COUPLING_TIMES * (rescalingTime(context) ?? Infinity)) / context.timestep + 1e-9);
  return Math.min(BATH_STEPS.most, Math.max(BATH_STEPS.fewest, steps));
}

/** Refuses a bath that must act at every step, and warns if one that need not cannot keep up with its coupling time. */
function checkThermostat(name: string, { bathEvery }: Options, plan: Plan): Problem | undefined {
  const { thermostat, integrator } = plan.dynamics ?? {};
  if (!thermostat) return undefined;
  const couplingTime = rescalingTime(plan);
  if (couplingTime === undefined) {
    return {
      reason: `${name} meets a bath only now and then, and lets it scale all motion by one factor. The thermostat ${thermostat.method} needs more than that.`,
      cure: "Use the thermostat bussi, or one of these integrators: verlet, optimized-verlet, forest-ruth, gradient-like, s4-6, s6-10, rkn4-6, rkn6-14.",
      path: ["method"],
    };
  }
  const couplingSteps = couplingTime / Number(integrator?.timestep);
  if (bathEvery === undefined && COUPLING_TIMES * couplingSteps < BATH_STEPS.fewest - 1e-9) {
    plan.warn({
      reason: `${name} meets its bath once in ${BATH_STEPS.fewest} steps, so the temperature relaxes more slowly than a couplingTime of ${Number(couplingSteps.toPrecision(2))} steps asks. The ensemble is the same.`,
      cure: `Lengthen couplingTime, or set integrator.bathEvery to ${Math.max(1, Math.round(couplingSteps))}, which costs more force evaluations.`,
      path: ["method"],
    });
  }
  return undefined;
}
