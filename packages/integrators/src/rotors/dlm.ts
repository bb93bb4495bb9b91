import { dlmRotor, type AxisOrder, type Rotor } from "@rb/rotors";
import { dlmKernel, withKernels } from "../kernels/rotors.js";
import { AXES, defineRotor, DULLWEBER } from "./define.js";

export function createDlm(axes: AxisOrder): Rotor {
  return withKernels(dlmRotor({ axes }), () => dlmKernel(axes));
}

/** Five turns about the principal axes: symplectic, of order 2, and the default rotor of `verlet`. */
export const dlm = defineRotor("dlm", DULLWEBER, "Five turns about the principal axes.", AXES, ({ axes }) =>
  createDlm(axes),
);
