import { countDegreesOfFreedom, type OptionSpec, type Plan, type Problem } from "@rb/core";

export const KLEINERMAN_2008 = "Kleinerman, Czaplewski, Liwo & Scheraga, J. Chem. Phys. 128, 245103 (2008)";

/** The friction swings at √2/τ or faster, so a step is unstable beyond √2 τ and inaccurate well before. */
const FEWEST_STEPS = 2;

interface Coupling {
  readonly couplingTime: number;
  readonly mass?: number;
}

/** The kT that turns a coupling time into a mass. The mass stays fixed in a ramp, so it is that of the hotter end. */
function referenceEnergy({ system, dynamics }: Plan): number {
  const { temperature, finalTemperature = temperature }: Readonly<Record<string, unknown>> = dynamics?.thermostat ?? {};
  return system.units.boltzmann * Math.max(Number(temperature), Number(finalTemperature));
}

/** What the baths with one variable of Nosé's kind share: how tightly it is coupled. */
export const noseCoupling = {
  citation: KLEINERMAN_2008,
  options: {
    couplingTime: {
      type: "number",
      dimension: "time",
      above: 0,
      default: 0.5,
      summary: "τ: on g degrees of freedom the bath has the mass Q = g kT τ².",
    },
    mass: { type: "number", above: 0, optional: true, summary: "Q, in energy × time². It replaces `couplingTime`." },
  },

  /** Infinite with no degree of freedom to act on, so that the bath stays still. */
  mass({ couplingTime, mass }: Coupling, freedom: number, plan: Plan): number {
    return freedom === 0 ? Infinity : (mass ?? freedom * referenceEnergy(plan) * couplingTime * couplingTime);
  },

  /** For options that `replace` others: a refusal if both are given. A value that is the default asks for nothing. */
  unused(spec: OptionSpec, replace: Readonly<Record<string, string>> = { mass: "couplingTime" }) {
    return (options: Readonly<Record<string, unknown>>): Problem | undefined => {
      const both = Object.entries(replace).find((keys) => keys.every((key) => options[key] !== spec[key].default));
      return (
        both && { reason: `${both.join(" and ")} both set the same coupling.`, cure: "Give only one.", path: [both[1]] }
      );
    };
  },

  /** @param key The option to blame for a coupling that is too tight. */
  refuse({ couplingTime, mass }: Coupling, plan: Plan, key?: string): Problem | undefined {
    const kT = referenceEnergy(plan);
    if (kT === 0) {
      return {
        reason: "A bath of Nosé's kind has no equilibrium at zero temperature.",
        cure: "Give a temperature above zero, or cool with langevin.",
        path: ["temperature"],
      };
    }
    const { translational, rotational } = countDegreesOfFreedom(plan.system, true, plan.system.constraints.length);
    const time = mass === undefined ? couplingTime : Math.sqrt(mass / ((translational + rotational) * kT));
    const timestep = Number(plan.dynamics?.integrator.timestep);
    if (!(time < FEWEST_STEPS * timestep)) return undefined;
    const isUnstable = timestep >= Math.SQRT2 * time;
    const outcome = isUnstable ? "too fast to follow" : "so the temperature may be distorted";
    const problem = {
      reason: `The bath's coupling time, ${Number(time.toPrecision(3))}, is under ${FEWEST_STEPS} time steps of ${timestep}, ${outcome}.`,
      cure: "Couple it more loosely: 50 to 500 steps are usual.",
      path: [key ?? (mass === undefined ? "couplingTime" : "mass")],
    };
    if (isUnstable) return problem;
    plan.warn(problem);
    return undefined;
  },
} as const;
