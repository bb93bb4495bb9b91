import type { Box, ConstraintSolver, DegreesOfFreedom, Forces, ForceTerm, Plan, System } from "@rb/core";
import { joinForces } from "@rb/forcefields";
import { availableThreads, type Target, type Team } from "@rb/simd";

/** With fewer, a thread's share of a step is too short to pay for waking it. */
const SITES_PER_THREAD = 2500;
/** Past this, the part of a step that one thread does alone leaves little to gain. */
const MOST_THREADS = 8;

/** Force terms by their labels. */
export type Terms = Readonly<Record<string, ForceTerm>>;

/** Puts clocks around calls, to tell where the time goes. */
export interface Profiler {
  watch<Key extends string>(account: string, owner: Record<Key, (...args: never[]) => unknown>, method: Key): void;
  forces(terms: Terms, join: (terms: Terms) => Forces): Forces;
}

/** What dynamics and minimisation both work with, checked and made. */
export interface Setup extends Plan {
  readonly terms: Terms;
  /** If the system has constraints. */
  readonly constraints?: ConstraintSolver;
  readonly degreesOfFreedom: DegreesOfFreedom;
  readonly threads: number;
  readonly target?: Target;
  readonly profiler?: Profiler;
  /** The steps that came before, which messages count in. */
  readonly firstStep: number;
}

export function defaultThreads({ sites }: System): number {
  return Math.min(Math.max(1, Math.floor(sites.count / SITES_PER_THREAD)), availableThreads(), MOST_THREADS);
}

/** The terms, with those made afresh whose tolerance the box has moved past. */
export function tunedFor(terms: Terms, box: Box | null): Terms {
  const tuned = Object.entries(terms).map(([label, term]) => [label, (box && term.retune?.(box)?.()) ?? term] as const);
  return Object.fromEntries(tuned);
}

export function forcesOf(terms: Terms, setup: Setup, team?: Team): Forces {
  const { profiler } = setup;
  const join = (some: Terms): Forces => joinForces(some, { ...setup, team, watch: profiler?.watch.bind(profiler) });
  return profiler?.forces(terms, join) ?? join(terms);
}
