// What must compile and what must not. `npm run typecheck` is the test: nothing here is run.
import { defineMethod, type Method } from "@rb/core";
import { harmonicWall, lj, pme, spc } from "@rb/forcefields";
import { dlm, verlet } from "@rb/integrators";
import { createSimulation, formatLog, type RunFile, type Sample, type Simulation } from "@rb/simulation";
import { checkForces } from "@rb/simulation/conformance";
import { langevin } from "@rb/thermostats";

declare const [text, count, anything, wide]: [string, number, object, Method<"thermostat">];
const system = { pack: { spce: 40 }, box: "2 nm" } as const;
const about = { source: "", citations: [], summary: "" };
const morse = defineMethod({
  ...about,
  kind: "force",
  name: "morse",
  options: { depth: { type: "number", dimension: "energy" } },
  claims: () => ({ conserves: ["energy"] }),
  create: () => ({ parts: [] }),
});

export async function accepted(): Promise<void> {
  const simulation: Simulation = await createSimulation({
    variables: { T: "298 K", bath: "bussi" },
    models: { mine: { from: "tip4p" }, bead: { sites: [{ name: "B", mass: "12 amu", position: [0, 0, "1 Å"] }] } },
    system: { pack: { "TIP4P/2005": count, mine: 1, bead: "fill" }, density: "0.997 g/cm³", temperature: "${T}" },
    forces: { lj: { cutoff: "9Å" }, coulomb: "reaction-field", dipole: false, pull: { kind: "trap", stiffness: 1 } },
    stages: [
      { minimize: {}, name: text },
      { thermostat: { method: "${bath}", couplingTime: 1 }, steps: 1 },
      { integrator: { timestep: `${count} fs`, rotor: "exact" }, thermostat: "${bath}", duration: "1 ps" },
      { thermostat: { method: "nose-hoover" }, barostat: { method: "monte-carlo", pressure: "1 atm" }, steps: 1 },
      { thermostat: false, forces: { pull: { stiffness: 2 } }, output: { analyses: { rdf: [{ bins: 9 }] } }, steps: 1 },
    ],
    output: { log: { every: "1 ps", columns: ["box"] }, trajectory: [{ file: "t.xtc" }], checkpoint: false },
  });
  await createSimulation(simulation.settings);
  await createSimulation({ ...simulation.settings, stages: [{ steps: 1 }] });
  await createSimulation(text);
  await createSimulation({ system, stages: [{ minimize: { tolerance: "5 J/mol/nm" as string } }] });
  await createSimulation(anything);
  await createSimulation(JSON.parse(text) as Record<string, unknown>);
  await createSimulation({ system: { file: "a.gro", topology: "a.top", pack: { LIG: 1 } } });
  await createSimulation({ plugins: ["./mine.mjs"], system, forces: { grooves: {} } });

  // In a variable, its words have the type `string`.
  const held = {
    system: { lattice: { model: "argon", cells: 3 }, density: "1.4 g/cm^3" },
    stages: [{ thermostat: "bussi", steps: 1 }],
  };
  await createSimulation(held);
  await createSimulation({ ...held, seed: 2 });

  await createSimulation({ system, forces: { morse: { depth: "1 eV" } } }, { methods: [morse] });
  await createSimulation({ system, stages: [{ thermostat: { method: "syrup", stickiness: 1 } }] }, { methods: [wide] });
  await createSimulation(
    { system, forces: { morse: {}, well: { kind: "lj" } } } satisfies RunFile<typeof morse, "well">,
    { methods: [morse] },
  );
  await createSimulation({
    models: { water: { from: spc() } },
    system,
    forces: { lj: lj(), coulomb: pme(), floor: harmonicWall({ stiffness: 1 }), morse: morse({ depth: 1 }) },
    stages: [{ integrator: verlet({ rotor: dlm() }), thermostat: langevin({ temperature: 298 }), steps: 1 }],
  });
}

