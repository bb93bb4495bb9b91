import type { DirectPart, System } from "@rb/core";
import { chargedSites, periodicBox } from "./waves.js";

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
  const timesVolume = (-Math.PI * system.units.coulomb * netCharge(system) ** 2) / (2 * alpha * alpha);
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

/** Past this α²r², erf(αr) is 1 to round-off. */
const TABLE_END = 40;
const NODES_PER_UNIT = 32;
/** Half a node away, the first Taylor term left out is below 2e-15. */
const TERMS = 6;

/**
 * Takes out what the reciprocal sum gives the pairs within a molecule: q q erf(αr)/r.
 * That is (2α/√π) F₀(α²r²) with Boys's function F₀, which is smooth through r = 0 and needs no square root.
 */
export function excludedPart(system: System, alpha: number): DirectPart {
  const sites = chargedSites(system);
  const { charge, molecule } = system.sites;
  const table = boysTable();
  const scale = (-2 * alpha * system.units.coulomb) / Math.sqrt(Math.PI);
  const alphaSquared = alpha * alpha;
  return {
    kind: "direct",
    name: "excluded",
    add({ sitePosition: position }, { siteForce: force, virial }, want) {
      const all = want === "all";
      let energy = 0;
      for (let i = 0; i < sites.length; i++) {
        const a = sites[i];
        for (let j = i + 1; j < sites.length && molecule[sites[j]] === molecule[a]; j++) {
          const b = sites[j];
          const dx = position[3 * a] - position[3 * b];
          const dy = position[3 * a + 1] - position[3 * b + 1];
          const dz = position[3 * a + 2] - position[3 * b + 2];
          const u = alphaSquared * (dx * dx + dy * dy + dz * dz);
          const strength = scale * charge[a] * charge[b];
          const pull = 2 * alphaSquared * strength * boys(table, 1, u);
          force[3 * a] += pull * dx;
          force[3 * a + 1] += pull * dy;
          force[3 * a + 2] += pull * dz;
          force[3 * b] -= pull * dx;
          force[3 * b + 1] -= pull * dy;
          force[3 * b + 2] -= pull * dz;
          if (!all) continue;
          energy += strength * boys(table, 0, u);
          virial[0] += pull * dx * dx;
          virial[1] += pull * dx * dy;
          virial[2] += pull * dx * dz;
          virial[3] += pull * dx * dy;
          virial[4] += pull * dy * dy;
          virial[5] += pull * dy * dz;
          virial[6] += pull * dx * dz;
          virial[7] += pull * dy * dz;
          virial[8] += pull * dz * dz;
        }
      }
      return energy;
    },
  };
}

/** Fₙ(u) = ∫₀¹ t²ⁿ exp(-u t²) dt for n = 0 or 1, by Taylor's series about the nearest node: dFₙ/du = -Fₙ₊₁. */
function boys(table: Float64Array, n: number, u: number): number {
  if (!(u < TABLE_END)) return Math.sqrt(Math.PI / u) / (n === 0 ? 2 : 4 * u);
  const node = (u * NODES_PER_UNIT + 0.5) | 0;
  const d = node / NODES_PER_UNIT - u;
  const at = node * (TERMS + 1) + n;
  const high = table[at + 3] * (1 / 6) + d * (table[at + 4] * (1 / 24) + d * table[at + 5] * (1 / 120));
  return table[at] + d * (table[at + 1] + d * (table[at + 2] * 0.5 + d * high));
}

/** F₀ to F₆ at each node, by the downward recurrence, which forgets where it started. */
function boysTable(): Float64Array {
  const nodes = TABLE_END * NODES_PER_UNIT + 1;
  const table = new Float64Array(nodes * (TERMS + 1));
  for (let node = 0; node < nodes; node++) {
    const u = node / NODES_PER_UNIT;
    const decay = Math.exp(-u);
    let value = 0;
    for (let n = 30 + Math.ceil(2.5 * u); n >= 0; n--) {
      value = (2 * u * value + decay) / (2 * n + 1);
      if (n <= TERMS) table[node * (TERMS + 1) + n] = value;
    }
  }
  return table;
}
