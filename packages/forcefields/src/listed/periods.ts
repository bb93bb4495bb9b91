import type { MoleculeType, System, Vibration } from "@rb/core";
import { dot, norm, subtract } from "@rb/math";
import { Algebra, differentiate, evaluate, parse } from "@rb/simd";
import { feneStiffness } from "./fene.js";

type Spring = NonNullable<MoleculeType["bonded"]>[number];

/** The fastest bond and the fastest angle of each model. */
export function bondedVibrations({ moleculeTypes }: System): Vibration[] {
  return moleculeTypes.flatMap((type) =>
    (["bonds", "angles"] as const).map((part) => ({
      period: shortestPeriod(type, part),
      name: `${part === "bonds" ? "A bond" : "An angle"} of "${type.name}"`,
      part,
      cure: `constrain the ${part}`,
    })),
  );
}

/** ω² = k G, with the diagonal of Wilson's G matrix. A site of a rigid fragment moves with that fragment's mass. */
function shortestPeriod({ sites, bodies, bonded = [] }: MoleculeType, kind: "bonds" | "angles"): number {
  const inverseMass = sites.map(() => 0);
  for (const body of bodies) for (const s of body.sites) inverseMass[s] = 1 / body.mass;
  const curvatures = new Map<string, (values: Record<string, number>) => number>();
  const stiffness = (spring: Spring, name: string, value: number): number => {
    const { k = 0, energy, parameters = {} } = spring;
    if (spring.maxLength !== undefined) return feneStiffness(spring);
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
