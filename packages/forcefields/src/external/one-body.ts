import { defineMethod, InputError, RunError, type Site } from "@rb/core";
import { Algebra, Arena, differentiate, emit, ExpressionError, instantiate, parse, type Expression } from "@rb/simd";
import { SiteAxes } from "../pairs/axes.js";
import { selected, selectOption, siteDefinitions } from "./held.js";
import { externalTerm } from "./term.js";

const COORDINATES = ["x", "y", "z", "ux", "uy", "uz"];
const PROPERTIES = ["charge", "dipole"] as const;
const QUANTITY = { type: "number", dimension: "any" } as const;

/** U = Σ u(x, y, z, ux, uy, uz) over the selected sites, differentiated and compiled, in double precision. */
export const oneBody = defineMethod({
  kind: "force",
  name: "oneBody",
  serves: ["plane"],
  source: "Lagrange 1788",
  citations: [],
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
  async create({ energy: text, parameters, select }, { system }) {
    const sites = selected(system, select);
    const all = siteDefinitions(system);
    const definitions = Array.from(sites, (s) => all[s]);
    const constants = constantsOf(parameters, definitions);
    const arena = new Arena();
    const { inputs, outputs, run } = await compile(text, constants, sites.length, arena);
    const axes = new SiteAxes(system, sites, arena);
    return externalTerm("oneBody", ({ sitePosition, orientation }, { siteForce, torque }) => {
      axes.place(orientation);
      for (let a = 0; a < 3; a++) {
        for (let n = 0; n < sites.length; n++) {
          inputs[a][n] = sitePosition[3 * sites[n] + a];
          inputs[3 + a][n] = axes.axis[3 * sites[n] + a];
        }
      }
      run();
      let energy = 0;
      for (let n = 0; n < sites.length; n++) {
        let any = outputs[6][n];
        energy += any;
        for (let a = 0; a < 3; a++) {
          siteForce[3 * sites[n] + a] -= outputs[a][n];
          axes.force[3 * sites[n] + a] = -outputs[3 + a][n];
          any += outputs[a][n] + outputs[3 + a][n];
        }
        if (Number.isFinite(any)) continue;
        throw new RunError({
          reason: `The energy "${text}" or its slope is not finite for site ${sites[n]} (${definitions[n].type}) at [${inputs[0][n]}, ${inputs[1][n]}, ${inputs[2][n]}].`,
          cure: "Look for a division by zero, or a root or a logarithm of a number that is not above zero.",
        });
      }
      axes.addTorques(torque);
      return energy;
    });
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

/** A kernel from a column for each coordinate to a column for each slope, and a last one for the energy. */
async function compile(
  text: string,
  constants: readonly [name: string, values: number[]][],
  count: number,
  arena: Arena,
): Promise<{ inputs: Float64Array[]; outputs: Float64Array[]; run: () => void }> {
  const algebra = new Algebra();
  const padded = count + (count % 2);
  const loads: Record<string, string> = {};
  const address = (column: Float64Array): string => `(i32.add (local.get $at) (i32.const ${column.byteOffset}))`;
  const column = (variable: string): Float64Array => {
    const values = arena.allocate(Float64Array, padded);
    loads[variable] = `(v128.load ${address(values)})`;
    return values;
  };
  const inputs = COORDINATES.map(column);
  const names = constants.map(([name, values], k): [string, Expression] => {
    if (values.every((value) => value === values[0])) return [name, algebra.constant(values[0])];
    column(`column${k}`).set(values);
    return [name, algebra.variable(`column${k}`)];
  });
  const coordinates = COORDINATES.map((name): [string, Expression] => [name, algebra.variable(name)]);
  let energy: Expression;
  try {
    energy = parse(algebra, text, Object.fromEntries([...coordinates, ...names]));
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw new InputError({ reason: error.reason, cure: `${error.cure}\n${error.excerpt}`, path: ["energy"] });
  }
  const wanted = [...COORDINATES.map((name) => differentiate(algebra, energy, name)), energy];
  const { code, locals, results } = emit("f64x2", wanted, loads);
  const outputs = wanted.map(() => arena.allocate(Float64Array, padded));
  const { run } = await instantiate(
    `(func (export "run") (local $at i32) ${locals.map((name) => `(local ${name} v128)`).join(" ")}
       (loop $next
         ${code}
         ${results.map((result, k) => `(v128.store ${address(outputs[k])} ${result})`).join("\n")}
         (local.set $at (i32.add (local.get $at) (i32.const 16)))
         (br_if $next (i32.lt_u (local.get $at) (i32.const ${8 * padded})))))`,
    arena,
  );
  return { inputs, outputs, run };
}
