import { mdUnits, OptionChecker, type Model, type Units } from "@rb/core";
import type { Inputs } from "../options/shared.js";
import { MODEL_OPTIONS } from "../options/model.js";

type Description = Omit<Inputs<typeof MODEL_OPTIONS>, "from" | "file" | "types" | "charges" | "linear">;

/**
 * A model in plain numbers, from one whose quantities may have units, like `sigma: "3.05 Å"`. Whatever a model's
 * `create` returns goes through it, so only TypeScript needs the call.
 */
export function modelWithUnits(
  description: Description & Required<Pick<Description, "sites">>,
  units: Units = mdUnits,
): Omit<Model, "name"> {
  const model = hasQuantityText(description)
    ? new OptionChecker({ units }).fields(description, MODEL_OPTIONS, ["model"], ["name"])
    : description;
  return model as Omit<Model, "name">;
}

function hasQuantityText(value: unknown): boolean {
  if (typeof value === "string") return /^\s*[+−-]?\.?\d/.test(value);
  return typeof value === "object" && value !== null && Object.values(value).some(hasQuantityText);
}
