import type { DirectPart, System } from "@rb/core";
import { sourcesOn } from "./fixed.js";
import { periodicBox } from "./waves.js";

/** Takes out each charge's energy in its own screening cloud. */
export function selfPart(system: System, alpha: number): DirectPart {
  const squares = system.sites.charge.reduce((sum, q) => sum + q * q, 0);
  const energy = 0 - (system.units.coulomb * alpha * squares) / Math.sqrt(Math.PI);
  return { kind: "direct", name: "self", add: () => energy };
}

/** The system's charge, or zero if that is only the round-off of adding it up. */
export function netCharge({ sites }: System): number {
  const sum = sites.charge.reduce((total, q) => total + q, 0);
  const size = sites.charge.reduce((total, q) => total + Math.abs(q), 0);
  return Math.abs(sum) > 1e-10 * size ? sum : 0;
}

/** A uniform charge that makes the box neutral. It exerts no force, and its energy goes as 1/V. */
export function backgroundPart(system: System, alpha: number): DirectPart {
  const squared = netCharge(system) ** 2 - netCharge(sourcesOn("fixed", system)) ** 2;
  const timesVolume = (-Math.PI * system.units.coulomb * squared) / (2 * alpha * alpha);
  return {
    kind: "direct",
    name: "background",
    add(at, { virial }) {
      const energy = timesVolume / periodicBox(at).volume;
      for (let diagonal = 0; diagonal < 9; diagonal += 4) virial[diagonal] += energy;
      return energy;
    },
  };
}
