import { relativeRms } from "#testing";
import { teamDefaults, wasmTarget } from "@rb/simd";
import { expect, inject, test } from "vitest";
import { chain } from "../../../packages/simulation/test/molecule-support.js";
import { simulate } from "../../../packages/simulation/test/support.js";
import { targetOf } from "../variant.js";

/** It has nearly every kind of kernel. */
const RUN = {
  models: { held: { from: "tip3p", treatment: "constrained" }, chain: chain(4) },
  system: { pack: { held: 160, tip3p: 30, chain: 5 }, density: 300, temperature: 300 },
  forces: { lj: { cutoff: 0.7 }, coulomb: { method: "pme", cutoff: 0.7, alpha: 3, grid: 18, order: 4 } },
  threads: 2,
  stages: [
    {
      steps: 4,
      integrator: { timestep: "0.5 fs" },
      thermostat: { method: "langevin", temperature: 300 },
      barostat: { method: "cell-rescaling", every: 2 },
    },
  ],
};

async function endOn(target) {
  const usual = teamDefaults.target;
  teamDefaults.target = target;
  try {
    const simulation = await simulate(RUN);
    await simulation.run();
    const { position, orientation, momentum, angularMomentum, box } = simulation.state;
    return [position, orientation, momentum, angularMomentum, box.vectors];
  } finally {
    teamDefaults.target = usual;
  }
}

test("a run has WebAssembly's result to round-off", async () => {
  const [found, wanted] = [await endOn(teamDefaults.target), await endOn(wasmTarget)];
  // A few roundings of the forces, which are in single precision and change a momentum by a tenth.
  found.forEach((numbers, k) => expect(relativeRms(numbers, wanted[k])).toBeLessThan(1e-6));
  expect(found).not.toEqual(wanted);
});

test("a run has the bits that GCC gives at the same width on this processor", async () => {
  expect(await endOn(teamDefaults.target)).toEqual(await endOn(targetOf("gcc", inject("variant").lanes)));
});
