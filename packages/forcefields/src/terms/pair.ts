import { refusal, type OptionValue, type PairPart, type Site } from "@rb/core";
import { Algebra, parse, variablesOf } from "@rb/simd";
import { reading, usesAxes } from "../pairs/pair-energy.js";
import { splineBins } from "../pairs/spline.js";
import { checkSymmetry } from "../pairs/symmetry.js";
import { withTraits } from "../pairs/traits.js";
import { defineTerm, unusedParameter } from "./define.js";
import { chosenEnding, pairOptions, resolveEnding } from "./ending.js";
import { expressionReach } from "./reach.js";
import { ModelSites, requiredBetween } from "./selection.js";
import { checkTurning } from "./turning.js";

const VARIABLES = ["r", "cosI", "cosJ", "cosIJ"];
const MAX_BINS = 2 ** 18;

const RULES = {
  arithmetic: (a: number, b: number) => (a + b) / 2,
  geometric: (a: number, b: number) => (a === b ? a : Math.sqrt(a) * Math.sqrt(b)),
  product: (a: number, b: number) => a * b,
};

const QUANTITY = { type: "number", dimension: "any" } as const;

const parameterOption = {
  type: "either",
  forms: [
    QUANTITY,
    {
      type: "fields",
      fields: {
        sites: { type: "map", of: QUANTITY, optional: true, summary: "Values by model or site type." },
        mixing: {
          type: "choice",
          choices: ["arithmetic", "geometric", "product"],
          optional: true,
          summary: "How the values of two sites make that of their pair. Needed with sites.",
        },
        pairs: {
          type: "list",
          of: {
            type: "fields",
            fields: { between: requiredBetween, value: { ...QUANTITY, summary: "For those pairs." } },
          },
          optional: true,
          summary: "Values for pairs of selections, which come before the mixed ones.",
        },
      },
    },
  ],
} as const;

/** A pair potential of your own: an expression in r and the cosines of two axes, or a table. */
export const pair = defineTerm({
  name: "pair",
  serves: ["plane"],
  source: "rb 2026",
  citations: [],
  summary: "A pair potential of your own: an expression in r and the cosines of two axes, or a table.",
  options: {
    energy: {
      type: "text",
      optional: true,
      summary: "An expression in r, cosI, cosJ, cosIJ and the parameters. With a table it may use the name table too.",
    },
    parameters: {
      type: "map",
      of: parameterOption,
      optional: true,
      summary: "By name: a quantity, or values by site and by pair.",
    },
    table: {
      type: "list",
      of: { type: "list", of: { type: "number" }, length: 2 },
      optional: true,
      summary: "Rows of r and energy in the run's units, joined by a cubic spline. The last r is the default cut-off.",
    },
    scale14: {
      type: "number",
      min: 0,
      optional: true,
      summary: "The factor on the energy of pairs three bonds apart. Left out, it is the model's scale14.lj.",
    },
    ...pairOptions,
  },
  unused({ energy = "table", parameters = {} }) {
    const [name] = Object.entries(parameters).find(([, p]) => typeof p === "object" && p.mixing && !p.sites) ?? [];
    if (name === undefined) return unusedParameter(energy, parameters);
    const reason = `The parameter ${name} has no values by site to mix.`;
    return { reason, cure: "Add sites, or remove mixing.", path: ["parameters", name, "mixing"] };
  },
  prepare(options, plan) {
    const { energy = "table", parameters = {}, between } = options;
    if (options.energy === undefined && !options.table) {
      throw refusal(
        "This pair term has no energy.",
        'Give an expression, like energy: "4*(r^-12 - r^-6)", or a table.',
      );
    }
    const table = options.table && checkedTable(options.table, options.cutoff);
    if (table && options.cutoffBy === "molecule") {
      const reason = "With a cut-off by molecule, two sites can lie beyond the end of the table.";
      throw refusal(reason, "Leave cutoffBy out, or give an expression.", "cutoffBy");
    }
    const used = namesUsed(energy, Object.keys(parameters), table ? [...VARIABLES, "table"] : VARIABLES);
    if (table && !used.has("table")) {
      throw refusal(
        "The energy does not use the table.",
        "Use the name table in it, or leave one of them out.",
        "energy",
      );
    }
    const sites = new ModelSites(plan.system);
    const values = Object.entries(parameters).map(([name, given]) => [name, valueOf(name, given, sites)] as const);
    const ofPair = (a: Site, b: Site) => Object.fromEntries(values.map(([name, value]) => [name, value(a, b)]));
    const inOrder = sites.ordered(between);
    const kinds = sites.kinds();
    const bare: PairPart = {
      kind: "pair",
      name: "pairs",
      energy,
      table,
      scale14: options.scale14,
      cutoff: Infinity,
      parameters: sites.restrict(
        withTraits(ofPair, (site) => sites.labelOf(site)),
        between,
      ),
    };
    const endless: PairPart = usesAxes(bare)
      ? { ...bare, parameters: (a, b) => (inOrder(a, b) ? ofPair(a, b) : undefined) }
      : bare;
    const ending = resolveEnding({ ...options, cutoff: options.cutoff ?? table?.at(-1)?.[0] }, plan, () =>
      expressionReach(endless, kinds, plan.system),
    );
    const part = { ...endless, ...ending };
    // This finds any pair that lacks a value.
    for (const a of kinds) for (const b of kinds) part.parameters(a, b);
    if (usesAxes(part)) checkSymmetry(part, kinds, "The energy", ["energy"]);
    const [usesI, usesJ] = ["cosI", "cosJ"].map((name) => used.has(name) || used.has("cosIJ"));
    const warnOfFrozen = checkTurning(plan, (site) =>
      kinds.some((other) => (usesI && inOrder(site, other)) || (usesJ && inOrder(other, site))),
    );
    return () => {
      warnOfFrozen();
      return { parts: [part], chosen: chosenEnding(ending) };
    };
  },
});

