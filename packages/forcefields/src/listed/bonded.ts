import { refusal, type BondedKind, type BondedTerm, type System } from "@rb/core";
import { Algebra, parse } from "@rb/simd";
import { reading } from "../pairs/pair-energy.js";
import { defineTerm } from "../terms/define.js";
import { angle, dihedral, length, type Coordinate } from "./coordinates.js";
import { feneTerm, guardStretch } from "./fene.js";
import { listedPart, type ListedTerm } from "./listed-part.js";
import { bondedVibrations } from "./periods.js";
import { isSeries, seriesTerms } from "./torsion-series.js";

const COORDINATES: Readonly<Record<BondedKind, Coordinate>> = {
  bonds: length,
  angles: angle,
  torsions: dihedral,
  impropers: dihedral,
};

const TURN = 2 * Math.PI;
/** φ − angle by the shorter way round, where both lie within half a turn of zero. */
const TWIST = `phi - rest - ${TURN} * (step(phi - rest - ${Math.PI}) - step(rest - phi - ${Math.PI}))`;

/** The bonds, angles, torsions and impropers of the models. */
export const bonded = defineTerm({
  name: "bonded",
  serves: ["plane"],
  source: "Blondel 1996",
  citations: [],
  summary: "The bonds, angles, torsions and impropers of the models. It is on whenever they have any.",
  claims: () => ({ standsFor: ["bonds"] }),
  options: {},
  vibrations: (_options, system) => bondedVibrations(system),
  prepare(_options, { system }) {
    checkExpressions(system);
    const partOf = ([kind, coordinate]: [string, Coordinate]) => {
      const part = listedPart(kind, coordinate, system, ({ bonded = [] }) => {
        const terms = bonded.filter((term) => term.kind === kind);
        const others = terms.filter((term) => !isSeries(term));
        return [...seriesTerms(terms.filter(isSeries)), ...others.map((term) => asExpression(term, coordinate))];
      });
      return part && kind === "bonds" ? guardStretch(part, system) : (part ?? []);
    };
    return () => ({ parts: Object.entries(COORDINATES).flatMap(partOf) });
  },
});

/** The built-in forms take the same path as a user's own. */
function asExpression(term: BondedTerm, coordinate: Coordinate): ListedTerm {
  const { sites, energy, parameters = {}, k = 0, n, phase = 0 } = term;
  if (energy !== undefined) return { sites, energy, parameters };
  if (term.maxLength !== undefined) return feneTerm(term);
  if (n !== undefined) return { sites, energy: "k * (1 + cos(n * phi - phase))", parameters: { k, n, phase } };
  const rest = term.length ?? term.angle ?? 0;
  if (coordinate !== dihedral)
    return { sites, energy: `k / 2 * (${coordinate.name} - rest)^2`, parameters: { k, rest } };
  return { sites, energy: `k / 2 * (${TWIST})^2`, parameters: { k, rest: rest - TURN * Math.round(rest / TURN) } };
}

/** The fault is a model's, so its path starts at the top of the run file. */
function checkExpressions(system: System): void {
  for (const { name: model, bonded = [] } of system.moleculeTypes) {
    for (const { kind, index, energy, parameters = {} } of bonded) {
      if (energy === undefined) continue;
      const { name } = COORDINATES[kind];
      const path = ["models", model, kind, index];
      if (Object.hasOwn(parameters, name)) {
        const reason = `The model "${model}" has a parameter "${name}", which is the name of the term's own coordinate.`;
        throw refusal(reason, "Rename the parameter.", ...path, "parameters", name);
      }
      const algebra = new Algebra();
      const constants = Object.entries(parameters).map(([key, value]) => [key, algebra.constant(value)] as const);
      const names = { [name]: algebra.variable(name), ...Object.fromEntries(constants) };
      reading(`An energy under ${kind} of the model "${model}"`, [...path, "energy"], () =>
        parse(algebra, energy, names),
      );
    }
  }
}
