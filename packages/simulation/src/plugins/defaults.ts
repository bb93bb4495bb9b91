import { InputError, mdUnits, OptionChecker, type Option } from "@rb/core";
import type { Registry } from "../registry.js";

/** Refuses a default that its own option would not accept, which a user would be blamed for. */
export function checkDefaults(registry: Registry): void {
  const checker = new OptionChecker({ units: mdUnits, methods: registry.methods });
  const visit = (option: Option, key: string): void => {
    if (option.default !== undefined) checker.value(option.default, option, [key]);
    if ("of" in option) visit(option.of, key);
    if ("forms" in option) for (const form of option.forms) visit(form, key);
    if ("fields" in option) for (const [field, inner] of Object.entries(option.fields)) visit(inner, `${key}.${field}`);
  };
  for (const { owner, entry, methods } of registry.sources) {
    for (const method of methods) {
      try {
        for (const [key, option] of Object.entries(method.options)) visit(option, key);
      } catch (error) {
        // A default that names its own method never ends.
        const { reason, cure } =
          error instanceof InputError ? error.problem : { reason: "It refers to itself.", cure: "Correct it." };
        throw entry.error(`The ${method.kind} "${method.name}" of ${owner} has a bad default. ${reason}`, cure);
      }
    }
  }
}
