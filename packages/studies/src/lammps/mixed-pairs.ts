import { findMethod, type Method, type PairPart } from "@rb/core";
import { buckingham, lj } from "@rb/forcefields";
import type { Simulation } from "@rb/simulation";
import type { Scales } from "./target.js";

type Coefficients = (...sites: Parameters<PairPart["parameters"]>) => number[];

/** What `pair_coeff` takes for two sites under a recorded term, after its mixing rule, overrides and selections. */
export async function pairCoefficients(
  { system, state }: Simulation,
  style: "lj/cut" | "buck",
  options: object,
  { length, energy }: Scales,
): Promise<Coefficients> {
  const plan = { system, start: state, precision: "double", warn: () => undefined, find: findMethod } as const;
  const { parts } = await ((style === "buck" ? buckingham : lj) as Method<"force">).create({ ...options }, plan);
  const pairs = parts.find((part) => part.kind === "pair");
  return (a, b) => {
    const { repulsion = 0, attraction = 0, A = 0, decay = length, C = 0 } = pairs?.parameters(a, b) ?? {};
    if (style === "buck") return [energy * A, length / decay, energy * length ** 6 * C];
    if (repulsion === 0) return [0, 0];
    return [energy * (attraction ** 2 / (4 * repulsion)), length * (-repulsion / attraction) ** (1 / 6)];
  };
}
