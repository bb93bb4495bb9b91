/** The job that every engine is given: rigid TIP4P water at constant energy, with PME. In nm, ps and K. */
export const JOB = { molecules: 4000, edge: 4.97, cutoff: 0.9, timestep: 0.002, temperature: 298 };

/** The file that holds the liquid, in the folder that an engine is set up in. */
export const LIQUID = "liquid.gro";

/** An engine that is ready to run a job. */
export interface Contender {
  readonly name: string;
  /** Runs once, and returns the milliseconds that a step took. */
  time(): number | Promise<number>;
}

/** A rate in ns/day times the milliseconds that a step takes. */
export const RATE_TIMES_STEP = 86_400 * JOB.timestep;
