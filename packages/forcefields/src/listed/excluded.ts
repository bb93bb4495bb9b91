import type { DirectPart, SiteForces, System } from "@rb/core";
import { boys } from "../terms/boys.js";

/** Past this α²r², erf(αr) is 1 to round-off. */
const TABLE_END = 40;
const NODES_PER_UNIT = 32;
/** Half a node away, the first Taylor term left out is below 2e-15. */
const TERMS = 6;

/**
 * Takes out what the reciprocal sum gives the excluded and 1-4 pairs of a molecule: q q erf(αr)/r.
 * That is (2α/√π) F₀(α²r²) with Boys's function F₀, which is smooth through r = 0 and needs no square root.
 */
export function excludedPart(system: System, alpha: number): DirectPart {
  const { charge } = system.sites;
  const scale = (-2 * alpha * system.units.coulomb) / Math.sqrt(Math.PI);
  const pairs = { ...listPartners(system), charge, table: boysTable(), scale, alphaSquared: alpha * alpha };
  return {
    kind: "direct",
    name: "excluded",
    withinBodies: system.moleculeTypes.every(
      ({ bodies, sites }) => bodies[0].sites.length === sites.length || sites.every(({ charge }) => charge === 0),
    ),
    add: (at, out, want) => addPairs(pairs, at.sitePosition, out, want === "all"),
  };
}

interface Partners {
  /** Four numbers for each site with partners: itself, its molecule's first site, and its range of `partners`. */
  readonly rows: Int32Array;
  /** Charged sites, by their index in the molecule. All molecules of a type share them. */
  readonly partners: Int32Array;
}

function listPartners({ moleculeTypes, molecules }: System): Partners {
  const partners: number[] = [];
  const ranges = moleculeTypes.map(({ sites, ownPairs }) => {
    const isCharged = (s: number): boolean => sites[s].charge !== 0;
    const charged = [...sites.keys()].filter(isCharged);
    const first = partners.length;
    // Where all pairs are excluded, one list serves every site, however large the molecule.
    if (!ownPairs) for (const s of charged) partners.push(s);
    return charged.map((site, k) => {
      if (!ownPairs) return { site, start: first + k + 1, end: partners.length };
      return { site, start: partners.length, end: partners.push(...ownPairs.excluded[site].filter(isCharged)) };
    });
  });
  const rows: number[] = [];
  molecules.type.forEach((type, m) => {
    const origin = molecules.firstSite[m];
    for (const { site, start, end } of ranges[type]) if (start < end) rows.push(origin + site, origin, start, end);
  });
  return { rows: Int32Array.from(rows), partners: Int32Array.from(partners) };
}

interface Pairs extends Partners {
  readonly charge: Float64Array;
  readonly table: Float64Array;
  readonly scale: number;
  readonly alphaSquared: number;
}

function addPairs(pairs: Pairs, position: Float64Array, out: SiteForces, all: boolean): number {
  const { rows, partners, charge, table, scale, alphaSquared } = pairs;
  const { siteForce: force, virial } = out;
  let energy = 0;
  for (let row = 0; row < rows.length; row += 4) {
    const origin = rows[row + 1];
    const end = rows[row + 3];
    const a = 3 * rows[row];
    const x = position[a];
    const y = position[a + 1];
    const z = position[a + 2];
    const scaledCharge = scale * charge[rows[row]];
    let forceX = 0;
    let forceY = 0;
    let forceZ = 0;
    for (let j = rows[row + 2]; j < end; j++) {
      const b = 3 * (origin + partners[j]);
      const strength = scaledCharge * charge[origin + partners[j]];
      const dx = x - position[b];
      const dy = y - position[b + 1];
      const dz = z - position[b + 2];
      const u = alphaSquared * (dx * dx + dy * dy + dz * dz);
      const pull = 2 * alphaSquared * strength * lookUp(table, 1, u);
      forceX += pull * dx;
      forceY += pull * dy;
      forceZ += pull * dz;
      force[b] -= pull * dx;
      force[b + 1] -= pull * dy;
      force[b + 2] -= pull * dz;
      if (!all) continue;
      energy += strength * lookUp(table, 0, u);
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
    force[a] += forceX;
    force[a + 1] += forceY;
    force[a + 2] += forceZ;
  }
  return energy;
}

/** Fₙ(u) = ∫₀¹ t²ⁿ exp(-u t²) dt for n = 0 or 1, by Taylor's series about the nearest node: dFₙ/du = -Fₙ₊₁. */
function lookUp(table: Float64Array, n: number, u: number): number {
  if (!(u < TABLE_END)) return Math.sqrt(Math.PI / u) / (n === 0 ? 2 : 4 * u);
  const node = (u * NODES_PER_UNIT + 0.5) | 0;
  const d = node / NODES_PER_UNIT - u;
  const at = node * (TERMS + 1) + n;
  const high = table[at + 3] * (1 / 6) + d * (table[at + 4] * (1 / 24) + d * table[at + 5] * (1 / 120));
  return table[at] + d * (table[at + 1] + d * (table[at + 2] * 0.5 + d * high));
}

/** F₀ to F₆ at each node. */
function boysTable(): Float64Array {
  const table = new Float64Array((TABLE_END * NODES_PER_UNIT + 1) * (TERMS + 1));
  return table.map((_, at) => boys(at % (TERMS + 1), Math.floor(at / (TERMS + 1)) / NODES_PER_UNIT));
}
