import { minimumImage, placeSites, siteVelocities, type Box, type State, type System } from "@rb/core";
import { norm, subtract, vectorAt, type Vec3 } from "@rb/math";

interface Start {
  readonly system: System;
  readonly state: State;
}

type Rows = readonly (readonly number[])[];

/** The text of a file, from numbers in nm. */
export function extendedXyz(
  names: readonly string[],
  positions: Rows,
  { velocities, box }: { velocities?: Rows; box?: Rows } = {},
): string {
  const lattice = box
    ? `Lattice="${box
        .flat()
        .map((x) => 10 * x)
        .join(" ")}" `
    : "";
  const properties = `Properties=species:S:1:pos:R:3${velocities ? ":velo:R:3" : ""}`;
  const rows = names.map((name, k) =>
    [name, ...[...positions[k], ...(velocities?.[k] ?? [])].map((x) => 10 * x)].join(" "),
  );
  return `${names.length}\n${lattice}${properties}\n${rows.join("\n")}\n`;
}

export const CO2 = {
  sites: [
    { name: "C", position: [0, 0, 0], mass: 12.011, charge: 0.7, sigma: 0.28, epsilon: 0.2245 },
    { name: "O", position: [0.116, 0, 0], mass: 15.9994, charge: -0.35, sigma: 0.305, epsilon: 0.6568 },
    { name: "O", position: [-0.116, 0, 0], mass: 15.9994, charge: -0.35, sigma: 0.305, epsilon: 0.6568 },
  ],
};

export function sitesOf({ system, state }: Start): {
  positions: Float64Array;
  velocities: Float64Array;
  box: Box | null;
} {
  const [positions, velocities] = [0, 1].map(() => new Float64Array(3 * system.sites.count));
  placeSites(positions, system, state);
  siteVelocities(velocities, system, state);
  return { positions, velocities, box: state.box };
}

/** The least of `measure` over pairs of sites of different molecules, by brute force. */
export function closest(start: Start, measure: (apart: Vec3, a: number, b: number) => number = norm): number {
  const { positions, box } = sitesOf(start);
  const { count, molecule } = start.system.sites;
  let least = Infinity;
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < a; b++) {
      if (molecule[a] === molecule[b]) continue;
      least = Math.min(
        least,
        measure(minimumImage(box, subtract(vectorAt(positions, a), vectorAt(positions, b))), a, b),
      );
    }
  }
  return least;
}
