import { SHARED_OPTIONS, UNITS_OF, type Method, type MethodKind, type Option, type OptionSpec } from "@rb/core";
import { Registry } from "../registry.js";
import { OUTPUT } from "../spec/output.js";
import { RUN } from "../spec/run.js";
import { STAGE } from "../spec/stage.js";

type Schema = Readonly<Record<string, unknown>>;

const VARIABLE = { type: "string", pattern: "\\$\\{" };
const OFF = { enum: [false, "none"] };

/** The JSON Schema of run files, for editors. Units, and what depends on the system, are checked only by a run. */
export function runFileSchema(extra?: readonly Method[]): Schema {
  const registry = new Registry(extra);
  const choices = (kind: MethodKind, shared: OptionSpec = {}): Schema => {
    const methods = registry.ofKind(kind);
    const forms = methods.map(({ name, summary, options }) =>
      mapping({ ...shared, ...options }, { method: { const: name, description: summary } }, false),
    );
    return { anyOf: [{ enum: methods.map(({ name }) => name) }, ...forms, VARIABLE] };
  };
  const forces = registry.ofKind("force");
  const term = (methods: readonly Method[]): Schema => ({
    anyOf: [
      { enum: [...methods.map(({ name }) => name), true, null] },
      ...methods.map(({ name, term: kind = name, summary, options }) =>
        mapping(options, { kind: { const: kind }, method: { const: name, description: summary } }, false),
      ),
      OFF,
      VARIABLE,
    ],
  });
  const kinds = [...new Set(forces.map((method) => method.term ?? method.name))];
  const perStage = { forces: reference("forces"), output: mapping(OUTPUT) };
  const stage = mapping(STAGE, {
    integrator: reference("integrator"),
    thermostat: { anyOf: [reference("thermostat"), OFF] },
    ...perStage,
  });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "rb run file, version 1",
    ...mapping(RUN, { variables: { type: "object" }, stages: { type: "array", items: stage }, ...perStage }),
    definitions: {
      model: choices("model"),
      rotor: choices("rotor"),
      integrator: choices("integrator", SHARED_OPTIONS.integrator),
      thermostat: choices("thermostat", SHARED_OPTIONS.thermostat),
      barostat: choices("barostat"),
      constraint: choices("constraint"),
      forces: {
        type: "object",
        properties: Object.fromEntries(
          kinds.map((kind) => [kind, term(forces.filter((method) => (method.term ?? method.name) === kind))]),
        ),
        additionalProperties: { type: "object", required: ["kind"], properties: { kind: { enum: kinds } } },
      },
    },
  };
}

function reference(name: string): Schema {
  return { $ref: `#/definitions/${name}` };
}

/** @param isComplete False where a stage may leave out what the run file gives elsewhere. */
function mapping(spec: OptionSpec, others: Schema = {}, isComplete = true): Schema {
  const options = Object.entries(spec);
  const required = options.filter(([, option]) => isComplete && !option.optional && option.default === undefined);
  return {
    type: ["object", "null"],
    properties: { ...others, ...Object.fromEntries(options.map(([key, option]) => [key, described(option)])) },
    ...(required.length > 0 && { required: required.map(([key]) => key) }),
    additionalProperties: false,
  };
}

function described(option: Option): Schema {
  const unit = option.type === "number" ? UNITS_OF[option.dimension ?? "none"][0] : "";
  const description = [option.summary, unit && `A bare number is in ${unit}.`].filter(Boolean).join(" ");
  return { ...(description && { description }), default: option.default, anyOf: [...forms(option), VARIABLE] };
}

function forms(option: Option): Schema[] {
  switch (option.type) {
    case "number": {
      const { integer, min: minimum, max: maximum, above: exclusiveMinimum } = option;
      return [
        { type: integer ? "integer" : "number", minimum, maximum, exclusiveMinimum },
        { type: "string", pattern: "^\\s*[+-]?[0-9.]" },
      ];
    }
    case "boolean":
      return [{ type: "boolean" }];
    case "text":
      return [{ type: ["string", "number"] }];
    case "choice":
      return [{ enum: option.choices }];
    case "list":
      return [{ type: "array", items: described(option.of), minItems: option.length, maxItems: option.length }];
    case "map":
      return [{ type: "object", additionalProperties: described(option.of) }];
    case "fields":
      return [mapping(option.fields)];
    case "either":
      return option.forms.flatMap(forms);
    case "method":
      return [reference(option.kind)];
  }
}
