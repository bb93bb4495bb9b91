import { RunError } from "@rb/core";
import { expect, test } from "vitest";
import { simulate } from "./support.js";

// Native kernels check no bounds, so these also run under AddressSanitizer.

/** From its third call on, it adds to two numbers of the state or of the forces, or to the virial's diagonal. */
function kick(name, value) {
  let calls = 0;
  const add = (at, out) => {
    const array = at[name] ?? out[name];
    if (++calls >= 3) for (const k of name === "virial" ? [0, 4, 8] : [1, array.length - 2]) array[k] += value;
    return 0;
  };
  const create = () => ({ parts: [{ kind: "direct", name: "kick", add }] });
  const method = { kind: "force", name: "kick", source: "", citations: [], summary: "", options: {}, create };
  return { default: { apiVersion: 1, methods: [method] } };
}

/** Large enough for the kernels of the flows, the rotor, the constraints, the bath and the barostat. */
const run = (precision, threads) => ({
  plugins: ["kick"],
  models: { held: { from: "tip3p", treatment: "constrained" } },
  system: { pack: { held: 160, tip3p: 30 }, density: 100, temperature: 300 },
  forces: { lj: { cutoff: 0.5 }, coulomb: { method: "reaction-field", cutoff: 0.5 }, kick: {} },
  precision,
  threads,
  stages: [
    {
      steps: 8,
      thermostat: { method: "langevin", temperature: 300 },
      barostat: { method: "cell-rescaling", every: 1 },
    },
  ],
});

test.each([
  ["position", NaN, "mixed", 1],
  ["position", 1e6, "double", 2],
  ["orientation", Infinity, "mixed", 2],
  ["siteForce", -1e308, "double", 1],
  ["torque", 1e300, "mixed", 2],
  ["virial", 1e11, "double", 2],
  ["virial", -1e11, "mixed", 1],
])(
  "a change of %s by %d in mid-run is a message, in %s precision on %d threads",
  async (name, value, precision, threads) => {
    const simulation = await simulate(run(precision, threads), { loadPlugin: async () => kick(name, value) });
    const error = await simulation.run().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RunError);
  },
);
