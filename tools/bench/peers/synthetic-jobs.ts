// Run files of systems whose shape, not their size, could make them slow. Each is made at a size and at ten times it.

type Counts = readonly [x: number, y: number, z: number];
export type Size = "small" | "large";

/** The points of a block of a simple cubic lattice, in an order in which each is next to the one before. */
function snake([nx, ny, nz]: Counts): number[][] {
  return Array.from({ length: nx * ny * nz }, (_, i) => {
    const [row, z] = [Math.floor(i / nx), Math.floor(i / (nx * ny))];
    return [row % 2 ? nx - 1 - (i % nx) : i % nx, z % 2 ? ny - 1 - (row % ny) : row % ny, z];
  });
}

const scaled = (vector: readonly number[], factor: number): number[] =>
  vector.map((x) => Number((x * factor).toFixed(4)));

const BEAD = { name: "B", mass: 1, sigma: 1, epsilon: 1 };
const BEADS = { small: [15, 15, 15], large: [30, 25, 45] } as const;
const BEAD_SPACING = 1.1;

function reduced(job: object, steps: number): object {
  const stage = { integrator: { timestep: 0.004 }, thermostat: { method: "bussi", temperature: 1.35 }, steps };
  return { units: "reduced", threads: 1, ...job, stages: [stage] };
}

function molecular(job: object, steps: number): object {
  const thermostat = { method: "bussi", temperature: 298, couplingTime: 0.05 };
  return { threads: 1, ...job, stages: [{ integrator: { timestep: 0.001 }, thermostat, steps }] };
}

/** One chain of 3,375 or 33,750 Lennard-Jones beads, folded to fill its box. */
export function chain(size: Size, steps: number): object {
  const sites = snake(BEADS[size]).map((point) => ({ ...BEAD, position: scaled(point, BEAD_SPACING) }));
  const bonds = sites.slice(1).map((_, i) => ({ sites: [i, i + 1], k: 400, length: BEAD_SPACING }));
  const bodies = [{ model: "chain", position: [0, 0, 0] }];
  return reduced(
    {
      models: { chain: { treatment: "flexible", sites, bonds } },
      system: { bodies, box: scaled(BEADS[size], BEAD_SPACING), temperature: 1.35 },
      forces: { lj: { cutoff: 2.5 } },
    },
    steps,
  );
}

/** The beads of the small chain, in the same places, with no bonds. */
export function beads(steps: number): object {
  const lattice = { model: "bead", kind: "sc", cells: BEADS.small, spacing: BEAD_SPACING };
  return reduced(
    { models: { bead: { sites: [BEAD] } }, system: { lattice, temperature: 1.35 }, forces: { lj: { cutoff: 2.5 } } },
    steps,
  );
}

/** A rigid crystal of 1,000 or 10,000 charged sites, among as many waters. */
export function body(size: Size, steps: number): object {
  const counts = ({ small: [10, 10, 10], large: [20, 20, 25] } as const)[size];
  const site = { name: "X", mass: 20, sigma: 0.3, epsilon: 0.5 };
  const sites = snake(counts).map((point, i) => ({
    ...site,
    charge: i % 2 ? -0.3 : 0.3,
    position: scaled(point, 0.3),
  }));
  const bodies = [{ model: "crystal", position: [0, 0, 0] }];
  return molecular(
    {
      models: { crystal: { sites } },
      system: { bodies, box: scaled(counts, 0.42), pack: { spce: sites.length }, temperature: 298 },
      forces: { lj: { cutoff: 0.9, tail: true }, coulomb: { method: "pme", cutoff: 0.9 } },
    },
    steps,
  );
}

/** A fixed scaffold of 1,000 or 10,000 charged sites in one model, with two CO2 in each of its cubic cages. */
export function framework(size: Size, steps: number): object {
  const cages = ({ small: [5, 5, 4], large: [10, 10, 10] } as const)[size];
  const sites = snake([4 * cages[0], 4 * cages[1], 4 * cages[2]]).flatMap((point) => {
    const offAxes = point.filter((x) => x % 4 !== 0).length;
    const kind = offAxes === 0 ? { name: "M", charge: 0.9 } : { name: "L", charge: -0.1 };
    return offAxes > 1 ? [] : [{ ...kind, mass: 20, sigma: 0.3, epsilon: 0.4, position: scaled(point, 0.3) }];
  });
  const cell = cages.map((count, axis) => scaled([0, 0, 0].with(axis, count), 1.2));
  return molecular(
    {
      models: { scaffold: { treatment: "fixed", cell, sites } },
      system: { bodies: [{ model: "scaffold" }], pack: { co2: sites.length / 5 }, temperature: 298 },
      forces: { lj: { cutoff: 1.2 }, coulomb: { method: "pme", cutoff: 1.2 } },
    },
    steps,
  );
}

/** A Stockmayer liquid of 2,048 or 20,480 point dipoles. */
export function dipoles(size: Size, steps: number): object {
  const cells = { small: [8, 8, 8], large: [16, 16, 20] }[size];
  return reduced(
    {
      models: { polar: { mass: 1, inertia: [0.1, 0.1, 0], sites: [{ name: "P", sigma: 1, epsilon: 1, dipole: 1.5 }] } },
      system: { lattice: { model: "polar", cells, orientation: "random" }, density: 0.787, temperature: 1.35 },
      forces: { lj: { cutoff: 3 }, dipole: { method: "pme", cutoff: 3 } },
    },
    steps,
  );
}

/** 100 waters in a box of 50 nm, or 1,000 at that density, with the default forces. */
export function gas(size: Size, steps: number): object {
  const count = { small: 100, large: 1000 }[size];
  return molecular({ system: { pack: { spce: count }, box: 50 * Math.cbrt(count / 100), temperature: 298 } }, steps);
}

/** 12,000 spheres of σ = 1, with or without one of σ = 10 among them. */
export function spheres(withLarge: boolean, forces: object, steps: number): object {
  const large = { large: { sites: [{ name: "L", mass: 1000, sigma: 10, epsilon: 1 }] } };
  const bodies = [{ model: "large", position: [0, 0, 0] }];
  return reduced(
    {
      models: { small: { sites: [BEAD] }, ...(withLarge && large) },
      system: { ...(withLarge && { bodies }), box: 28, pack: { small: 12_000 }, temperature: 1.35 },
      forces,
    },
    steps,
  );
}
