import type { System } from "@rb/core";
import type { Dynamics, TermPlan } from "./types.js";

/** In ps, or in reduced units. */
const LONGEST_DEFAULT = 0.002;
/** The usual rule for Verlet's step. The energy of that vibration then swings by a tenth. */
const STEPS_A_PERIOD = 10;
/** Steps that divide the round times which users give to stages and output. */
const ROUND = [5, 2, 1];

export interface Vibration {
  /** Such as `A bond of "water"`. */
  readonly name: string;
  /** Another cure than a shorter step. */
  readonly cure: string;
  /** Its period, times the number of its level's steps in a time step. */
  readonly span: number;
}

/** The bond, angle or restraint with the fewest steps in its period, each vibrating on its own. */
export function fastestVibration(
  system: System,
  terms: readonly TermPlan[],
  levels: Dynamics["levels"] = [],
): Vibration | undefined {
  const substepsOf = (...names: string[]): number => {
    const level = names.map((name) => levels.findIndex(({ forces }) => forces.includes(name))).find((at) => at >= 0);
    return levels.slice(level ?? levels.length).reduce((product, each) => product * each.substeps, 1);
  };
  const vibrations = terms.flatMap(({ label, method, options, entry }) =>
    (entry.blame(() => method.vibrations?.(options, system)) ?? []).map(({ period, name, part, cure }) => ({
      name: name ?? `The spring "${label}"`,
      cure: `put ${label} on an inner level, or ${cure ?? "soften it"}`,
      span: substepsOf(`${label}.${part}`, label) * period,
    })),
  );
  return vibrations.filter(({ span }) => span < Infinity).sort((a, b) => a.span - b.span)[0];
}

/** The longest round step that follows a vibration, up to 2 fs. */
export function timestepFor(vibration: Vibration | undefined): number {
  const longest = Math.min(LONGEST_DEFAULT, (vibration?.span ?? Infinity) / STEPS_A_PERIOD);
  const exponent = Math.floor(Math.log10(longest));
  return ROUND.map((digit) => Number(`${digit}e${exponent}`)).find((step) => step <= longest) ?? longest;
}
