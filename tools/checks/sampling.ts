// The long version of the sampling tests: npx tsx tools/checks/sampling.ts [EFFORT] [THERMOSTAT ...]
import { checkSampling } from "@rb/simulation/conformance";
import { Registry } from "../../packages/simulation/src/registry.js";
import { validChoice } from "../../packages/simulation/src/conformance/choices.js";
import { samplingCases } from "../../packages/simulation/test/sampling-cases.js";

const words = process.argv.slice(2);
const effort = Number(words.find((word) => Number(word) > 0) ?? 5);
const registry = new Registry();
const names = words.filter((word) => !(Number(word) > 0)).map((method) => registry.find("thermostat", { method }).name);

for (const { method, options, integrator } of samplingCases()) {
  if (names.length > 0 && !names.includes(method.name)) continue;
  const checks = checkSampling(method, options, { effort, integrator }).filter(({ verdict }) => verdict !== "refused");
  const failed = checks.filter(({ verdict }) => verdict === "fail");
  const claimsNothing = method.claims?.(validChoice(method, options, registry), registry.find).samples === undefined;
  const isRight = failed.length > 0 === claimsNothing;
  const verdict = !isRight ? "FAILED" : claimsNothing ? "rejected, as it should be" : "passed";
  console.log(
    `${method.name} ${JSON.stringify(options)}${integrator ? ` under ${integrator.method}` : ""}: ${verdict}`,
  );
  const worst = [...new Set(checks.map(({ name }) => name))].map((name) => {
    const values = checks.filter((check) => check.name === name).map(({ measured }) => measured);
    return `${name} ${Number((name === "order" ? Math.min(...values) : Math.max(...values)).toPrecision(2))}`;
  });
  console.log(`  ${worst.join(", ")}`);
  if (isRight) continue;
  for (const { name, problem, measured, limit, message } of failed) {
    console.log(`  ${name} on ${problem}: ${message ?? `${measured.toPrecision(3)} against ${limit}`}`);
  }
  process.exitCode = 1;
}
