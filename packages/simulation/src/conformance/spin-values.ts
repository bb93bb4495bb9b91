import type { Quat, Vec3 } from "@rb/math";

/** One body's orientation and body-frame angular momentum at the time 0 and at `t`, from high-precision arithmetic. */
export interface SpinCase {
  readonly inertia: Vec3;
  /** The potential is this vector's height in the lab. */
  readonly gravity: Vec3;
  readonly q0: Quat;
  readonly m0: Vec3;
  readonly t: number;
  readonly q: Quat;
  readonly m: Vec3;
}

/** Hairer and Vilmart's asymmetric body, from tools/reference/free-rotor.json. */
export const FREE_BODY: SpinCase = {
  inertia: [0.6, 0.8, 1.0],
  gravity: [0, 0, 0],
  q0: [1.0, 0.0, 0.0, 0.0],
  m0: [1.8, 0.4, -0.9],
  t: 10.0,
  q: [-0.7360613641607934, -0.5707869512403514, -0.29938857183079043, -0.20683908610467272],
  m: [1.765962508518208, -0.6954641970330868, 0.7795549814818724],
};

/** The strongly torqued asymmetric top of tools/reference/torqued-tops.json. */
export const HEAVY_TOP: SpinCase = {
  inertia: [1.0, 1.88, 2.6],
  gravity: [0.4, -0.3, 0.8],
  q0: [0.8, 0.2, -0.4, 0.4],
  m0: [0.9, -0.7, 1.1],
  t: 4,
  q: [-0.8918655771864026, 0.24616174767562965, 0.35628807119754374, 0.13053350732121866],
  m: [0.9120867014401862, -0.01015238440369018, 1.1812915337551984],
};
