import { normalizeQuaternion, Random, type Quat } from "@rb/math";
import type { RunFile } from "@rb/simulation";
import type { Base } from "../../settings.js";
import { equilibrate } from "./runs.js";

export interface Liquid {
  readonly model: string;
  readonly count: number;
  readonly temperature: number;
  /** In kg/m³. */
  readonly density: number;
  readonly forces: RunFile["forces"];
  /** More keys of the run file, such as `models`, `precision` or `seed`. */
  readonly header?: RunFile;
}

/** Water at constant energy, at the mean energy of its temperature. It takes 3,000 steps, most with cheap forces. */
export function liquidWater({ model, count, temperature, density, forces, header }: Liquid): Promise<Base> {
  const cheap = { lj: { cutoff: 0.75 }, coulomb: { method: "reaction-field", cutoff: 0.75 } } as const;
  const bath = { method: "bussi", couplingTime: 0.05 } as const;
  return equilibrate({
    ...header,
    system: { pack: { [model]: count }, density, temperature },
    forces,
    stages: [
      { forces: cheap, minimize: { steps: 50 } },
      { forces: cheap, integrator: { timestep: 0.004 }, thermostat: bath, steps: 2000 },
      { thermostat: bath, steps: 1000, output: { log: { every: 10 } } },
      { start: "mean", steps: 0 },
    ],
  });
}

export function randomOrientation(random: Random): Quat {
  return normalizeQuaternion([random.normal(), random.normal(), random.normal(), random.normal()]);
}

/** A cluster in open space with no cut-off, after 10 ps at a temperature. With `quench` it ends in a minimum. */
export function waterCluster(model: string, count: number, temperature: number, quench = false): Promise<Base> {
  const random = new Random("cluster", count);
  const side = Math.ceil(Math.cbrt(count));
  const bodies = Array.from({ length: count }, (_, k) => ({
    model,
    position: [1, side, side * side].map((stride) => 0.3 * (Math.floor(k / stride) % side)),
    orientation: randomOrientation(random),
  }));
  return equilibrate({
    precision: "double",
    system: { bodies, temperature },
    forces: { lj: {}, coulomb: { method: "direct" } },
    stages: [
      { minimize: { steps: 200 } },
      { thermostat: { method: "langevin" }, duration: 10 },
      ...(quench ? [{ minimize: { tolerance: 0.01 } }] : []),
      { steps: 0 },
    ],
  });
}
