import { InputError, objectFault } from "@rb/core";
import type { NeighbourPart, ObjectSpec, Plan, ThreeBodyPart } from "@rb/core";
import { overNeighbours, threeBody } from "@rb/forcefields";
import type { MethodErrors } from "./method-errors.js";
import { isRecord, misspelling } from "./shape.js";

const COMMON = { name: { type: "text" }, cutoff: { type: "number", above: 0 } } as const;
const THREE_BODY: ObjectSpec = { ...COMMON, energy: { type: "text" }, parameters: { type: "function" } };
const NEIGHBOURS: ObjectSpec = {
  ...COMMON,
  list: { type: "choice", choices: ["half", "full"] },
  add: { type: "function" },
};

/** What a plug-in's `create` gave, with its `three-body` and `neighbours` parts checked and made into direct ones. */
export function compileParts(term: unknown, plan: Plan, errors: MethodErrors): unknown {
  if (!isRecord(term) || !Array.isArray(term.parts)) return term;
  const parts = term.parts.map((given: unknown, index) => {
    if (!isRecord(given) || (given.kind !== "three-body" && given.kind !== "neighbours")) return given;
    const [spec, where] = [given.kind === "three-body" ? THREE_BODY : NEIGHBOURS, `create().parts[${index}]`];
    const fault = misspelling(given, spec, where) ?? objectFault(given, spec, where);
    if (fault !== undefined) throw errors.error(InputError, `${fault}.`);
    const part = given as unknown as ThreeBodyPart | NeighbourPart;
    if (part.kind === "neighbours") return overNeighbours(part, plan);
    const parameters: ThreeBodyPart["parameters"] = (centre, a, b) => {
      const values = errors.attempt("parameters", InputError, () => part.parameters(centre, a, b));
      errors.requireAtOnce(values, "parameters", InputError);
      if (values === undefined || isRecord(values)) return values;
      throw errors.error(InputError, "parameters must return an object of numbers, or undefined.");
    };
    return threeBody({ name: part.name, energy: part.energy, cutoff: part.cutoff, parameters }, plan);
  });
  return { ...term, parts };
}
