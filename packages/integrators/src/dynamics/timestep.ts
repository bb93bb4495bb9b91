import { createChoice, withProblems, type MethodChoice, type Plan } from "@rb/core";
import type { PlannedTerm } from "@rb/forcefields";
import type { Level, StepMethods } from "./options.js";

/** In ps, or in reduced units. */
const LONGEST_DEFAULT = 0.002;
/** The usual rule for Verlet's step. The energy of that vibration then swings by a tenth. */
const STEPS_A_PERIOD = 10;
/** With five, the energy of a bond's stretch is out by 65%. */
const FEWEST_STEPS_A_PERIOD = 5;
/** Steps that divide the round times which users give to stages and output. */
const ROUND = [5, 2, 1];

/**
 * An integrator with its time step: its own, or `fallback`, or else the longest round one that follows the fastest
 * vibration, up to 2 fs. Warns of one that is too long.
 */
export function withTimestep(
  integrator: MethodChoice & { readonly timestep?: number },
  terms: readonly PlannedTerm[],
  levels: readonly Level[] | undefined,
  { system, find, warn }: Plan,
  fallback?: number,
): StepMethods["integrator"] {
  const spans = terms.flatMap(({ label, method, options, locate }) =>
    withProblems(() => method.vibrations?.(options, system) ?? [], locate).map(({ period, name, part, cure }) => ({
      name: name ?? `The spring "${label}"`,
      cure: `put ${label} on an inner level, or ${cure ?? "soften it"}`,
      span: period * substepsOf([`${label}.${part}`, label], levels),
    })),
  );
  const fastest = spans
    .filter(({ span }) => span < Infinity)
    .sort((a, b) => a.span - b.span)
    .at(0);
  const longest = Math.min(LONGEST_DEFAULT, (fastest?.span ?? Infinity) / STEPS_A_PERIOD);
  const exponent = Math.floor(Math.log10(longest));
  const round = ROUND.map((digit) => Number(`${digit}e${exponent}`)).find((step) => step <= longest) ?? longest;
  const { timestep = fallback ?? round, ...options } = integrator;
  if (fastest && fastest.span < FEWEST_STEPS_A_PERIOD * timestep) {
    warn({
      reason: `${fastest.name} vibrates once in ${(fastest.span / timestep).toPrecision(2)} time steps, too few to follow it.`,
      cure: `Use a step of ${round} or less, ${fastest.cure}.`,
      path: ["integrator"],
    });
  }
  return createChoice({ method: find("integrator", integrator) }, { timestep, ...options });
}

/** How many steps of a force's level make one time step. */
function substepsOf(names: readonly string[], levels: readonly Level[] = []): number {
  const level = names.map((name) => levels.findIndex(({ forces }) => forces.includes(name))).find((at) => at >= 0);
  return levels.slice(level ?? levels.length).reduce((product, each) => product * each.substeps, 1);
}