export async function refused(): Promise<void> {
  // @ts-expect-error No run file.
  await createSimulation(new Date());
  // @ts-expect-error No run file.
  await checkForces([1]);
  // @ts-expect-error A key at the top.
  await createSimulation({ system, stage: [] });
  // @ts-expect-error A key of a stage.
  await createSimulation({ system, stages: [{ steps: 1, thermostats: "bussi" }] });
  // @ts-expect-error A key beside a value that is not known.
  await createSimulation({ system: { file: text, temprature: 298 } });
  // @ts-expect-error A misspelt option.
  await createSimulation({ system, stages: [{ integrator: { method: "verlet", timstep: 0.002 } }] });
  // @ts-expect-error An option of another method.
  await createSimulation({ system, stages: [{ thermostat: { method: "bussi", friction: 1 } }] });
  // @ts-expect-error An option of another method.
  await createSimulation({ system, forces: { coulomb: { method: "reaction-field", grid: [8, 8, 8] } } });
  // @ts-expect-error An option of an analysis.
  await createSimulation({ system, output: { analyses: { rdf: { bins: 9, selct: "all" } } } });
  // @ts-expect-error A misspelt method.
  await createSimulation({ system, stages: [{ thermostat: "langevan" }] });
  // @ts-expect-error A misspelt method.
  await createSimulation({ system, stages: [{ integrator: { method: "verlett" } }] });
  // @ts-expect-error A method within a method.
  await createSimulation({ system, stages: [{ integrator: { rotor: "dml" } }] });
  // @ts-expect-error A method of another kind.
  await createSimulation({ system, stages: [{ thermostat: verlet() }] });
  // @ts-expect-error A force term.
  await createSimulation({ system, forces: { lj: {}, columb: {} } });
  // @ts-expect-error A misspelt model.
  await createSimulation({ system: { pack: { spce: 1, tip4q: 40 } } });
  // @ts-expect-error A misspelt model.
  await createSimulation({ system: { bodies: [{ model: "tip4q" }] } });
  const held = { system: { pack: { tip4q: 40 }, box: "2 nm" } } satisfies RunFile;
  // @ts-expect-error A model, in a variable.
  await createSimulation(held);
  // @ts-expect-error A misspelt word.
  await createSimulation({ system, forces: { lj: { modifier: "swich" } } });
  // @ts-expect-error A misspelt unit.
  await createSimulation({ system, stages: [{ integrator: { timestep: "2 fss" } }] });
  // @ts-expect-error A length for a time.
  await createSimulation({ system, stages: [{ duration: "2 nm" }] });
  // @ts-expect-error A time for a length.
  await createSimulation({ system, forces: { coulomb: { cutoff: "2 fs" } } });
  // @ts-expect-error A plug-in's method that is not given.
  await createSimulation({ system, forces: { lj: {}, morse: { depth: 1 } } });
  // @ts-expect-error A plug-in's unit.
  await createSimulation({ system, forces: { morse: { depth: "1 nm" } } }, { methods: [morse] });
  // @ts-expect-error A plug-in's option.
  await createSimulation({ system, forces: { morse: { depth: 1, dept: 1 } } }, { methods: [morse] });
}

export async function columns(): Promise<number[]> {
  const simulation = await createSimulation({ system, stages: [{ forces: { pull: { kind: "trap" } }, steps: 1 }] });
  const samples: Sample[] = [];
  const { averages } = (await simulation.run({ onSample: (sample) => samples.push(sample) })).stages[0];
  // @ts-expect-error A column of a sample.
  await simulation.run({ onSample: ({ values }) => Number(values.presure) });
  // @ts-expect-error A column of the averages.
  console.log(averages.temprature);
  const pushed = await createSimulation(
    { system, stages: [{ forces: { wind: false } }] },
    { forces: { wind: () => 0 } },
  );
  pushed.observe(10, ({ wind, lj }) => wind + lj);
  await pushed.run({ onSample: ({ values }) => values.wind });
  const [ofText] = (await (await createSimulation(text)).run()).stages;
  return [
    averages.temperature.mean,
    averages.pull.mean,
    averages.lj.mean,
    averages.pressureXY.mean,
    ofText.averages.any.mean,
    formatLog(samples).length,
  ];
}

export function factories(): void {
  verlet({ timestep: "2 fs", rotor: dlm() });
  // @ts-expect-error A misspelt unit.
  verlet({ timestep: "2 fss" });
  // @ts-expect-error A length for a time.
  verlet({ timestep: "2 nm" });
  // @ts-expect-error A misspelt option.
  langevin({ temperature: 298, fricton: 1 });
  // @ts-expect-error The temperature has no default.
  langevin();
  const mine = { ...about, kind: "force", name: "mine", options: {}, create: () => ({ parts: [] }) } as const;
  // @ts-expect-error A key of a method.
  defineMethod({ ...mine, serve: ["plane"] });
  // @ts-expect-error A key in the description of an option.
  defineMethod({ ...mine, options: { k: { type: "list", of: { type: "number", minimum: 0 } } } });
  // @ts-expect-error A misspelt claim.
  defineMethod({ ...mine, claims: () => ({ order: 2, sympletic: true }) });
}
