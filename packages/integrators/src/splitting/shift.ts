import { copyConfiguration, createState, type Configuration, type State, type System } from "@rb/core";
import { teamOf } from "@rb/simd";
import { kick, translate, type Loads } from "../flows.js";
import { changeKernel, processingKernels } from "./processing-kernels.js";
import type { GradientCorrection } from "./table.js";

/** r ← r + dt p/M and q ← q rot(dt m/I): motion at the present velocities, which are left as they are. */
function glide(system: System, state: State, dt: number): void {
  translate(system, state, dt);
  const { count, inertia } = system.bodies;
  const { orientation: q, angularMomentum: m } = state;
  const kernels = processingKernels(system, q, m);
  if (kernels) return kernels.team.share(kernels.turn, count, q, m, dt);
  for (let i = 0; i < count; i++) {
    const at = 3 * i;
    const ox = inertia[at] > 0 ? m[at] / inertia[at] : 0;
    const oy = inertia[at + 1] > 0 ? m[at + 1] / inertia[at + 1] : 0;
    const oz = inertia[at + 2] > 0 ? m[at + 2] / inertia[at + 2] : 0;
    const rate = Math.sqrt(ox * ox + oy * oy + oz * oz);
    if (rate === 0) continue;
    const c = Math.cos((dt * rate) / 2);
    const s = Math.sin((dt * rate) / 2) / rate;
    const w = q[4 * i];
    const x = q[4 * i + 1];
    const y = q[4 * i + 2];
    const z = q[4 * i + 3];
    q[4 * i] = c * w - s * (x * ox + y * oy + z * oz);
    q[4 * i + 1] = c * x + s * (w * ox + y * oz - z * oy);
    q[4 * i + 2] = c * y + s * (w * oy + z * ox - x * oz);
    q[4 * i + 3] = c * z + s * (w * oz + x * oy - y * ox);
  }
}

/** Makes the momenta equal to two lab-frame vectors a body, less what the body cannot hold. */
export function setMomenta(system: System, state: State, lab: Loads, factor = 1): void {
  state.momentum.fill(0);
  state.angularMomentum.fill(0);
  kick(system, state, lab, factor);
}

/** out ← base + gain (to − from). `out` may be any of the others. */
export function addChange(
  out: Float64Array,
  base: Float64Array,
  from: Float64Array,
  to: Float64Array,
  gain: number,
): void {
  const made = teamOf(base) === teamOf(out) ? changeKernel(addChange, out, from, to) : undefined;
  if (made) return made.team.share(made.kernel, out.length, out, base, from, to, gain);
  for (let k = 0; k < out.length; k++) out[k] = base[k] + gain * (to[k] - from[k]);
}

/**
 * Moves a copy of `from` along its accelerations: r + by f/M and q rot(by τ/I). Omelyan 2008, Eq. (4).
 * Leaves f and the body-frame torque τ in the momenta of `out`.
 */
export function shift(system: System, out: State, from: Readonly<Configuration>, loads: Loads, by: number): void {
  copyConfiguration(out, from);
  setMomenta(system, out, loads);
  glide(system, out, by);
}

/**
 * Forces that stand in for a force gradient at the price of one more evaluation. Omelyan 2008, Eq. (8):
 * f + (gamma/epsilon)(f′ − f), where f′ is taken after each body has moved by epsilon h² f/M.
 * The torques are combined in the lab frame: in the shifted body's frame the order falls to two.
 */
export function gradientCorrection(gamma: number, epsilon: number): GradientCorrection {
  return (uncorrected, { system, forces, timestep, memory }) => {
    const shifted = createState(system, null, memory);
    return (at, out) => {
      const plain = uncorrected();
      shift(system, shifted, at, plain, epsilon * timestep * timestep);
      forces.evaluate(shifted, out, "forces");
      addChange(out.force, plain.force, plain.force, out.force, gamma / epsilon);
      addChange(out.torque, plain.torque, plain.torque, out.torque, gamma / epsilon);
    };
  };
}
