import { defineMethod, InputError, RunError, type Site } from "@rb/core";
import { vectorAt } from "@rb/math";
import { Algebra, differentiate, lower, parse, sumOf, Sums, Triple, variablesOf, type Expression } from "@rb/simd";
import { onTeam } from "../on-team.js";
import { SiteAxes } from "../pairs/axes.js";
import { reading } from "../pairs/pair-energy.js";
import { unusedParameter } from "../terms/define.js";
import { selected, selectOption, siteDefinitions } from "./held.js";
import { externalTerm, FIELD_OR_RESTRAINT } from "./term.js";

const COORDINATES = ["x", "y", "z", "ux", "uy", "uz"];
const PROPERTIES = ["charge", "dipole"] as const;
const QUANTITY = { type: "number", dimension: "any" } as const;

/** U = Σ u(x, y, z, ux, uy, uz) over the selected sites, differentiated and compiled, in double precision. */
export const oneBody = defineMethod({
  ...FIELD_OR_RESTRAINT,
  name: "oneBody",
  source: "Lagrange 1788",
  summary: "Your own energy of a site, as an expression in its position and its axis.",
  options: {
    energy: {
      type: "text",
      summary: "In x, y, z, the axis ux, uy, uz, the site's charge and dipole, and the parameters.",
    },
    parameters: {
      type: "map",
      of: { type: "either", forms: [QUANTITY, { type: "map", of: QUANTITY }] },
      default: {},
      summary: "By name: a quantity, or one for each site type.",
    },
    select: selectOption,
  },
  unused: ({ energy, parameters }) => unusedParameter(energy, parameters),
  create({ energy: text, parameters, select }, { system }) {
    const sites = selected(system, select);
    const all = siteDefinitions(system);
    const definitions = Array.from(sites, (s) => all[s]);
    const { wanted, columns } = read(text, constantsOf(parameters, definitions));
    const used = variablesOf(wanted);
    const turns = COORDINATES.slice(3).some((name) => used.has(name));
    const sum = onTeam((team) => {
      const axes = new SiteAxes(system, turns ? sites : new Int32Array(), team);
      const sums = new Sums(team, 2);
      /** For each site, a number that is finite if its energy and its slopes are. */
      const checks = team.allocate(Float64Array, sites.length);
      const kernel = team.kernel({ parameters: ["f64[]", "f64[]"], grain: 512 }, (code, position, force) =>
        sums.collect(code, code.lanes("f64"), (items) => {
          const own = items.lookUp(code.array(team.store(Int32Array, sites)));
          const coordinates = [position, ...(turns ? [code.array(axes.axis)] : [])].flatMap((array) =>
            own.read(array, 3),
          );
          const inputs = Object.fromEntries(coordinates.map((value, k) => [COORDINATES[k], value]));
          for (const [name, values] of columns)
            inputs[name] = items.number(code.array(team.store(Float64Array, values)));
          const [energy, ...slopes] = lower(wanted, inputs);
          own.write(force, own.triple(force).sub(new Triple(slopes.slice(0, 3))));
          if (turns) own.write(code.array(axes.force), new Triple(slopes.slice(3)).scale(-1));
          const check = sumOf([energy, ...slopes]);
          items.write(code.array(checks), [check]);
          return [energy, check];
        }),
      );
      return ({ sitePosition, orientation }, { siteForce, torque }) => {
        axes.place(orientation);
        team.share(kernel, sites.length, sitePosition, siteForce);
        const totals = sums.take();
        const n = Number.isFinite(totals[1]) ? -1 : checks.findIndex((check) => !Number.isFinite(check));
        if (n >= 0) {
          throw new RunError({
            reason: `The energy "${text}" or its slope is not finite for site ${sites[n]} (${definitions[n].type}) at [${vectorAt(sitePosition, sites[n]).join(", ")}].`,
            cure: "Look for a division by zero, or a root or a logarithm of a number that is not above zero.",
          });
        }
        axes.addTorques(torque);
        return totals[0];
      };
    });
    return externalTerm("oneBody", sum);
  },
});

/** Each name that is not a coordinate, with its value at each site. */
function constantsOf(
  parameters: Readonly<Record<string, number | Readonly<Record<string, number>>>>,
  sites: readonly Site[],
): [name: string, values: number[]][] {
  const types = [...new Set(sites.map(({ type }) => type))];
  const own = Object.entries(parameters).map(([name, value]): [string, number[]] => {
    const path = ["parameters", name];
    if ([...COORDINATES, ...PROPERTIES].includes(name)) {
      throw new InputError({ reason: `"${name}" already has a meaning.`, cure: "Rename the parameter.", path });
    }
    if (typeof value === "number") return [name, sites.map(() => value)];
    if (Object.keys(value).length === types.length && types.every((type) => Object.hasOwn(value, type))) {
      return [name, sites.map(({ type }) => value[type])];
    }
    const reason = `The parameter "${name}" is not given for just the selected site types.`;
    throw new InputError({ reason, cure: `Give one number, or one for each of: ${types.join(", ")}.`, path });
  });
  return [...PROPERTIES.map((key): [string, number[]] => [key, sites.map((site) => site[key] ?? 0)]), ...own];
}

/** The energy and its slope in each coordinate, and the variables that stand for constants which differ among sites. */
function read(text: string, constants: readonly [name: string, values: number[]][]) {
  const algebra = new Algebra();
  const columns: [variable: string, values: number[]][] = [];
  const names = constants.map(([name, values], k): [string, Expression] => {
    if (values.every((value) => value === values[0])) return [name, algebra.constant(values[0])];
    columns.push([`column${k}`, values]);
    return [name, algebra.variable(`column${k}`)];
  });
  const coordinates = COORDINATES.map((name): [string, Expression] => [name, algebra.variable(name)]);
  const energy = reading("The energy", ["energy"], () =>
    parse(algebra, text, Object.fromEntries([...coordinates, ...names])),
  );
  return { wanted: [energy, ...COORDINATES.map((name) => differentiate(algebra, energy, name))], columns };
}
