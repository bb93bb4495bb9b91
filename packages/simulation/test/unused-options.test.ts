import { expect, test } from "vitest";
import { simulate } from "./support.js";

const runFile = (stage) => ({
  variables: { T: 300, label: 1 },
  models: { w: { from: "spce" } },
  system: { bodies: [{ model: "w" }], temperature: "${T}" },
  forces: { lj: false, coulomb: false, trap: { stiffness: 1 }, gravity: { acceleration: [0, 0, 1] } },
  stages: [stage.minimize ? stage : { steps: 1, ...stage }],
});
const levels = [{ forces: ["trap"], substeps: 2 }, { forces: ["gravity"] }];

test.each([
  [/does not use the rotor/, { integrator: { method: "rshake", rotor: "exact" } }],
  [/mass and couplingTime both/, { thermostat: { method: "nose-hoover", mass: 3, couplingTime: 2 } }],
  [/rate and couplingTime both/, { thermostat: { method: "dey-nose-hoover", rate: 3, couplingTime: 2 } }],
  [/sideBath does not change/, { integrator: { sideBath: "innermost" }, thermostat: "nose-poincare", levels }],
  [/runs no analyses/, { minimize: {}, output: { analyses: { rdf: true } } }],
])("an option that would be ignored is refused: %s", async (message, stage) => {
  await expect(simulate(runFile(stage))).rejects.toThrow(message);
});

test("recorded settings, which spell out a default beside its rival, still open", async () => {
  const { settings } = await simulate(runFile({ thermostat: { method: "nose-hoover", mass: 3 } }));
  expect(settings.stages[0].thermostat).toMatchObject({ mass: 3, couplingTime: 0.5 });
  expect((await simulate(settings)).settings.stages).toEqual(settings.stages);
});

test("a variable that is set must be used", async () => {
  await expect(simulate(runFile({}), { set: { T: 200, label: 2 } })).rejects.toThrow(/"label" is set, but nothing/);
  expect((await simulate(runFile({}), { set: { T: 200 } })).settings.system.temperature).toBe(200);
});
