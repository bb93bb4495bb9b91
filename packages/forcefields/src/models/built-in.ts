import { defineMethod, type Model } from "@rb/core";

export interface ModelSource<Name extends string = string> {
  readonly name: Name;
  readonly summary: string;
  readonly source: string;
  readonly citation: string;
}

/** A molecule with no options, in nm, amu, kJ/mol and e. */
export function builtInModel<const Name extends string>(
  { name, summary, source, citation }: ModelSource<Name>,
  create: () => Omit<Model, "name">,
) {
  return defineMethod({
    kind: "model",
    name,
    source,
    citations: [citation],
    summary,
    options: {},
    refuse: (_options, { system }) =>
      system.units.name === "md"
        ? undefined
        : {
            reason: `The model "${name}" is defined in nm, amu, kJ/mol and e, but this run is in reduced units.`,
            cure: "Use `units: md`, or define the molecule under `models` in your own units.",
          },
    create,
  });
}
