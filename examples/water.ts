import { createSimulation } from "@rb/simulation";

const simulation = await createSimulation({
  system: { pack: { tip4p: 216 }, density: "0.997 g/cm^3", temperature: "298 K" },
  stages: [
    { minimize: { steps: 20 } },
    { thermostat: { method: "langevin", friction: "10 /ps" }, duration: "2 ps" },
    { thermostat: { method: "langevin" }, duration: "2 ps" },
  ],
});
const { potential, temperature } = (await simulation.run()).stages[2].averages;
console.log(`${(potential.mean / 216).toFixed(2)} kJ/mol a molecule at ${temperature.mean.toFixed(0)} K`);
