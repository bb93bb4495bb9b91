const BELOW_SIMULATION = [
  "systems",
  "analysis",
  "io",
  "integrators",
  "thermostats",
  "constraints",
  "forcefields",
  "core",
  "rotors",
  "simd",
];

/** Imports point down this list only. Every package may also import math. */
const LAYERS = {
  studies: ["simulation", ...BELOW_SIMULATION],
  simulation: BELOW_SIMULATION,
  systems: ["io", "integrators", "forcefields", "core", "simd"],
  plot: ["analysis"],
  analysis: ["core"],
  io: ["core"],
  integrators: ["core", "simd", "rotors", "constraints", "thermostats", "forcefields"],
  thermostats: ["core", "simd"],
  constraints: ["core", "simd"],
  forcefields: ["core", "simd"],
  core: [],
  rotors: [],
  simd: [],
  math: [],
};

const NODE_ONLY = "^packages/[^/]+/src/(node\\.ts$|node/|worker\\.ts$)";

export default {
  forbidden: [
    ...Object.entries(LAYERS).map(([name, below]) => ({
      name: `layer-of-${name}`,
      severity: "error",
      from: { path: `^packages/${name}/src/` },
      to: { path: "^(packages|apps|tools)/", pathNot: `^packages/(${[name, "math", ...below].join("|")})/` },
    })),
    { name: "no-circular", severity: "error", from: {}, to: { circular: true } },
    {
      name: "package-without-a-layer",
      severity: "error",
      from: { path: "^packages/", pathNot: `^packages/(${Object.keys(LAYERS).join("|")})/` },
      to: {},
    },
    {
      name: "only-public-entries",
      severity: "error",
      from: { path: "^((?:packages|apps)/[^/]+)/" },
      to: { path: "^packages/", pathNot: "^$1/", dependencyTypesNot: ["aliased-tsconfig-paths", "aliased-workspace"] },
    },
    {
      name: "runs-in-a-browser",
      severity: "error",
      from: { path: "^packages/", pathNot: NODE_ONLY },
      to: { dependencyTypes: ["core"] },
    },
    {
      name: "node-entry-stays-apart",
      severity: "error",
      from: { path: "^packages/", pathNot: NODE_ONLY },
      to: { path: NODE_ONLY },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsConfig: { fileName: "tsconfig.json" },
    tsPreCompilationDeps: true,
  },
};
