import type { Option } from "./option.js";

/** What an option accepts, as a phrase. */
export function describeOption(option: Option): string {
  switch (option.type) {
    case "number": {
      const bounds = [
        option.above === undefined ? "" : ` above ${option.above}`,
        option.min === undefined ? "" : ` of at least ${option.min}`,
        option.max === undefined ? "" : ` up to ${option.max}`,
      ];
      return `${option.integer ? "a whole number" : "a number"}${bounds.join("")}`;
    }
    case "boolean":
      return "true or false";
    case "text":
      return "text";
    case "choice":
      return option.choices.length === 1 ? option.choices[0] : `one of ${option.choices.join(", ")}`;
    case "list":
      return `a list${option.length === undefined ? "" : ` of ${option.length}`} (each ${describeOption(option.of)})`;
    case "map":
      return `a mapping of names (each to ${describeOption(option.of)})`;
    case "fields":
      return `a mapping with ${Object.keys(option.fields).join(", ")}`;
    case "either":
      return [...new Set(option.forms.map(describeOption))].join(", or ");
    case "method":
      return `the name of a ${option.kind}, or a mapping with "method" and its options`;
  }
}
