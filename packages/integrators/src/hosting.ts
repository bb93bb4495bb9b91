import {
  createMethod,
  defineMethod,
  InputError,
  type BathContext,
  type Factory,
  type Integrator,
  type Method,
  type MethodChoice,
  type OptionSpec,
  type OptionValues,
  type Problem,
  type StepForms,
  type Thermostat,
} from "@rb/core";

type Pairable = Pick<Method, "name" | "takesOver" | "hosts">;

/** What a message suggests, where no list of integrators is at hand. */
const EXAMPLES: Readonly<Record<string, string>> = {
  "kick-drift-kick": "verlet",
  "leapfrog-with-friction": "toxvaerd",
  "predictor-corrector": "gear",
} satisfies Record<keyof StepForms, string>;

/** Whether a method is a thermostat that is a whole time step, and takes the integrator's place. */
export function isWholeStep(method: Pairable | undefined): boolean {
  return method?.takesOver !== undefined;
}

/** Whether an integrator has the form of step that a thermostat needs. A thermostat that is a flow needs none. */
export function canHost({ name, hosts = {} }: Pairable, bath: Pairable): boolean {
  return bath.takesOver?.some((form) => form === name || form in hosts) ?? true;
}

/** @param known Methods that the cure may name. */
export function cannotHost(integrator: Pairable, bath: Pairable, known: readonly Method[] = []): Problem {
  const able = known.filter((rival) => rival.kind === "integrator" && canHost(rival, bath)).map(({ name }) => name);
  const names = able.length > 0 ? able : (bath.takesOver ?? []).map((form) => EXAMPLES[form] ?? form);
  return {
    reason: `The thermostat ${bath.name} is part of the time step, and does not fit into ${integrator.name}.`,
    cure: `Set integrator.method to ${names.join(" or ")}.`,
  };
}

/** The time step of a pair: the integrator with the thermostat in it, or else the thermostat in its place. */
export function createIntegrator(
  pair: { readonly integrator: MethodChoice; readonly thermostat?: MethodChoice },
  context: BathContext,
): { integrator: Integrator; thermostat?: Thermostat } {
  const bath = pair.thermostat && createMethod("thermostat", pair.thermostat, context);
  if (isWholeStep(pair.thermostat && context.find("thermostat", pair.thermostat)))
    return { integrator: bath as Integrator };
  const thermostat = bath as Thermostat | undefined;
  return { integrator: createMethod("integrator", pair.integrator, { ...context, thermostat }), thermostat };
}

export interface WholeStepBath<Form extends keyof StepForms, Spec, Name> extends Pick<
  Method<"thermostat", OptionValues<Spec>>,
  "source" | "citations" | "summary" | "serves" | "claims" | "refuse" | "unused"
> {
  readonly name: Name;
  readonly options: Spec;
  /** The form that the stage's integrator must have. */
  readonly form: Form;
  /** @param host What that integrator hands over, with its own options. */
  create(options: OptionValues<Spec>, context: BathContext, host: StepForms[Form]): Integrator;
}

/** A thermostat that is a whole time step. It works with every integrator that `hosts` its form. */
export function defineWholeStepBath<
  Form extends keyof StepForms,
  const Spec extends OptionSpec,
  const Name extends string,
>(bath: WholeStepBath<Form, Spec, Name>): Factory<"thermostat", Spec, Name, Name> {
  const { form, ...description } = bath;
  const method: Factory<"thermostat", Spec, Name, Name> = defineMethod<"thermostat", Spec, Name>({
    ...description,
    kind: "thermostat",
    takesOver: [form],
    create(options, context) {
      const choice = context.dynamics?.integrator;
      const integrator = choice && context.find("integrator", choice);
      const host = integrator?.hosts?.[form];
      if (!choice || !host) throw new InputError(cannotHost(integrator ?? { name: "this step" }, method));
      return bath.create(options, context, host(choice, context));
    },
  });
  return method;
}
