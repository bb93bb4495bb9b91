import { gaussian } from "./baths/gaussian.js";
import { gradientLangevin } from "./baths/gradient-langevin.js";
import { isokineticLeapfrog } from "./baths/isokinetic-leapfrog.js";
import { nosePoincare } from "./baths/nose-poincare.js";
import { deyNoseHoover } from "./baths/separate-baths.js";
import { bbk, gBaoab, lfMiddle, operators, vvMiddle, vvSide } from "./middle/schemes.js";
import { composition } from "./rotors/composition.js";
import { dlm } from "./rotors/dlm.js";
import { dmv, dmv4, dmv6, dmv8 } from "./rotors/dmv.js";
import { exact } from "./rotors/exact.js";
import * as others from "./rotors/others.js";
import { middleSinr, sinr } from "./sinr/sinr.js";
import { autoSolver, matrixShake, rattle, settle, shake } from "./solvers.js";
import { splitting } from "./splitting/custom.js";
import { ps1, ps2 } from "./splitting/processed.js";
import { forestRuth, gradientLike, optimizedVerlet, rkn46, rkn614, s46, s610 } from "./splitting/published.js";
import { verlet } from "./splitting/verlet.js";
import { toxvaerd, toxvaerdNoseHoover } from "./toxvaerd/methods.js";
import { graggBulirschStoer } from "./whole-step/explicit/bulirsch-stoer.js";
import { gear } from "./whole-step/explicit/gear.js";
import { rungeKutta4 } from "./whole-step/explicit/runge-kutta.js";
import { gaussLobatto, implicitMidpoint, lobattoIiiaB } from "./whole-step/implicit/collocation.js";
import { energyMomentum } from "./whole-step/implicit/energy-momentum.js";
import { deyFeedback, deyLeapfrog, deyVerlet } from "./whole-step/leapfrog/dey.js";
import { fincham } from "./whole-step/leapfrog/fincham.js";
import { leapfrogMatrix, leapfrogQuaternion } from "./whole-step/leapfrog/omelyan.js";
import { rshake } from "./whole-step/leapfrog/rshake.js";

/** Every time step: the integrators, and the thermostats that are a whole step. */
export const integratorMethods = [
  verlet,
  optimizedVerlet,
  forestRuth,
  gradientLike,
  s46,
  s610,
  rkn46,
  rkn614,
  splitting,
  ps1,
  ps2,
  vvMiddle,
  vvSide,
  lfMiddle,
  gBaoab,
  bbk,
  operators,
  toxvaerd,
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
  lobattoIiiaB,
  gear,
  rungeKutta4,
  graggBulirschStoer,
  sinr,
  middleSinr,
  toxvaerdNoseHoover,
  nosePoincare,
  deyNoseHoover,
  isokineticLeapfrog,
  gaussian,
  gradientLangevin,
] as const;

/** Every rotor. */
export const rotorMethods = [
  exact,
  dlm,
  others.dlmCayley,
  others.symmetricTop,
  others.noSquish,
  others.liePoisson,
  others.matubayasiNakahara,
  others.implicitMidpointRotor,
  dmv,
  dmv4,
  dmv6,
  dmv8,
  others.dmvExplicit,
  others.dmvRescaled4,
  others.dmvRescaled6,
  others.semiExact,
  others.jem2,
  others.jem4,
  others.terec,
  others.qterec,
  composition,
] as const;

/** Every constraint solver. */
export const constraintMethods = [autoSolver, shake, rattle, matrixShake, settle] as const;
