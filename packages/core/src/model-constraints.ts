import { add, dot, norm, subtract, type Vec3 } from "@rb/math";
import type { Constraint } from "./constraint.js";
import type { Path, Warn } from "./errors.js";
import { alongEachAxis, holdShape } from "./held-shape.js";
import { describeSite, listedConstraints, modelError, pairKey } from "./model-checks.js";
import { STRAIGHT_SINE } from "./model-sites.js";
import type { BondedTerm, ConstraintGroup, ListedConstraint, Model, Site } from "./model.js";

/** Repartitioned hydrogens weigh up to 4 amu. */
const HEAVIEST_HYDROGEN = 4.5;

/** What a model's constraints hold, apart from those that it lists one by one. */
export function constraintGroups({ treatment, constraints, bonds = [] }: Model): ConstraintGroup[] {
  if (treatment !== "constrained") return [];
  if (constraints === undefined) return [bonds.length > 0 ? "bonds" : "shape"];
  return [constraints].flat().filter((item) => typeof item === "string");
}

/**
 * A model's constraints, between its sites.
 * @param fragmentOf For each site that is in a rigid fragment, a number that tells which.
 */
export function siteConstraints(
  model: Model,
  sites: readonly Site[],
  fragmentOf: ReadonlyMap<number, number>,
  warn?: Warn,
): Constraint[] {
  const groups = constraintGroups(model);
  const listed = listedConstraints(model);
  if (groups.includes("shape")) {
    if (groups.length + listed.length === 1 && fragmentOf.size === 0) return holdShape(model, sites, warn);
    throw modelError(
      model,
      "has its whole shape constrained, and fragments or other constraints besides",
      "Say under constraints which bonds or distances are held, without shape.",
      ["constraints"],
    );
  }
  const requireAtoms = (members: readonly number[], path: Path): void => {
    const site = members.find((s) => fragmentOf.has(s) || sites[s].mass === 0);
    if (site === undefined) return;
    throw modelError(
      model,
      `has a constraint on the site ${describeSite(model, site)}, which ${fragmentOf.has(site) ? "is in a rigid fragment" : "has no mass"}`,
      "Constraints act between single atoms. Use a bond with a k there, and leave it out of the constraints.",
      path,
    );
  };
  const arm = (from: number, to: number): Vec3 => subtract(sites[to].position, sites[from].position);
  const distances = new Map<number, { points: [number, number]; length: number }>();
  const hold = (a: number, b: number, length: number, path: Path): void => {
    requireAtoms([a, b], path);
    if (!(length > 0)) throw modelError(model, "has a constraint of length zero", "Give it a length.", path);
    distances.set(pairKey([a, b]), { points: [a, b], length });
  };

  const bondLengths = new Map<number, number | undefined>();
  model.bonds?.forEach(({ sites: [a, b], length }, k) => {
    bondLengths.set(pairKey([a, b]), length);
    const isChosen = groups.includes("bonds") || (groups.includes("h-bonds") && [sites[a], sites[b]].some(isHydrogen));
    const isFixed = fragmentOf.has(a) && fragmentOf.get(a) === fragmentOf.get(b);
    const isVirtual = [a, b].some((s) => sites[s].mass === 0 && !fragmentOf.has(s));
    if (isChosen && !isFixed && !isVirtual) hold(a, b, length ?? norm(arm(a, b)), ["bonds", k]);
  });
  if (groups.length > 0 && distances.size === 0) {
    warn?.({
      reason: `The model "${model.name}" has no ${groups.includes("bonds") ? "bonds" : "bonds to hydrogen"} to constrain.`,
      cure: "List them under bonds. A hydrogen is a site with the element H, or a light one whose name starts with H.",
      path: ["constraints"],
    });
  }

  const named = new Set<number>();
  const holdOnce = (a: number, b: number, length: number, path: Path): void => {
    if (named.size < named.add(pairKey([a, b])).size) return hold(a, b, length, path);
    throw modelError(model, `constrains the distance of the sites ${a} and ${b} twice`, "Keep one.", path);
  };
  const geometric = listed.filter(({ coefficients }) => !coefficients);
  for (const { sites: pair, length, path } of geometric.filter((item) => item.sites.length === 2)) {
    holdOnce(pair[0], pair[1], length ?? bondLengths.get(pairKey(pair)) ?? norm(arm(pair[0], pair[1])), path);
  }
  const termsAt = sites.map((): BondedTerm[] => []);
  for (const term of model.angles ?? []) termsAt[term.sites[1]].push(term);
  for (const { sites: three, angle, path } of geometric.filter((item) => item.sites.length === 3)) {
    const [a, apex, b] = three;
    const [one, two] = [a, b].map((end) => distances.get(pairKey([end, apex]))?.length);
    if (one === undefined || two === undefined) {
      throw modelError(model, "constrains an angle but not both of its arms", "Constrain those two bonds too.", path);
    }
    const given = angle ?? termsAt[apex].find(({ sites: ends }) => ends.includes(a) && ends.includes(b))?.angle;
    const [u, v] = [arm(apex, a), arm(apex, b)];
    const cosine = given === undefined ? dot(u, v) / (norm(u) * norm(v)) : Math.cos(given);
    if (!(1 - cosine ** 2 > STRAIGHT_SINE ** 2)) {
      throw modelError(model, "constrains a straight angle", "Make it rigid, or put those sites in a fragment.", path);
    }
    holdOnce(a, b, Math.sqrt(one ** 2 + two ** 2 - 2 * one * two * cosine), path);
  }
  const linear = listed.flatMap((item) => {
    if (!item.coefficients) return [];
    requireAtoms(item.sites, item.path);
    return linearConstraints(model, item, [...item.path, "coefficients"]);
  });
  return [...distances.values(), ...linear];
}

function linearConstraints(model: Model, listed: ListedConstraint, path: Path): Constraint[] {
  const { sites, coefficients = [], value = 0 } = listed;
  const weights = coefficients.filter((coefficient) => typeof coefficient === "number");
  const vectors = coefficients.map((each): Readonly<Vec3> => (typeof each === "number" ? [each, 0, 0] : each));
  if (weights.length > 0 && weights.length < sites.length) {
    throw modelError(model, "mixes numbers and vectors in a linear constraint", "Use one or the other.", path);
  }
  // Otherwise it would tie the molecule to the origin, and neither momentum nor pressure would be what they seem.
  if (
    !(
      norm(vectors.reduce((sum, each) => add(sum, each))) <
      1e-12 * vectors.reduce((most, each) => Math.max(most, norm(each)), 0)
    )
  ) {
    throw modelError(
      model,
      "has a linear constraint whose coefficients are all zero or do not add up to zero",
      "Constrain only where sites are relative to each other, like coefficients: [1, -1].",
      path,
    );
  }
  return weights.length > 0 ? alongEachAxis(sites, weights, value) : [{ points: sites, coefficients: vectors, value }];
}

function isHydrogen({ element, name, mass }: Site): boolean {
  return element === undefined ? /^\d*H/.test(name) && mass < HEAVIEST_HYDROGEN : element === "H" || element === "D";
}
