import type { MethodSummary } from "@rb/simulation";

const STEPS = 40;
const step = { timestep: 0.004 };
/** Between two rows of the log and two moves of a barostat. */
export const STOP_AFTER = 27;

const site = (name: string, x: number, y: number, mass: number): object => ({
  ...{ name, position: [x, y, 0], mass },
  ...{ sigma: 0.85, epsilon: 1 },
});
const SITES = [site("A", 0, 0, 2), site("B", 0.5, 0, 1), site("C", 0, 0.3, 1.5)];
const MODELS = {
  rigid: { sites: SITES },
  constrained: { sites: SITES, treatment: "constrained" },
  sphere: { mass: 1, inertia: [0.1, 0.1, 0.1], sites: [{ name: "S", sigma: 1.2, epsilon: 1 }] },
  linear: { sites: SITES.slice(0, 2) },
};

/** Eight molecules in double precision, with forces that no kernel need approximate. */
function smallRun(model: object, stage: object, more: object = {}): object {
  return {
    units: "reduced",
    precision: "double",
    models: { model },
    system: { lattice: { model: "model", kind: "sc", cells: 2, spacing: 1.5, orientation: "random" }, temperature: 1 },
    forces: { lj: { cutoff: 1.35 }, coulomb: false },
    stages: [{ integrator: step, steps: STEPS, ...stage }],
    output: { directory: "output", log: { every: 20 } },
    ...more,
  };
}

/** Options without which a method is refused, or does too little in so few steps. */
const OPTIONS: Readonly<Partial<Record<string, object>>> = {
  andersen: { frequency: 20 },
  hydrodynamic: { radius: 0.5, viscosity: 0.1, tolerance: 1e-12 },
  "monte-carlo": { every: 5 },
  "cell-rescaling": { every: 5, compressibility: 0.1 },
};

/** The runs to try for a method that may have variables of its own. The first that it accepts is kept. */
export function casesOfMethod({ kind, name }: MethodSummary): [string, object[]][] {
  const choice = { method: name, ...OPTIONS[name] };
  const stages: Partial<Record<MethodSummary["kind"], object[]>> = {
    integrator: [{}, { thermostat: "langevin" }].map((bath) => ({ integrator: { ...choice, ...step }, ...bath })),
    thermostat: ["verlet", "toxvaerd", "gear"].map((method) => ({
      integrator: { method, ...step },
      thermostat: choice,
    })),
    barostat: [{ thermostat: "bussi", barostat: choice }],
  };
  const runs = stages[kind]?.flatMap((stage) => Object.values(MODELS).map((model) => smallRun(model, stage)));
  return runs ? [[`${kind}-${name}`, runs]] : [];
}

const often = { every: 1 };

const WATER = {
  threads: 2,
  system: { pack: { tip4p: 32 }, density: 997, temperature: 300 },
  forces: { lj: { cutoff: 0.45 }, coulomb: { cutoff: 0.45 } },
  stages: [
    { minimize: { steps: 20 } },
    { thermostat: "langevin", steps: 10 },
    { thermostat: "bussi", steps: STEPS - 10 },
  ],
  output: {
    directory: "output",
    log: { every: 10, columns: ["pressureTensor", "box", "dipole"] },
    trajectory: ["dcd", "xtc", "trr", "gsd", "gro", "pdb", "xyz", "xyz.gz", "lammpstrj"].map((ending) => ({
      file: `frames.${ending}`,
      every: 10,
      select: "0-2",
    })),
  },
};

const DIPOLE = { ...MODELS.sphere, sites: [{ ...MODELS.sphere.sites[0], dipole: 1 }] };
const POLAR = { sites: SITES.map((each, k) => ({ ...each, charge: [-1, 0.5, 0.5][k] })) };
const CHAIN = {
  treatment: "flexible",
  scale14: { lj: 0, coulomb: 0 },
  sites: [site("A", 0, 0.3, 1), site("B", 0, 0, 1), site("C", 0.3, 0, 1), site("D", 0.4, 0.3, 1)],
  bonds: [0, 1, 2].map((k) => ({ sites: [k, k + 1], k: 500, length: 0.3 })),
};

function analysed(model: object, stage: object, analyses: object): object {
  return smallRun(model, stage, { output: { directory: "output", log: often, analyses } });
}

/** What else a checkpoint holds: finished stages, output files, chosen parameters, levels and analyses. */
export const CASES: Readonly<Record<string, object[]>> = {
  water: [WATER],
  minimization: [
    smallRun(MODELS.rigid, {}, { stages: [{ minimize: { steps: 3 } }, { integrator: step, steps: STEPS }] }),
  ],
  ewald: [
    smallRun(
      POLAR,
      {},
      { forces: { lj: { cutoff: 1.35 }, coulomb: { method: "ewald", cutoff: 1.35, tolerance: 1e-9 } } },
    ),
  ],
  dipoles: [
    smallRun(DIPOLE, {}, { forces: { dipole: { method: "ewald", cutoff: 1.35, tolerance: 1e-9 }, lj: false } }),
  ],
  constraints: [smallRun(MODELS.constrained, { constraints: "matrix-shake", thermostat: "langevin" })],
  levels: [smallRun(CHAIN, { levels: [{ forces: ["bonded"], substeps: 2 }, { forces: ["lj"] }] })],
  "local-chains": [smallRun(MODELS.rigid, { thermostat: { method: "nose-hoover-chain", scope: "local" } })],
  "analyses-of-frames": [
    analysed(
      POLAR,
      { thermostat: "bussi" },
      {
        rdf: { ...often, bins: 10 },
        "density-profile": { ...often, bins: 10 },
        ...Object.fromEntries(
          ["diffusion", "velocity-correlation", "angular-velocity-correlation", "reorientation", "nematic"].map(
            (name) => [name, often],
          ),
        ),
      },
    ),
  ],
  "analyses-of-rows": [
    smallRun(
      POLAR,
      { thermostat: "bussi" },
      {
        forces: { lj: { cutoff: 1.35 }, coulomb: { method: "reaction-field", cutoff: 1.35, epsilon: 80 } },
        output: {
          directory: "output",
          log: { ...often, columns: ["pressureTensor", "box", "dipole"] },
          analyses: {
            averages: { columns: ["potential"] },
            drift: {},
            "heat-capacity": {},
            dielectric: {},
            viscosity: {},
            "surface-tension": {},
          },
        },
      },
    ),
  ],
  "analyses-at-pressure": [
    analysed(
      CHAIN,
      { thermostat: "bussi", barostat: { method: "monte-carlo", every: 5 } },
      { compressibility: {}, torsions: { ...often, sites: [0, 1, 2, 3], bins: 12 } },
    ),
  ],
};
