import {
  OptionChecker,
  type Claims,
  type ForceTerm,
  type Method,
  type MethodChoice,
  type MethodKind,
  type Model,
  type Option,
  type OptionSpec,
  type OptionValues,
  type Plan,
  type Units,
  type Warn,
} from "@rb/core";
import type { Registry } from "../registry.js";
import type { Entry } from "./entry.js";

/** What an earlier release chose where a run file is silent, and this one chooses otherwise. */
export interface EarlierDefaults {
  readonly timestep: number;
  /** All the terms that a run file's `forces` stand for. */
  forces(shared: Entry, plan: Plan): Entry;
  /** The kinds of term that take the models' mixing rule. */
  readonly mixed: readonly string[];
  /** The ensemble that a thermostat was taken to sample, where it no longer is. */
  samples(thermostat: MethodChoice): Claims["samples"];
  model(method: Method<"model">, made: Omit<Model, "name">): Omit<Model, "name">;
  chosen(method: Method<"force">, options: Readonly<Record<string, unknown>>, plan: Plan): ForceTerm["chosen"];
}

/** The checks of `OptionChecker` on a run file's entries, whose lines its errors and warnings then name. */
export class Validator {
  constructor(
    readonly units: Units,
    readonly registry: Registry,
    readonly warn: Warn,
    readonly earlier?: EarlierDefaults,
  ) {}

  fields<const Spec extends OptionSpec>(entry: Entry, spec: Spec, handledElsewhere?: string[]): OptionValues<Spec> {
    return this.at(entry, (checker, given) => checker.fields(given, spec, [], handledElsewhere));
  }

  choice(entry: Entry, kind: MethodKind, fallback?: string): MethodChoice {
    return this.at(entry, (checker, given) => checker.choice(given, kind, [], fallback));
  }

  named<Found extends Method>(entry: Entry, candidates: readonly Found[], fallback?: string): Found {
    return this.at(entry, (checker, given) => checker.named(given ?? fallback, candidates));
  }

  value(entry: Entry, option: Option): unknown {
    return this.at(entry, (checker, given) => checker.value(given, option));
  }

  private at<Result>(entry: Entry, check: (checker: OptionChecker, given: unknown) => Result): Result {
    const checker = new OptionChecker({
      units: this.units,
      methods: this.registry.methods,
      isRunFile: true,
      warn: entry.warner(this.warn),
      nameOf: (path) => entry.at(...path).name,
    });
    return entry.blame(() => check(checker, entry.plain));
  }
}
