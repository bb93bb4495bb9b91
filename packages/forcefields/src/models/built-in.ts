import { defineMethod, type Model } from "@rb/core";

export interface ModelSource<Name extends string = string> {
  readonly name: Name;
  readonly summary: string;
  readonly source: string;
  readonly citation: string;
}

/** A molecule with no options, in nm, amu, kJ/mol and e. */
export function builtInModel<const Name extends string>({
  citation,
  ...about
}: ModelSource<Name> & { create(): Omit<Model, "name"> }) {
  return defineMethod({
    kind: "model",
    ...about,
    citations: [citation],
    options: {},
    refuse: (_options, { system }) =>
      system.units.name === "md"
        ? undefined
        : {
            reason: `The model "${about.name}" is defined in nm, amu, kJ/mol and e, but this run is in reduced units.`,
            cure: "Use `units: md`, or define the molecule under `models` in your own units.",
          },
  });
}
