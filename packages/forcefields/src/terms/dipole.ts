import { refusal, type PairPart, type Plan } from "@rb/core";
import { permittivityOption, reactionStrength } from "./coulomb.js";
import { defineTerm } from "./define.js";
import { constantPart, dipolePairs, hasDipole, type RadialFactors } from "./dipole-pairs.js";
import { chosenEnding, pairOptions, requireCutoff, resolveEnding, type Ending } from "./ending.js";
import { ModelSites, type Between } from "./selection.js";
import { checkTurning } from "./turning.js";

/** Point dipoles with each other and with charges, in open space or truncated. */
export const directDipole = defineTerm({
  name: "direct",
  serves: ["plane"],
  term: "dipole",
  source: "Stockmayer 1941",
  citations: [],
  summary: "Point dipoles with each other and with charges, in open space or truncated.",
  options: {
    ...pairOptions,
    modifier: {
      ...pairOptions.modifier,
      choices: [...pairOptions.modifier.choices, "smooth"],
      summary: `${pairOptions.modifier.summary} With smooth, both do by adding a r⁴ + b to 1/r³ (Kol 1997).`,
    },
  },
  prepare(options, plan) {
    const { modifier } = options;
    if (modifier === "smooth" && (options.cutoffBy === "molecule" || options.switchStart !== undefined)) {
      const reason = "The modifier smooth acts site by site, and has no start.";
      throw refusal(reason, "Leave cutoffBy and switchStart out, or use a switch.", "modifier");
    }
    const ending = resolveEnding({ ...options, modifier: modifier === "smooth" ? "none" : modifier }, plan);
    const { cutoff } = ending;
    // Kol, Laird & Leimkuhler, J. Chem. Phys. 107, 2580 (1997), Eq. (36), and the same for a charge's 1/r².
    const power = (n: number): string =>
      modifier === "smooth"
        ? `(r^-${n} + ${(n / 4) * cutoff ** -(n + 4)} * r^4 - ${(1 + n / 4) * cutoff ** -n})`
        : `r^-${n}`;
    const pairs = selected(
      { parallel: power(3), inLine: `3 * ${power(3)}`, charge: power(2) },
      ending,
      options.between,
      plan,
    );
    const warn = checkDipoles(plan);
    return () => {
      warn();
      return { parts: [pairs], chosen: chosenEnding(ending) };
    };
  },
});

/** Point dipoles with each other and with charges within the cut-off, and a uniform dielectric beyond it. */
export const dipoleReactionField = defineTerm({
  name: "reaction-field",
  term: "dipole",
  source: "Barker 1973",
  citations: ["Barker & Watts, Mol. Phys. 26, 789 (1973)"],
  summary: "Point dipoles with each other and with charges within the cut-off, and a uniform dielectric beyond it.",
  options: {
    ...pairOptions,
    modifier: {
      type: "choice",
      choices: ["none", "switch", "cubic-switch"],
      default: "switch",
      summary: "A switch makes the energy continuous, from switchStart on. A shift would cancel the reaction field.",
    },
    epsilon: permittivityOption,
  },
  claims: ({ epsilon = Infinity }) => ({ permittivity: epsilon }),
  prepare(options, plan) {
    requireCutoff("A reaction field", options.cutoff, plan);
    const ending = resolveEnding(options, plan);
    const field = 2 * reactionStrength(ending.cutoff, options.epsilon);
    const factors = { parallel: `r^-3 - ${field}`, inLine: "3 * r^-3", charge: `r^-2 - ${field} * r` };
    const pairs = selected(factors, ending, options.between, plan);
    const warn = checkDipoles(plan);
    return () => {
      warn();
      const self = constantPart(
        "self",
        plan.system,
        () => -field,
        () => 0,
        (a, b) => pairs.parameters(a, b) !== undefined,
      );
      return { parts: [pairs, self], chosen: chosenEnding(ending) };
    };
  },
});

/** Refuses dipoles that cannot turn as they must, and returns a function that gives the warnings. */
export function checkDipoles(plan: Plan): () => void {
  if (plan.system.moleculeTypes.some(({ sites }) => sites.some(hasDipole))) return checkTurning(plan, hasDipole);
  return () => plan.warn({ reason: "No site has a dipole.", cure: "Give sites a dipole, or remove the term." });
}

function selected(factors: RadialFactors, ending: Ending, between: Between | undefined, { system }: Plan): PairPart {
  const part = dipolePairs("pairs", factors, system.units.coulomb);
  return { ...part, ...ending, parameters: new ModelSites(system).restrict(part.parameters, between) };
}
