import { defineMethod, type Factory, type Method, type OptionSpec, type OptionValues, type Problem } from "@rb/core";

const NO_ROTOR = {
  rotor: { type: "method", kind: "rotor", optional: true, summary: "Refused: this method has its own rotation." },
} as const;

type Definition<Spec, Name> = Omit<Method<"integrator", OptionValues<Spec>>, "kind" | "name" | "term" | "options"> & {
  readonly name: Name;
  readonly options: Spec;
};

/**
 * An integrator that turns the bodies itself, and serves a barostat unless it says otherwise. It knows the key `rotor`,
 * so that a run can say why it refuses one. Its type does not, so that a program which gives one fails to compile.
 */
export function defineWholeStep<const Spec extends OptionSpec, const Name extends string>(
  definition: Definition<Spec, Name>,
): Factory<"integrator", Spec, Name, Name> {
  const options: Spec = { ...definition.options, ...NO_ROTOR };
  const problem = {
    reason: `The integrator ${definition.name} turns the bodies itself, and does not use the rotor.`,
    cure: "Remove rotor, or choose a splitting such as verlet.",
    path: ["rotor"],
  };
  const unused = (given: object): Problem | undefined => ("rotor" in given ? problem : undefined);
  return defineMethod<"integrator", Spec, Name>({
    kind: "integrator",
    serves: ["barostat"],
    unused,
    ...definition,
    options,
  });
}
