// Compares the run-file schema and the reference page with the options in the code. `--update` rewrites them.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import type { Option, OptionSpec } from "@rb/core";
import { runFileSchema } from "@rb/simulation";
import { Registry } from "../../packages/simulation/src/registry.js";
import { UNITS_OF } from "../../packages/simulation/src/run-file/unit-table.js";
import { describe } from "../../packages/simulation/src/run-file/validator.js";
import { OUTPUT } from "../../packages/simulation/src/spec/output.js";
import { RUN } from "../../packages/simulation/src/spec/run.js";
import { INTEGRATOR, STAGE, THERMOSTAT } from "../../packages/simulation/src/spec/stage.js";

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
    const accepts = nested && option.type !== "either" ? "the keys below" : describe(option) + (unit && `, in ${unit}`);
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

function table(spec: OptionSpec, prefix = ""): string[] {
  const body = rows(spec, prefix);
  return body.length > 0 ? [["| Key | Accepts | Default | Meaning |", "|---|---|---|---|", ...body].join("\n")] : [];
}

const { methods } = new Registry();
const page = [
  "# Reference of keys and methods",
  "Generated from the code by `npm run snapshots`. [Run files](run-file.md) explains how the keys work together.",
  "## Top level, models and system",
  ...table(RUN),
  "## Stages",
  ...table(STAGE, "stages[]."),
  ...table(INTEGRATOR, "stages[].integrator."),
  ...table(THERMOSTAT, "stages[].thermostat."),
  "## Output",
  ...table(OUTPUT, "output."),
  ...[...new Set(methods.map(({ kind }) => kind))].flatMap((kind) => [
    `## ${kind[0].toUpperCase()}${kind.slice(1)}s`,
    ...methods
      .filter((method) => method.kind === kind)
      .flatMap(({ name, term, source, summary, options }) => [
        `**\`${term ? `${term}: ` : ""}${name}\`** (${source}). ${summary}`,
        ...table(options),
      ]),
  ]),
];

const generated = {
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
