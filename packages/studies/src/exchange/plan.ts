import { analyses } from "@rb/analysis";
import { InputError } from "@rb/core";
import { stageConditions, thermostatClaims, type Backend, type Simulation } from "@rb/simulation";
import { splitSettings } from "../settings.js";
import type { Coordinate } from "./coordinate.js";

export interface ExchangePlan {
  /** Rising. */
  readonly temperatures: readonly number[];
  /** Time steps between attempts to swap. */
  readonly every: number;
  /** Recorded with the energy before each attempt. */
  readonly coordinate?: Coordinate;
  /** Saves and returns at the next attempt once this is aborted. */
  readonly signal?: AbortSignal;
  /** Hears which back end all the temperatures take. */
  readonly onBackend?: (backend: Backend) => void;
  /** Hears of each attempt. */
  readonly onProgress?: (rounds: number, totalRounds: number) => void;
}

const MOST_TEMPERATURES = 1000;

/** Refuses whatever would not sample the Boltzmann distribution at each temperature. */
export function checkPlan(
  simulation: Simulation,
  { temperatures, every, resume }: ExchangePlan & { readonly resume?: boolean },
): void {
  const refuse = (reason: string, cure: string): never => {
    throw new InputError({ reason, cure });
  };
  const { stage, stageIndex, stages } = splitSettings(simulation);
  const { name, thermostat, barostat, steps } = stage;
  const rises = temperatures.every((value, k) => Number.isFinite(value) && value > (k > 0 ? temperatures[k - 1] : 0));
  if (!rises || temperatures.length < 2 || temperatures.length > MOST_TEMPERATURES) {
    refuse("The temperatures do not make a ladder.", `Give 2 to ${MOST_TEMPERATURES} of them, above 0 and rising.`);
  }
  if (!Number.isInteger(every) || every < 1 || every > steps) {
    refuse(
      `Swaps cannot be tried every ${every} steps of the stage "${name}".`,
      `Give a whole number from 1 to ${steps}.`,
    );
  }
  if (stageIndex < stages.length - 1) {
    refuse(`A minimisation follows the stage "${name}", and would not be run.`, "Remove it.");
  }
  const asked = Object.keys(stage.output.analyses ?? {});
  const dynamic = analyses.find((each) => each.needsDynamics && asked.includes(each.name));
  if (dynamic && !resume) {
    refuse(
      `The states jump at each swap, so ${dynamic.name} has no motion to follow.`,
      "Take it out of output.analyses.",
    );
  }
  const cure = "Use a canonical thermostat at a constant temperature, such as langevin or bussi.";
  if (!thermostat) return refuse(`The stage "${name}" has no thermostat.`, cure);
  if (stageConditions(stage).ensemble !== (barostat ? "isothermal-isobaric" : "canonical")) {
    const methods = barostat ? `${thermostat.method} and ${barostat.method}` : thermostat.method;
    refuse(`With ${methods} as set, the stage "${name}" is not known to sample the Boltzmann distribution.`, cure);
  }
  if (thermostatClaims(thermostat)?.biasedByRestart) {
    refuse(`The thermostat ${thermostat.method} loses its canonical distribution when a swap restarts it.`, cure);
  }
}
