import { findMethod, type Method, type PairPart } from "@rb/core";
import { lj } from "@rb/forcefields";
import type { Simulation } from "@rb/simulation";

/** The σ and ε that a recorded `lj` term gives two sites, after its mixing rule, overrides and selections. */
export async function lennardJonesPairs(
  { system, state }: Simulation,
  options: object,
): Promise<(...sites: Parameters<PairPart["parameters"]>) => { sigma: number; epsilon: number }> {
  const plan = { system, start: state, precision: "double", warn: () => undefined, find: findMethod } as const;
  const { parts } = await (lj as Method<"force">).create({ ...options }, plan);
  const pairs = parts.find((part) => part.kind === "pair");
  return (a, b) => {
    const { repulsion = 0, attraction = 0 } = pairs?.parameters(a, b) ?? {};
    if (repulsion === 0) return { sigma: 0, epsilon: 0 };
    return { sigma: (-repulsion / attraction) ** (1 / 6), epsilon: attraction ** 2 / (4 * repulsion) };
  };
}