function namesUsed(energy: string, parameters: readonly string[], variables: readonly string[]): Set<string> {
  for (const name of parameters) {
    if (/^[\p{L}_][\p{L}\d_]*$/u.test(name) && !variables.includes(name)) continue;
    const cure = `Use letters, digits and _, start with a letter, and avoid ${variables.join(", ")}.`;
    throw refusal(`"${name}" cannot name a parameter.`, cure, "parameters", name);
  }
  const algebra = new Algebra();
  const names = Object.fromEntries([...variables, ...parameters].map((name) => [name, algebra.variable(name)]));
  return variablesOf([reading("The energy", ["energy"], () => parse(algebra, energy, names))]);
}

function valueOf(
  name: string,
  given: OptionValue<typeof parameterOption>,
  sites: ModelSites,
): (a: Site, b: Site) => number {
  if (typeof given === "number") return () => given;
  const path = ["parameters", name];
  const { mixing, pairs = [] } = given;
  if (given.sites && !mixing) {
    const cure = `Add mixing: ${Object.keys(RULES).join(", ")}.`;
    throw refusal(`The parameter ${name} has values by site, and no rule to mix them.`, cure, ...path);
  }
  const ofSite = sites.bySite(given.sites ?? {}, [...path, "sites"]);
  const ofPair = sites.byPair(pairs, [...path, "pairs"]);
  return (a, b) => {
    const [first, second] = [ofSite(a), ofSite(b)];
    const mixed = mixing && first !== undefined && second !== undefined ? RULES[mixing](first, second) : undefined;
    const value = ofPair(a, b)?.value ?? mixed;
    if (value !== undefined && !Number.isNaN(value)) return value;
    const lack = value === undefined ? "no value" : "no geometric mean, since a value is negative,";
    const cure = "Give a value for that pair, or leave it out of the term with between.";
    throw refusal(`The parameter ${name} has ${lack} for the sites ${a.type} and ${b.type}.`, cure, ...path);
  };
}

function checkedTable(rows: readonly (readonly number[])[], cutoff = 0): NonNullable<PairPart["table"]> {
  if (rows.length < 4) throw refusal(`The table has ${rows.length} rows.`, "Give at least 4.", "table");
  const table = rows.map(([r, energy]) => [r, energy] as const);
  const bad = table.findIndex(([r], k) => (k === 0 ? r < 0 : r <= table[k - 1][0]));
  if (bad >= 0) {
    const cure = "Start at 0 or above, and let r rise from row to row.";
    throw refusal(`The table has r = ${table[bad][0]} out of order.`, cure, "table", bad);
  }
  if (splineBins(table).count > MAX_BINS) {
    const reason = `The table's closest two rows are under 1/${MAX_BINS} of its range apart.`;
    throw refusal(reason, "Use fewer rows, or space them more evenly.", "table");
  }
  const [[first], [last]] = [table[0], table[table.length - 1]];
  if (cutoff > last || (cutoff > 0 && cutoff <= first)) {
    const reason = `The table runs from ${first} to ${last}, and the cut-off is ${cutoff}.`;
    throw refusal(reason, "Give a cutoff within the table, or leave it out.", "cutoff");
  }
  return table;
}
