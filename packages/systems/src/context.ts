import type { ConstraintSolver, Method, Model, State, System, Units, Warn } from "@rb/core";

/** What all steps of building share. */
export interface BuildContext {
  readonly units: Units;
  readonly dimensions: 2 | 3;
  readonly seed: number;
  readonly warn: Warn;
  /** The models that may be given by name. */
  readonly methods: readonly Method<"model">[];
  /** What messages put before the name of an option, such as `system.`. */
  readonly prefix: string;
  /** The largest system that the program around it can hold. */
  readonly mostSites?: number;
  /** Makes the solver that puts a start on its constraints. That is slow for a large system, so a caller may keep it. */
  readonly createSolver: (system: System, state: State) => ConstraintSolver | undefined;
  /** Changes what the method of a model has made. */
  readonly adjustModel?: (method: Method<"model">, made: Omit<Model, "name">) => Omit<Model, "name">;
}
