import type { PairPart } from "@rb/core";
import { Registry } from "./registry.js";
import type { Simulation } from "./simulation.js";

/** The σ and ε that a recorded `lj` term gives two sites, after its mixing rule, overrides and selections. */
export async function lennardJonesPairs(
  { system, state }: Simulation,
  options: object,
): Promise<(...sites: Parameters<PairPart["parameters"]>) => { sigma: number; epsilon: number }> {
  const { find } = new Registry();
  const plan = { system, start: state, precision: "double", warn: () => undefined, find } as const;
  const { parts } = await find("force", { method: "lj" }).create({ ...options }, plan);
  const pairs = parts.find((part) => part.kind === "pair");
  return (a, b) => {
    const { repulsion = 0, attraction = 0 } = pairs?.parameters(a, b) ?? {};
    if (repulsion === 0) return { sigma: 0, epsilon: 0 };
    return { sigma: (-repulsion / attraction) ** (1 / 6), epsilon: attraction ** 2 / (4 * repulsion) };
  };
}
