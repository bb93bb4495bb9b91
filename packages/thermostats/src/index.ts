export * from "./factories.js";
export { barostatMethods, thermostatMethods } from "./lists.js";
export { hydrodynamicThermostat, type HydrodynamicMatrix } from "./hydrodynamics/own-matrix.js";
export { noseCoupling } from "./rescaling/nose-coupling.js";
export { ThermalMotion } from "./rescaling/thermal-motion.js";
export { createBarostat, type BarostatSetup, type StandaloneBarostat } from "./standalone/barostat.js";
export { createThermostat, type StandaloneThermostat, type ThermostatSetup } from "./standalone/thermostat.js";
