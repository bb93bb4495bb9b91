// What must compile and what must not. `npm run typecheck` is the test: nothing here is run.
import type { State, System } from "@rb/core";
import { lj } from "@rb/forcefields";
import { createDynamics, minimize, verlet, type Dynamics } from "@rb/integrators";
import { langevin } from "@rb/thermostats";

declare const start: { system: System; state: State };
declare function use(...values: (number | Dynamics)[]): void;

const md = await createDynamics({ ...start, forces: { lj: lj(), pull: (positions) => positions[0] } });
use(md, md.measure().pull, md.measure("pressureTensor").pressureXY);
md.observe(10, ({ time, lj }) => use(time, lj));
// @ts-expect-error A misspelt column.
md.observe(10, ({ temprature }) => temprature === 0);
// @ts-expect-error No force has this label.
md.observe(10, ({ coulomb }) => coulomb === 0);
// @ts-expect-error The time step is the integrator's.
await createDynamics({ ...start, forces: {}, timestep: 0.1 });
// @ts-expect-error A thermostat is no integrator.
await createDynamics({ ...start, forces: {}, integrator: langevin({ temperature: 300 }) });
// @ts-expect-error A factory must be called.
await createDynamics({ ...start, forces: {}, integrator: verlet });
// @ts-expect-error A minimisation has no thermostat.
await minimize({ ...start, forces: {}, tolerance: 1, thermostat: langevin({ temperature: 300 }) });
