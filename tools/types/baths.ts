import { exact, fincham, nosePoincare, verlet } from "@rb/integrators";
import { createThermostat, langevin, monteCarlo } from "@rb/thermostats";

verlet({ timestep: "2 fs", rotor: exact() });
// @ts-expect-error A rotor is what its factory returns.
verlet({ rotor: "exact" });
// @ts-expect-error A thermostat is no rotor.
verlet({ rotor: langevin({ temperature: 300 }) });
// @ts-expect-error This integrator turns the bodies itself.
fincham({ rotor: exact() });
// @ts-expect-error There is no such form.
nosePoincare({ temperature: 300, form: "np02" });

const points = { masses: [1], velocities: new Float32Array(3), timestep: 0.002 };
createThermostat(langevin({ temperature: 300 }), points).apply();
// @ts-expect-error A barostat is no thermostat.
createThermostat(monteCarlo(), points);
// @ts-expect-error The velocities are lacking.
createThermostat(langevin({ temperature: 300 }), { masses: [1], timestep: 0.002 });
