import { dmvRotor, type Rotor } from "@rb/rotors";
import { moserVeselovKernel } from "../kernels/moser-veselov.js";
import { withKernels } from "../kernels/rotors.js";
import { defineRotor, HAIRER } from "./define.js";

function createDmv(order: 2 | 4 | 6 | 8): Rotor {
  return withKernels(dmvRotor({ order }), (team, inertia) => moserVeselovKernel(order, team, inertia));
}

const modified = <Order extends 4 | 6 | 8>(order: Order) =>
  defineRotor(`dmv${order}`, HAIRER, `Moser–Veselov with modified moments, of order ${order}.`, {}, () =>
    createDmv(order),
  );

/** The discrete Moser–Veselov map, of order 2. */
export const dmv = defineRotor("dmv", HAIRER, "The discrete Moser–Veselov map.", {}, () => createDmv(2));
/** Moser–Veselov with modified moments, of order 4. */
export const dmv4 = modified(4);
/** Moser–Veselov with modified moments, of order 6. */
export const dmv6 = modified(6);
/** Moser–Veselov with modified moments, of order 8: the default rotor of `ps1` and `ps2`. */
export const dmv8 = modified(8);
