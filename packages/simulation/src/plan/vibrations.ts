import type { MoleculeType, System } from "@rb/core";
import { dot, norm, subtract } from "@rb/math";
import { Algebra, differentiate, evaluate, parse } from "@rb/simd";
import { restraintPeriod } from "./restraint-period.js";
import type { Dynamics, TermPlan } from "./types.js";

type Spring = NonNullable<MoleculeType["bonded"]>[number];

/** In ps, or in reduced units. */
const LONGEST_DEFAULT = 0.002;
/** The usual rule for Verlet's step. The energy of that vibration then swings by a tenth. */
const STEPS_A_PERIOD = 10;
/** Steps that divide the round times which users give to stages and output. */
const ROUND = [5, 2, 1];

export interface Vibration {
  /** Such as `A bond of "water"`. */
  readonly name: string;
  /** Another cure than a shorter step. */
  readonly cure: string;
  /** Its period, times the number of its level's steps in a time step. */
  readonly span: number;
}

/** The bond, angle or restraint with the fewest steps in its period, each vibrating on its own. */
export function fastestVibration(
  system: System,
  terms: readonly TermPlan[],
  levels: Dynamics["levels"] = [],
): Vibration | undefined {
  const substepsOf = (...names: string[]): number => {
    const level = names.map((name) => levels.findIndex(({ forces }) => forces.includes(name))).find((at) => at >= 0);
    return levels.slice(level ?? levels.length).reduce((product, each) => product * each.substeps, 1);
  };
  const vibrations = terms.flatMap((term): Vibration[] => {
    const { label } = term;
    const inner = `put ${label} on an inner level`;
    if (term.method.name !== "bonded") {
      const span = substepsOf(label) * restraintPeriod(system, term);
      return [{ name: `The spring "${label}"`, cure: `${inner}, or soften it`, span }];
    }
    return system.moleculeTypes.flatMap((type) =>
      (["bonds", "angles"] as const).map((kind) => ({
        name: `${kind === "bonds" ? "A bond" : "An angle"} of "${type.name}"`,
        cure: `${inner}, or constrain the ${kind}`,
        span: substepsOf(`${label}.${kind}`, label) * shortestPeriod(type, kind),
      })),
    );
  });
  return vibrations.filter(({ span }) => span < Infinity).sort((a, b) => a.span - b.span)[0];
}

/** The longest round step that follows a vibration, up to 2 fs. */
export function timestepFor(vibration: Vibration | undefined): number {
  const longest = Math.min(LONGEST_DEFAULT, (vibration?.span ?? Infinity) / STEPS_A_PERIOD);
  const exponent = Math.floor(Math.log10(longest));
  return ROUND.map((digit) => Number(`${digit}e${exponent}`)).find((step) => step <= longest) ?? longest;
}

/** ω² = k G, with the diagonal of Wilson's G matrix. A site of a rigid fragment moves with that fragment's mass. */
function shortestPeriod({ sites, bodies, bonded = [] }: MoleculeType, kind: "bonds" | "angles"): number {
  const inverseMass = sites.map(() => 0);
  for (const body of bodies) for (const s of body.sites) inverseMass[s] = 1 / body.mass;
  const curvatures = new Map<string, (values: Record<string, number>) => number>();
  const stiffness = ({ k = 0, energy, parameters = {} }: Spring, name: string, value: number): number => {
    if (energy === undefined) return k;
    const curvature = curvatures.get(energy) ?? curvatureOf(energy, name, Object.keys(parameters));
    curvatures.set(energy, curvature);
    return curvature({ ...parameters, [name]: value });
  };
  const squaredFrequency = (spring: Spring): number => {
    const [a, b, c] = spring.sites;
    const one = subtract(sites[a].position, sites[b].position);
    if (kind === "bonds") return stiffness(spring, "r", norm(one)) * (inverseMass[a] + inverseMass[b]);
    const other = subtract(sites[c].position, sites[b].position);
    const [r, s] = [norm(one), norm(other)];
    const cosine = Math.max(-1, Math.min(1, dot(one, other) / (r * s)));
    const ofApex = 1 / r ** 2 + 1 / s ** 2 - (2 * cosine) / (r * s);
    const g = inverseMass[a] / r ** 2 + inverseMass[c] / s ** 2 + inverseMass[b] * ofApex;
    return stiffness(spring, "theta", Math.acos(cosine)) * g;
  };
  const squares = bonded.filter((spring) => spring.kind === kind).map(squaredFrequency);
  return (2 * Math.PI) / Math.sqrt(squares.filter(Number.isFinite).reduce((a, b) => Math.max(a, b), 0));
}

function curvatureOf(energy: string, name: string, parameters: string[]): (values: Record<string, number>) => number {
  const algebra = new Algebra();
  const names = Object.fromEntries([name, ...parameters].map((each) => [each, algebra.variable(each)]));
  const second = differentiate(algebra, differentiate(algebra, parse(algebra, energy, names), name), name);
  return (values) => evaluate(second, values);
}
