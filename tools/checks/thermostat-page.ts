// Compares the tables of pairings in docs/thermostats.md with the registry. `--update` rewrites them.
import { readFileSync, writeFileSync } from "node:fs";
import type { Method, MethodChoice } from "@rb/core";
import { canHost, isWholeStep } from "@rb/integrators";
import { validChoice } from "../../packages/simulation/src/conformance/choices.js";
import { shapeProblems } from "../../packages/simulation/src/conformance/problems.js";
import { refusal } from "../../packages/simulation/src/conformance/trial.js";
import { Registry } from "../../packages/simulation/src/registry.js";

const PAGE = "docs/thermostats.md";
const GENERATED = /(<!-- generated: pairings -->\n)[^]*?(<!-- end -->)/;
const NEEDS = ["constraints", "levels", "barostat"] as const;
/** For the integrators that have no scheme until a user gives one. */
const REQUIRED: Readonly<Record<string, object>> = { splitting: { kicks: [0.5, 0.5], drifts: [1] } };

const registry = new Registry();
const { find } = registry;
const integrators = registry.ofKind("integrator");
// Every integrator serves these, so a refusal is of the pairing.
const [problem] = shapeProblems(false).filter(({ name }) => name === "linear bodies");

const choose = (method: Method): MethodChoice => validChoice(method, REQUIRED[method.name] ?? {}, registry);
const list = (methods: readonly Method[]): string => methods.map(({ name }) => `\`${name}\``).join(", ");
const table = (rows: readonly string[][]): string =>
  rows
    .toSpliced(
      1,
      0,
      rows[0].map(() => "---"),
    )
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");

function partners(bath: Method): string {
  const fits = integrators.filter(
    (integrator) =>
      canHost(integrator, bath) &&
      !refusal({ integrator: choose(integrator), thermostat: choose(bath), find }, problem),
  );
  const rest = integrators.filter((integrator) => !fits.includes(integrator));
  return fits.length <= rest.length ? list(fits) : rest.length > 0 ? `all but ${list(rest)}` : "all";
}

const baths = registry.ofKind("thermostat").toSorted((a, b) => a.name.localeCompare(b.name, "en"));
const ofBaths = baths.map((bath) => [
  list([bath]),
  bath.claims?.(choose(bath), find).samples ?? "no ensemble",
  isWholeStep(bath) ? "yes" : "",
  partners(bath),
  ...NEEDS.map((need) => (bath.serves?.includes(need) ? "yes" : "no")),
]);
const ofIntegrators = NEEDS.map((need) => [need, list(integrators.filter(({ serves }) => serves?.includes(need)))]);
const tables = [
  table([["Thermostat", "Samples", "Owns the step", "Integrators", "Constraints", "Levels", "Barostat"], ...ofBaths]),
  table([["With", "the integrator must be one of"], ...ofIntegrators]),
];

const present = readFileSync(PAGE, "utf8");
if (!GENERATED.test(present)) throw new Error(`${PAGE} has lost the comments that mark its tables.`);
const wanted = present.replace(
  GENERATED,
  (_, open: string, close: string) => `${open}\n${tables.join("\n\n")}\n\n${close}`,
);
if (process.argv.includes("--update")) writeFileSync(PAGE, wanted);
else if (wanted !== present) {
  console.error(`${PAGE} is out of date: npm run snapshots`);
  process.exitCode = 1;
}
