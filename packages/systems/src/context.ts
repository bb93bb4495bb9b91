import type { Method, MethodChoice, Model, Units, Warn } from "@rb/core";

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
  /** The solver that puts the start on its constraints: `autoSolver()` unless given. */
  readonly constraints?: MethodChoice;
  /** Changes what the method of a model has made. */
  readonly adjustModel?: (method: Method<"model">, made: Omit<Model, "name">) => Omit<Model, "name">;
}
