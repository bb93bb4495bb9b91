// Compares the run-file schema and the two reference pages with the definitions in the code. `--update` rewrites them.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import {
  describeOption,
  SHARED_OPTIONS,
  UNITS_OF,
  type Method,
  type MethodKind,
  type Option,
  type OptionSpec,
} from "@rb/core";
import { runFileSchema } from "@rb/simulation";
import { Registry } from "../../packages/simulation/src/registry.js";
import { OUTPUT } from "../../packages/simulation/src/spec/output.js";
import { RUN } from "../../packages/simulation/src/spec/run.js";
import { STAGE } from "../../packages/simulation/src/spec/stage.js";
import { commandReference } from "./command-reference.js";
import { anchorOf } from "./manual/markdown.js";

/** The options inside an option, and how their keys continue its own. */
function inner(option: Option): [suffix: string, spec: OptionSpec] | undefined {
  if (option.type === "fields") return ["", option.fields];
  if (option.type === "either") return option.forms.map(inner).find(Boolean);
  const nested = option.type === "list" || option.type === "map" ? inner(option.of) : undefined;
  return nested && [(option.type === "list" ? "[]" : ".NAME") + nested[0], nested[1]];
}

function rows(spec: OptionSpec, prefix: string): string[] {
  return Object.entries(spec).flatMap(([key, option]) => {
    const nested = inner(option);
    const unit = option.type === "number" ? UNITS_OF[option.dimension ?? "none"][0] : "";
    const accepts =
      nested && option.type !== "either" ? "the keys below" : describeOption(option) + (unit && `, in ${unit}`);
    const fallback =
      option.default === undefined ? (option.optional ? "" : "required") : `\`${JSON.stringify(option.default)}\``;
    const cells = [`\`${prefix}${key}\``, accepts, fallback, option.summary ?? ""].map((cell) =>
      cell.replaceAll("|", "\\|"),
    );
    return [
      `| ${cells.join(" | ")} |`,
      ...(nested && key !== "every" ? rows(nested[1], `${prefix}${key}${nested[0]}.`) : []),
    ];
  });
}

function table(body: readonly string[]): string[] {
  return body.length > 0 ? [["| Key | Accepts | Default | Meaning |", "|---|---|---|---|", ...body].join("\n")] : [];
}

/** The heading of each kind of method, and where a run file names one. */
const KINDS: Readonly<Record<MethodKind, readonly [heading: string, place: string]>> = {
  force: [
    "Force terms",
    "A term is a key under `forces`. In `coulomb: pme`, the key is `coulomb` and its `method` is `pme`.",
  ],
  integrator: ["Integrators", "Named under a stage's `integrator`."],
  rotor: ["Rotors", "Named under a stage's `integrator.rotor`."],
  thermostat: ["Thermostats", "Named under a stage's `thermostat`."],
  barostat: ["Barostats", "Named under a stage's `barostat`."],
  constraint: ["Constraint solvers", "Named under a stage's `constraints`."],
  model: ["Built-in models", "Named wherever a run file takes a model."],
};

function describeMethod({ name, term, source, summary, options }: Method): string[] {
  return [`### \`${term ? `${term}: ` : ""}${name}\``, `${summary} Source: ${source}.`, ...table(rows(options, ""))];
}

const { models, system, ...topLevel } = RUN;
const { methods } = new Registry();
const sections: Record<string, string[]> = {
  "Top level": [
    "Besides these keys there are [`variables`](run-file.md#numbers-names-and-variables), [`forces`](#force-terms), and the four sections that follow.",
    ...table(rows(topLevel, "")),
  ],
  Models: table(rows({ models }, "")),
  System: table(rows({ system }, "")),
  Stages: [
    "A stage may also have `forces` and `output`, which override those of the run file. Its `integrator` and `thermostat` take a `method`, that method's options, and the keys below.",
    ...table([
      ...rows(STAGE, "stages[]."),
      ...rows(SHARED_OPTIONS.integrator, "stages[].integrator."),
      ...rows(
        { ...SHARED_OPTIONS.thermostat, temperature: { ...SHARED_OPTIONS.thermostat.temperature, optional: true } },
        "stages[].thermostat.",
      ),
    ]),
  ],
  Output: table(rows(OUTPUT, "output.")),
};
for (const [kind, [heading, place]] of Object.entries(KINDS))
  sections[heading] = [place, ...methods.filter((method) => method.kind === kind).flatMap(describeMethod)];

const page = [
  "# Run-file reference",
  "Every key and method, generated from the code by `npm run snapshots`. [Run files](run-file.md) explains how they work together. In a key, `NAME` is a name of your choice, and `[]` an entry of a list. Units are those of a bare number.",
  Object.keys(sections)
    .map((heading) => `- [${heading}](#${anchorOf(heading)})`)
    .join("\n"),
  ...Object.entries(sections).flatMap(([heading, parts]) => [`## ${heading}`, ...parts]),
];

const generated = {
  "docs/command-reference.md": commandReference(),
  "docs/reference.md": `${page.join("\n\n")}\n`,
  "packages/simulation/run-file.schema.json": `${JSON.stringify(runFileSchema())}\n`,
};
for (const [path, text] of Object.entries(generated)) {
  if (process.argv.includes("--update")) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, "utf8") !== text) {
    console.error(`${path} is out of date: npm run snapshots`);
    process.exitCode = 1;
  }
}
