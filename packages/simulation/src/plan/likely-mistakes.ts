import type { MoleculeType, Plan } from "@rb/core";
import { claimsOf } from "@rb/forcefields";
import { norm, subtract } from "@rb/math";
import type { Entry } from "../run-file/entry.js";
import type { StagePlan } from "./types.js";

/** In nm. Read as Å, the range holds every chemical bond. */
const MISREAD_BOND = [0.7, 2.5];

/** Warns of what is valid and would run, but is hardly meant. */
export function warnOfLikelyMistakes(root: Entry, stages: readonly StagePlan[], plan: Plan): void {
  const hasLennardJones =
    !root.fields.has("forces") || stages.some(({ terms }) => terms.some((term) => claimsOf(term).mixes));
  for (const type of plan.system.moleculeTypes) {
    const sites = root.at("models", type.name, "sites");
    if (!Array.isArray(sites.value)) continue;
    if (hasLennardJones) warnOfLoneSigma(type, sites, plan);
    if (plan.system.units.name === "md") warnOfAngstroms(type, sites, plan);
  }
  warnOfUnusedOutput(root.at("output"), stages, plan);
  for (const stage of stages) {
    if (stage.entry.fields.has("constraints") && !stage.constraints) {
      stage.entry.at("constraints").warner(plan.warn)({
        reason: "No molecule has constraints, so this solver is not used.",
        cure: "Give a model treatment: constrained, or remove it.",
      });
    }
  }
}

function warnOfUnusedOutput(output: Entry, stages: readonly StagePlan[], { warn }: Plan): void {
  for (const [key, shared] of output.fields) {
    const isReplaced = ({ entry }: StagePlan): boolean => {
      const own = entry.at("output", key);
      return shared.overlaid(own) === own;
    };
    // The run's own directory holds its settings, whatever the stages say.
    if (key === "directory" || shared.value === null || stages.length === 0 || !stages.every(isReplaced)) continue;
    shared.warner(warn)({
      reason: `Every stage has an output.${key} of its own, so this one is not used.`,
      cure: "Change or remove the stages' own.",
    });
  }
}

function warnOfLoneSigma({ name, sites }: MoleculeType, entry: Entry, { warn }: Plan): void {
  const lone = sites.findIndex(({ sigma }, s) => sigma > 0 && !entry.at(s).fields.has("epsilon"));
  if (lone < 0) return;
  entry.at(lone).warner(warn)({
    reason: `The site ${sites[lone].name} of "${name}" has a sigma but no epsilon, so no Lennard-Jones force acts on it.`,
    cure: "Give it an epsilon, or epsilon: 0 if that is meant.",
  });
}

/** Sites of the size of atoms, all a bond's length in Å apart. */
function warnOfAngstroms({ name, sites }: MoleculeType, entry: Entry, { warn }: Plan): void {
  const massive = sites.filter(({ mass }) => mass > 0);
  const isBare = sites.every((_, s) => [0, 1, 2].every((k) => typeof entry.at(s, "position", k).value !== "string"));
  const largest = sites.reduce((most, { sigma }) => Math.max(most, sigma), 0);
  if (!isBare || massive.length < 2 || largest === 0 || largest > MISREAD_BOND[0]) return;
  const [first, ...others] = massive;
  const nearest = others.reduce(
    (least, { position }) => Math.min(least, norm(subtract(position, first.position))),
    Infinity,
  );
  if (nearest < MISREAD_BOND[0] || nearest > MISREAD_BOND[1]) return;
  entry.warner(warn)({
    reason: `In the model "${name}", the nearest atom to ${first.name} is ${nearest.toPrecision(3)} nm away. That is unusual.`,
    cure: 'Bare positions are in nm. Write them like "0.96 Å", or with nm if that is meant.',
  });
}
