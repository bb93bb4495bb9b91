import type { Method } from "@rb/core";
import { bulirschStoer } from "./explicit/bulirsch-stoer.js";
import { gear } from "./explicit/gear.js";
import { rungeKutta4 } from "./explicit/runge-kutta.js";
import { gaussLobatto, implicitMidpoint, lobatto } from "./implicit/collocation.js";
import { energyMomentum } from "./implicit/energy-momentum.js";
import { deyFeedback, deyLeapfrog, deyVerlet } from "./leapfrog/dey.js";
import { fincham } from "./leapfrog/fincham.js";
import { leapfrogMatrix, leapfrogQuaternion } from "./leapfrog/omelyan.js";
import { rshake } from "./leapfrog/rshake.js";

/** The integrators that are no splitting over a rotor. */
export const wholeStepMethods: readonly Method<"integrator">[] = [
  leapfrogQuaternion,
  leapfrogMatrix,
  fincham,
  rshake,
  deyLeapfrog,
  deyVerlet,
  deyFeedback,
  implicitMidpoint,
  energyMomentum,
  gaussLobatto,
  lobatto,
  gear,
  rungeKutta4,
  bulirschStoer,
];
