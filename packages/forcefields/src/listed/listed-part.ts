import type { DirectPart, MoleculeType, System } from "@rb/core";
import { Algebra, differentiate, lower, parse, type Expression, type Value } from "@rb/simd";
import type { Coordinate } from "./coordinates.js";
import { listedSum, type Batch } from "./listed-sum.js";

/** An energy that is made from the expression `text`, but is more than that. */
export interface Formula {
  readonly text: string;
  /** Names all that `read` depends on. */
  readonly key: string;
  read(algebra: Algebra, names: Readonly<Record<string, Expression>>): Expression;
}

/** An energy that depends on one coordinate of some of a molecule's sites. */
export interface ListedTerm {
  readonly sites: readonly number[];
  /** In the coordinate and the parameters. Terms with the same one share a kernel, whatever their molecules. */
  readonly energy: string | Formula;
  readonly parameters: Readonly<Record<string, number>>;
}

/** The terms with one energy, and the names of the parameters that it reads. */
interface Form {
  readonly formula: Formula;
  readonly names: readonly string[];
  readonly exponents: readonly string[];
  /** By the values of the exponents. */
  readonly batches: Map<string, Batch & { readonly byType: number[][] }>;
}

/** A part that sums listed terms over all molecules. Undefined if there are none. */
export function listedPart(
  name: string,
  coordinate: Coordinate,
  system: System,
  termsOf: (type: MoleculeType) => Iterable<ListedTerm>,
): DirectPart | undefined {
  const forms = new Map<string, Form>();
  system.moleculeTypes.forEach((type, t) => {
    for (const { sites, energy, parameters } of termsOf(type)) {
      const key = typeof energy === "string" ? energy : energy.key;
      let form = forms.get(key);
      if (!form) forms.set(key, (form = formOf(energy, Object.keys(parameters))));
      // An exponent must be known to the kernel, as only then may the base be zero or negative.
      const values = form.exponents.map((each) => `${each}=${parameters[each]}`).join();
      let batch = form.batches.get(values);
      if (!batch) {
        const constants = form.exponents.map((each) => [each, parameters[each]] as const);
        const potential = potentialOf(coordinate, form, constants);
        batch = { key: `${form.names.join()} ${values} ${key}`, width: form.names.length, byType: [], potential };
        form.batches.set(values, batch);
      }
      const row = (batch.byType[t] ??= []);
      for (const site of sites) row.push(site);
      for (const each of form.names) row.push(parameters[each]);
    }
  });
  const batches = [...forms.values()].flatMap((form) => [...form.batches.values()]);
  if (batches.length === 0) return undefined;
  return { kind: "direct", name, threaded: true, add: listedSum(coordinate, system, batches) };
}

function formOf(energy: ListedTerm["energy"], given: readonly string[]): Form {
  const formula: Formula =
    typeof energy === "string"
      ? { text: energy, key: energy, read: (algebra, names) => parse(algebra, energy, names) }
      : energy;
  const wordsOf = (text: string): Set<string> => new Set(text.split(/[\s+\-*/^(),;=]+/));
  const words = wordsOf(formula.text);
  const raised = wordsOf(exponentsIn(formula.text).join(" "));
  // What an exponent's definition names is in the exponent too. The loop meets the words that it adds.
  const definitions = formula.text.split(";").map((each) => each.split("="));
  for (const word of raised) {
    const defined = definitions.find(([name]) => name.trim() === word)?.at(1);
    for (const inner of wordsOf(defined ?? "")) raised.add(inner);
  }
  const names = given.filter((name) => words.has(name));
  return { formula, names, exponents: names.filter((name) => raised.has(name)), batches: new Map() };
}

/** The operand after each ^: a name, a call, or all up to the matching bracket. */
function exponentsIn(text: string): string[] {
  return [...text.matchAll(/\^[\s+-]*[^\s+\-*/^(),;]*\s*/g)].map(({ index, 0: { length } }) => {
    let end = index + length;
    for (let depth = 0; end < text.length && (depth > 0 || text[end] === "("); end++) {
      depth += Number(text[end] === "(") - Number(text[end] === ")");
    }
    return text.slice(index, end);
  });
}

function potentialOf(
  coordinate: Coordinate,
  { formula, names }: Form,
  constants: readonly (readonly [name: string, value: number])[],
): Batch["potential"] {
  return (at, { parameters }) => {
    const algebra = new Algebra();
    const variable = algebra.variable("coordinate");
    const energy = formula.read(algebra, {
      ...Object.fromEntries(names.map((name, k) => [name, algebra.variable(`parameter${k}`)])),
      ...Object.fromEntries(constants.map(([name, value]) => [name, algebra.constant(value)])),
      [coordinate.name]: coordinate.size === 2 ? algebra.power(variable, 0.5) : variable,
    });
    const inputs = {
      coordinate: at.value,
      ...Object.fromEntries(parameters.map((each, k) => [`parameter${k}`, each])),
    };
    const known = new Map<Expression, Value<"f64">>();
    if (at.cos && at.sin) known.set(algebra.call("cos", variable), at.cos).set(algebra.call("sin", variable), at.sin);
    const [slope, value] = lower([differentiate(algebra, energy, "coordinate"), energy], inputs, known);
    return { slope, energy: () => value };
  };
}
