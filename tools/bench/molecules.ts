/**
 * Times the forces on the same 4,000 waters, rigid, constrained and flexible, and the bonded terms alone.
 * Usage: npx tsx tools/bench/molecules.ts
 */
import { createForceBuffer, type Plan } from "@rb/core";
import { createForces, forceMethods } from "@rb/forcefields";
import { createSimulation } from "@rb/simulation";

const OPTIONS: Readonly<Record<string, Record<string, unknown>>> = {
  lj: { cutoff: 0.9, modifier: "shift", mixing: "lorentz-berthelot" },
  pme: { cutoff: 0.9, modifier: "shift", tolerance: 1e-3 },
  bonded: {},
};

async function prepare(from: string, treatment: string, names: readonly string[]) {
  const { system, state } = await createSimulation({
    models: { water: { from, treatment } },
    system: { pack: { water: 4000 }, density: 997 },
  });
  const plan = { system, start: state, precision: "mixed", warn: () => undefined } as unknown as Plan;
  const methods = forceMethods.filter(({ name }) => names.includes(name));
  const terms = await Promise.all(
    methods.map(async (method) => [method.name, await method.create(OPTIONS[method.name], plan)] as const),
  );
  const forces = await createForces(Object.fromEntries(terms), plan);
  const buffer = createForceBuffer(system, forces);
  const evaluate = (): void => forces.evaluate(state, buffer, "forces");
  return { label: `${from}, ${treatment}: ${names.join(" + ") || "no term"}`, evaluate, best: Infinity };
}

const cases = [
  await prepare("tip4p", "rigid", ["lj", "pme"]),
  await prepare("tip4p", "constrained", ["lj", "pme"]),
  await prepare("q-spc-fw", "rigid", ["lj", "pme"]),
  await prepare("q-spc-fw", "flexible", ["lj", "pme"]),
  await prepare("q-spc-fw", "flexible", ["bonded"]),
  await prepare("q-spc-fw", "flexible", []),
];
// Taking turns exposes all cases to the same load.
for (let round = 0; round < 60; round++) {
  for (const each of cases) {
    const start = performance.now();
    each.evaluate();
    each.best = Math.min(each.best, performance.now() - start);
  }
}
for (const { label, best } of cases) console.log(`${label.padEnd(36)}${best.toFixed(2).padStart(6)} ms`);
