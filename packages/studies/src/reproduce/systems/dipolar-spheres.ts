import { Random } from "@rb/math";
import type { Base } from "../../settings.js";
import { equilibrate } from "./runs.js";
import { randomOrientation } from "./water.js";

const SITE = { name: "A", position: [0, 0, 0], sigma: 1, epsilon: 1, dipole: Math.SQRT2 };

/** Kol 1997, Section V: dipolar soft spheres at ρ = 0.5 and μ² = 2, let go on a lattice with random orientations. */
export function dipolarFluid(count: number): Promise<Base> {
  const integrator = { timestep: 0.005 };
  return equilibrate({
    units: "reduced",
    precision: "double",
    models: { sphere: { mass: 1, inertia: [0.025, 0.025, 0.025], sites: [SITE] } },
    system: {
      lattice: { model: "sphere", kind: "fcc", cells: Math.round(Math.cbrt(count / 4)), orientation: "random" },
      density: 0.5,
    },
    forces: {
      softSphere: { cutoff: 2.5, modifier: "force-shift", tail: false },
      dipole: { method: "direct", cutoff: 2.5, modifier: "smooth" },
    },
    stages: [
      { integrator, duration: 10 },
      { integrator, steps: 0 },
    ],
  });
}

/** Celledoni 2008, Section 3.4: 125 of them with water's moments, at rest near a cubic lattice in open space. */
export function dipolarCube(seed: number): Promise<Base> {
  const random = new Random("dipolar spheres", seed);
  const bodies = Array.from({ length: 125 }, (_, k) => ({
    model: "sphere",
    position: [1, 5, 25].map((stride) => (Math.floor(k / stride) % 5) + 0.01 * random.normal()),
    orientation: randomOrientation(random),
  }));
  return equilibrate({
    units: "reduced",
    precision: "double",
    models: { sphere: { mass: 1, inertia: [1, 1.88, 2.88], sites: [{ ...SITE, axis: [0, 1, 1] }] } },
    system: { bodies },
    forces: { softSphere: {}, dipole: { method: "direct" } },
    stages: [{ steps: 0 }],
  });
}
