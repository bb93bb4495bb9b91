import type { Plan, Problem } from "@rb/core";

/** For a bath whose masses are proportional to kT. A ramp may start or end at zero, as no step is taken there. */
export function refuseZeroTemperature({ dynamics }: Plan): Problem | undefined {
  const bath = dynamics?.thermostat;
  if (bath?.temperature !== 0 || Number(bath.finalTemperature) > 0) return undefined;
  return {
    reason: `The thermostat ${bath.method} has no equilibrium at zero temperature.`,
    cure: "Give a temperature above zero, or cool with langevin.",
    path: ["temperature"],
  };
}
