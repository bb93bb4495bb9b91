import type { Problem } from "@rb/core";
import type { Substep, Table } from "../splitting/table.js";

type Flow = Substep["flow"];

const OPERATORS: ReadonlyMap<string, Flow> = new Map([
  ["p", "kick"],
  ["x", "drift"],
  ["T", "bath"],
  ["C1", "constrain"],
  ["C2", "project"],
]);

/** What a string must provide for. */
export interface Needs {
  readonly constraints: boolean;
  readonly thermostat: boolean;
}

/** As papers print them too: `C₂·p·C₁·x` or `C_2-p-C_1-x`. In the order in which they act, which is from the right. */
function operatorsOf(text: string): string[] {
  const plain = text.normalize("NFKC").replaceAll("_", "");
  return plain
    .split(/[-–·\s]+/u)
    .filter((name) => name !== "")
    .reverse();
}

/** Why an operator string is not a consistent step, if it is not. */
export function faultOfString(text: string, needs: Needs): Problem | undefined {
  const fault = (found: string, cure: string): Problem => ({ reason: `The step "${text}" ${found}.`, cure });
  const operators = operatorsOf(text);
  const unknown = operators.find((name) => !OPERATORS.has(name));
  if (unknown !== undefined) {
    return fault(
      `has the unknown operator "${unknown}"`,
      "Join p (kick), x (drift), T (thermostat), C1 (constrain positions) and C2 (constrain momenta) with hyphens.",
    );
  }
  if (!operators.includes("x")) return fault("has no x, so nothing would move", "Add a drift, as in p-x-p.");
  if (!operators.includes("p")) return fault("has no p, so no force would act", "Add a kick, as in p-x-p.");
  if (needs.thermostat && !operators.includes("T")) {
    return fault("has no T, so the thermostat would not act", "Add T, as in x-T-x, or remove the thermostat.");
  }
  const order = "Operators act from right to left.";
  let hasDrifted = false;
  for (const name of operators) {
    if (name === "C1" && !hasDrifted) {
      return fault("has a C1 with no drift before it to correct", `Put each C1 to the left of an x. ${order}`);
    }
    if (name === "p" && hasDrifted && needs.constraints) {
      return fault("takes forces at positions that are off the constraints", `Put C1 between p and x. ${order}`);
    }
    if (name === "x" || name === "C1") hasDrifted = name === "x";
  }
  return hasDrifted && needs.constraints
    ? fault("ends with positions that are off the constraints", `Put C1 to the left of the last x. ${order}`)
    : undefined;
}

/**
 * The table of a sound string. The occurrences of an operator share the step equally, and those that nothing needs are
 * left out. One that starts with a kick and ends with a drift is a leapfrog, whose momenta lag by half that kick.
 */
export function tableOfString(text: string, needs: Needs): Table {
  const isNeeded = (flow: Flow): boolean =>
    flow === "bath" ? needs.thermostat : flow === "kick" || flow === "drift" || needs.constraints;
  const flows = operatorsOf(text).flatMap((name) => OPERATORS.get(name) ?? []);
  const substeps = merged(
    flows.filter(isNeeded).map((flow) => ({ flow, weight: 1 / flows.filter((other) => other === flow).length })),
  );
  const motion = motionOf(substeps);
  const isLeapfrog = motion[0].flow === "kick" && motion.at(-1)?.flow === "drift";
  return isLeapfrog ? { substeps, lag: [{ flow: "kick", weight: motion[0].weight / 2 }] } : { substeps };
}

/** The kicks and flights from one true state to the next, at constant energy. */
export function onStep({ substeps, lag = [] }: Table): Table {
  const back = lag.map((kick) => ({ ...kick, weight: -kick.weight }));
  return { substeps: motionOf([...back, ...substeps, ...lag]) };
}

/** C₂ between a drift and its C₁ is consistent, but that flight can no longer be retraced. */
export function projectsInFlight({ substeps }: Table): boolean {
  const flows = substeps.map(({ flow }) => flow).filter((flow) => flow !== "bath");
  return flows.some((flow, s) => flow === "drift" && flows.at(s + 1) === "project");
}

/** Drifts that a C₁ parts stay apart. */
function motionOf(substeps: readonly Substep[]): Substep[] {
  const moving = merged(substeps.filter(({ flow }) => flow !== "bath" && flow !== "project"));
  return moving.filter(({ flow }) => flow !== "constrain");
}

function merged(substeps: readonly Substep[]): Substep[] {
  const runs: Substep[] = [];
  for (const { flow, weight } of substeps) {
    const earlier = runs.at(-1)?.flow === flow ? runs.pop() : undefined;
    runs.push({ flow, weight: weight + (earlier?.weight ?? 0) });
  }
  return runs;
}
